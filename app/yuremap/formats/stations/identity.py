"""When two entries are one station. Files, the library and the service all ask here."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import Any

from yuremap.formats.values.untyped import as_text, plain
from yuremap.model.frame import KM_PER_DEGREE
from yuremap.model.measures import MEASURES

# JMA's list is rounded to the minute. Row numbers used as ids say little, so they must agree in place.
SAME_PLACE_KM = 2.0
_SAME_SPOT_KM = 0.05
MEASUREMENTS = frozenset({*MEASURES, "intensity_class"})
_BAND_DEGREES = SAME_PLACE_KM / KM_PER_DEGREE
# Keeps a list in which thousands share one id from taking minutes.
_MOST_CANDIDATES = 50
_LONGEST_KEPT = 100

Entry = Mapping[str, Any]
Position = tuple[float, float]


def station_key(label: object) -> str:
    """A name or a code, without what differs between lists: width, case, spaces, ＊ and leading zeros.

    >>> station_key("七ヶ浜町 東宮浜＊"), station_key("0123500"), station_key("ｉｓｋ005")
    ('七ケ浜町東宮浜', '123500', 'isk005')
    """
    return _remembered_key(label) if isinstance(label, str) and len(label) <= _LONGEST_KEPT else _key(label)


def _key(label: object) -> str:
    key = "".join(plain(as_text(label)).casefold().split()).rstrip("*").replace("ヶ", "ケ")
    digits = re.fullmatch(r"0*(\d+)(\.0)?", key)
    return digits[1] if digits else key


# A national report asks for each name some twenty times.
_remembered_key = lru_cache(maxsize=32_768)(_key)


def position_of(entry: Entry) -> Position | None:
    """Its longitude and latitude, if they can be a place on Earth."""
    lon, lat = entry.get("lon"), entry.get("lat")
    return None if lon is None or lat is None or abs(lat) > 90 or abs(lon) > 360 else (lon, lat)


def apart_km(first: Position, second: Position) -> float:
    east = ((first[0] - second[0] + 180) % 360 - 180) * math.cos(math.radians((first[1] + second[1]) / 2))
    return math.hypot(east, first[1] - second[1]) * KM_PER_DEGREE


def has_measurement(entry: Entry) -> bool:
    return any(entry[name] is not None for name in MEASUREMENTS & entry.keys())


def identity_of(entry: Entry) -> dict[str, Any]:
    """The fields by which a `Finder` finds it again."""
    return {name: entry[name] for name in ("id", "name", "lat", "lon") if entry.get(name) is not None}


@dataclass(frozen=True)
class _Identity:
    id: str
    name: str
    position: Position | None
    # It tells of a record, even if that cannot be read, or its position is unfit to move a station to.
    observes: bool
    # It gives a position, even if that cannot be used.
    locates: bool

    @classmethod
    def of(cls, entry: Entry) -> "_Identity":
        stated = {name for name, value in entry.items() if value is not None} | {*entry.get("problems", ())}
        position = position_of(entry)
        misplaced = position is None and (
            {"lat", "lon"} <= stated or {"lat", "lon"} & {*entry.get("problems", ())}
        )
        return cls(
            station_key(entry.get("id")),
            station_key(entry.get("name")),
            position,
            observes=bool(stated & MEASUREMENTS or "station" in stated or misplaced),
            locates=bool(stated & {"lat", "lon"}),
        )

    @property
    def labels(self) -> list[str]:
        return [label for label in dict.fromkeys((self.id, self.name)) if label]

    @property
    def is_row_number(self) -> bool:
        return self.id.isdigit() and len(self.id) <= 4

    def could_be(self, other: "_Identity") -> bool:
        """Whether two that share a label, or have none, can be one station."""
        # Two networks can each have a station named after one town.
        return self.id == other.id or any(each.id in ("", each.name) for each in (self, other))

    def is_other_row(self, other: "_Identity") -> bool:
        """Whether they only have the same number in two tables, as their names show."""
        return self.is_row_number and bool(self.name and other.name) and self.name != other.name


class Finder:
    """Finds the held stations that the rows of one file or post speak of."""

    def __init__(self, held: Sequence[Entry]) -> None:
        self._entries = held
        self._held = [_Identity.of(entry) for entry in held]
        self._index: dict[object, list[int]] = defaultdict(list)
        for at, station in enumerate(self._held):
            for label in station.labels or [""]:
                self._index[label].append(at)
                self._index[label, station.position].append(at)
                if station.position is not None:
                    self._index[label, station.position[1] // _BAND_DEGREES].append(at)

    def namesakes(self, row: Entry) -> list[int]:
        """The stations that have a position and go by the row's id or name, wherever they are."""
        if not self._held:
            return []
        wanted = _Identity.of(row)
        return [at for at in self._fitting(wanted, wanted.labels) if self._held[at].position]

    def is_placed(self, row: Entry) -> bool:
        """Whether a station that the row could speak of has a position."""
        return any(not _Identity.of(row).is_other_row(self._held[at]) for at in self.namesakes(row))

    def find(self, rows: Sequence[Entry]) -> list[list[int]]:
        """For each row: no station if it is new, its station, or the several that it fits equally.

        Rows that have positions are never one station with each other, so a repeat finds each its own.
        """
        found: list[list[int]] = [[] for _ in rows]
        if not self._held:
            return found
        wanted, taken = [_Identity.of(row) for row in rows], set[int]()

        def give(number: int, stations: list[int]) -> None:
            found[number] = stations
            taken.update(stations if len(stations) == 1 else ())

        for number, row in enumerate(wanted):
            give(number, self._repeated(row, rows[number], taken))
        pairs = (pair for n, row in enumerate(wanted) if not found[n] for pair in self._nearby(n, row))
        for _, number, at in sorted(pairs):
            if not found[number] and at not in taken:
                give(number, [at])
        alike = Counter(row.labels[0] for row in wanted if row.labels and not row.locates)
        for number in sorted(range(len(rows)), key=lambda n: not wanted[n].locates):
            if not found[number] and (row := wanted[number]).labels:
                fits = self._by_label(row, taken)
                # A list that names one station twice pairs off with the two entries that it made.
                twins = len({self._held[at].position for at in fits}) == 1
                give(number, fits[:1] if twins and alike[row.labels[0]] >= len(fits) else fits)
        return found

    def _fitting(self, row: _Identity, keys: Iterable[object], taken: Container[int] = ()) -> list[int]:
        free = (at for key in keys for at in self._index.get(key, ()) if at not in taken)
        return [at for at in dict.fromkeys(islice(free, _MOST_CANDIDATES)) if row.could_be(self._held[at])]

    def _repeated(self, row: _Identity, entry: Entry, taken: set[int]) -> list[int]:
        """The station at exactly the row's position. One that has no position must say all that it does."""
        if row.position is None and row.labels and not row.locates:
            return []
        fitting = self._fitting(row, [(label, row.position) for label in row.labels or [""]], taken)
        stated = [name for name in entry if name not in ("id", "problems")]
        same = [at for at in fitting if all(self._entries[at].get(name) == entry[name] for name in stated)]
        return (same if same or row.position is None else fitting)[:1]

    def _nearby(self, number: int, row: _Identity) -> Iterable[tuple[float, int, int]]:
        if row.position is None:
            return
        band, reach = row.position[1] // _BAND_DEGREES, _SAME_SPOT_KM if row.is_row_number else SAME_PLACE_KM
        for at in self._fitting(row, [(label, band + step) for step in (0, -1, 1) for label in row.labels]):
            if (km := apart_km(row.position, self._held[at].position or row.position)) <= reach:
                yield km, number, at

    def _by_label(self, row: _Identity, taken: set[int]) -> list[int]:
        fitting = self._fitting(row, row.labels, taken)
        if not row.locates:
            named = row.is_row_number and row.name
            fitting += [
                at for at in self._fitting(row, row.labels) if not named or self._held[at].name == row.name
            ]
        if row.observes or row.locates:
            fitting = [at for at in fitting if not row.is_other_row(self._held[at])]
        fitting = [at for at in fitting if row.name and self._held[at].name == row.name] or fitting
        # A second row for one station is likelier than a new station with no position.
        fitting = list(dict.fromkeys([at for at in fitting if at not in taken] or fitting))
        placed = [at for at in fitting if self._held[at].position]
        unplaced = [at for at in fitting if not self._held[at].position][:1]
        # A record from somewhere else is another station's, unless this one has yet to be placed.
        return unplaced if row.observes and row.locates else placed or unplaced
