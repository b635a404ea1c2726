"""One station out of its entries in several files."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from yuremap.formats.stations.register import station_key
from yuremap.formats.values.untyped import as_number, as_text
from yuremap.model.frame import Frame
from yuremap.model.text import counted, listing

# JMA's list is rounded to the minute. Row numbers used as ids say little, so they must agree in place.
SAME_PLACE_KM = 2.0
_SAME_SPOT_KM = 0.05
_ROUNDING = 0.01
_MOST_CANDIDATES = 20
_NOT_COMPARED = ("id", "name", "lat", "lon", "problems")


@dataclass
class _Held:
    station: dict[str, Any]
    files: dict[int, str]


def merge_stations(files: Sequence[tuple[str, Sequence[Any]]], notes: list[str]) -> list[Any]:
    """The files' stations in order of first appearance. Field by field, a later file outranks an earlier."""
    if sum(bool(stations) for _, stations in files) < 2:
        return [station for _, stations in files for station in stations]
    merged: list[Any] = []
    known: dict[str, list[_Held]] = defaultdict(list)
    joined, conflicts = set[int](), list[str]()
    for number, (name, stations) in enumerate(files):
        for given in stations:
            if not isinstance(given, Mapping):
                merged.append(given)
                continue
            station = {key: value for key, value in given.items() if value is not None and value != ""}
            keys = [key for key in dict.fromkeys(station_key(station.get(k)) for k in ("id", "name")) if key]
            near = (h for key in keys for h in known[key][:_MOST_CANDIDATES] if number not in h.files)
            held = next((each for each in near if _same(each.station, station)), None)
            if held is None:
                held = _Held(station, {})
                merged.append(station)
            else:
                joined.add(id(held))
                conflicts += _absorb(held, station, name)
            held.files[number] = name
            for key in keys:
                known[key].append(held)
    if joined:
        notes.append(f"Merged {counted(len(joined), 'station')} that several files hold.")
    if conflicts:
        count = counted(len(conflicts), "value")
        notes.append(f"The files disagree on {count}, and the later file's was used: {listing(conflicts)}.")
    return merged


def _same(first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    """Whether two stations that share an id or a name are one."""
    ids = [station_key(each.get("id")) for each in (first, second)]
    names = [station_key(each.get("name")) for each in (first, second)]
    # Two networks can each have a station named after one town.
    if ids[0] != ids[1] and all(key and key != name for key, name in zip(ids, names, strict=True)):
        return False
    numbers = [as_number(each.get(key)) for each in (first, second) for key in ("lon", "lat")]
    position = [number for number in numbers if number is not None]
    is_row_number = ids[0].isdigit() and len(ids[0]) <= 4
    if len(position) < 4:
        return not is_row_number
    if max(abs(position[1]), abs(position[3])) > 90 or max(map(abs, position)) > 360:
        return False
    apart = float(Frame(*position[:2]).distance(*position[2:]))
    return apart <= (_SAME_SPOT_KM if is_row_number else SAME_PLACE_KM)


def _problems(station: Mapping[str, Any]) -> dict[str, Any]:
    problems = station.get("problems")
    return dict(problems) if isinstance(problems, Mapping) else {}


def _absorb(held: _Held, later: dict[str, Any], name: str) -> list[str]:
    """Add a later entry to the held one, and return their conflicts. A rejected entry yields."""
    station = held.station
    if "station" in _problems(later) and (
        "lat" in later or "lat" not in station or later.keys() <= {*_NOT_COMPARED}
    ):
        return []
    label, earlier = as_text(station.get("id") or station.get("name")), list(held.files.values())[-1]
    conflicts = [
        f"{label} {as_text(key)} ({_shown(station[key])} in {earlier}, {_shown(value)} in {name})"
        for key, value in later.items()
        if key in station and key not in _NOT_COMPARED and _differ(station[key], value)
    ]
    problems = _problems(station) | _problems(later)
    station.update(later | {key: station[key] for key in ("id",) if key in station})
    station["problems"] = {
        key: reason
        for key, reason in problems.items()
        if key not in station and not (key == "station" and "lat" in station)
    }
    return conflicts


def _differ(first: Any, second: Any) -> bool:
    a, b = as_number(first), as_number(second)
    return first != second if a is None or b is None else not math.isclose(a, b, rel_tol=_ROUNDING)


def _shown(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else as_text(value) or type(value).__name__
