"""JMA's list of every intensity station that its bulletin has named: `code_p.dat`."""

import re
from dataclasses import dataclass
from datetime import date

from yuremap.model.errors import InputError, Problem
from yuremap.model.text import quoted

_ROW = re.compile(r"([0-9]{7})\t([^\t]+)\t([0-9]{4})\t([0-9]{5})\t([0-9]{12})(?:\t([0-9]{12})?)?\s*")


@dataclass(frozen=True)
class PastStation:
    # The bulletin's code, which is not the one in telegrams.
    code: str
    name: str
    # To one minute of arc.
    lat: float
    lon: float
    # None where the year is unknown. An unknown month or day is the first.
    opened: date | None
    closed: date | None
    is_closed: bool


def is_past_stations(text: str) -> bool:
    return _ROW.fullmatch(text[:300].partition("\n")[0]) is not None


def read_past_stations(text: str, name: str) -> list[PastStation]:
    """The rows that have a position. The list also names a surveyed district, which has none.

    >>> (station,) = read_past_stations("9000001\\t架空市本町＊\\t3630\\t13615\\t199699999999\\t", "made up")
    >>> station.name, station.lat, station.lon, str(station.opened), station.is_closed
    ('架空市本町', 36.5, 136.25, '1996-01-01', False)
    """
    stations = []
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip("\x1a \t"):
            continue
        if (row := _ROW.fullmatch(line)) is None:
            message = "is not a code, name, latitude, longitude, start and end, as in code_p.dat"
            raise InputError(Problem(f"{name}, row {number}", message, quoted(line)))
        code, label, lat, lon, start, end = row.groups()
        if int(lat) and int(lon):
            dates = _day(start), _day(end) if end else None
            stations.append(
                PastStation(
                    code, label.strip().rstrip("＊*"), _degrees(lat), _degrees(lon), *dates, bool(end)
                )
            )
    return stations


def _degrees(text: str) -> float:
    return round(int(text[:-2]) + int(text[-2:]) / 60, 6)


def _day(stamp: str) -> date | None:
    """Nines stand for whatever is unknown."""
    month, day = (1 if part == "99" else int(part) for part in (stamp[4:6], stamp[6:8]))
    try:
        return None if stamp.startswith("9999") else date(int(stamp[:4]), month, day)
    except ValueError:
        return None
