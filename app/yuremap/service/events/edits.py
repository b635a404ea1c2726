"""What the operator has said about an event. It is kept apart from agencies' reports, and outranks them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from pydantic import BaseModel

from yuremap.model.text import printable, quoted
from yuremap.shaking.report import Json

_DEEPEST = 8
# Two ways to state one thing: a new value of either replaces both.
_INTENSITY = {"intensity", "intensity_class"}


@dataclass(frozen=True)
class Edits:
    # The whole event or, where an agency reports it, only the fields that the operator changed.
    event: Json = field(default_factory=dict)
    # Whole stations, or changes to reported ones. None removes a field.
    stations: list[Json] = field(default_factory=list)
    # `use`, by station id.
    decisions: dict[str, bool] = field(default_factory=dict)
    options: Json = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def plain(model: BaseModel) -> Json:
    """The fields that say something, as JSON values that any store and any reader can take."""
    fields: Json = _storable(model.model_dump(exclude_defaults=True), _DEEPEST)
    return fields


def _storable(value: Any, depth: int) -> Any:
    if isinstance(value, Mapping) and depth:
        return {printable(str(name)): _storable(item, depth - 1) for name, item in value.items()}
    if isinstance(value, list | tuple) and depth:
        return [_storable(item, depth - 1) for item in value]
    if isinstance(value, datetime):
        return value.isoformat()
    if value is None or isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return printable(value) if isinstance(value, str) else quoted(value)


def station_key(station: Json) -> object:
    """Its id. A station without one is known by its position, or else by all that it says."""
    if station.get("id") is not None:
        return station["id"]
    position = station.get("lat"), station.get("lon")
    return position if None not in position else (repr(sorted(station.items())),)


def merge_stations(stations: Iterable[Json], updates: Iterable[Json]) -> list[Json]:
    """Update the stations field by field, and append those that are new.

    >>> merge_stations([{"id": "A", "pgv": 1, "pga": 9}], [{"id": "A", "pgv": 2}, {"id": "B"}])
    [{'id': 'A', 'pga': 9, 'pgv': 2}, {'id': 'B'}]
    """
    merged = list(stations)
    places: dict[object, list[int]] = {}
    for index, station in enumerate(merged):
        places.setdefault(station_key(station), []).append(index)
    added = []
    for update in updates:
        for index in places.get(station_key(update), ()):
            merged[index] = _updated(merged[index], update)
        if station_key(update) not in places:
            added.append(update)
    return merged + added


def _updated(station: Json, update: Json) -> Json:
    stated = {*update, *update.get("problems", ())} - {"id"}
    if stated & _INTENSITY:
        stated |= _INTENSITY
    if update.get("lat") is not None and station.get("lat") is None:
        # It was rejected as a whole for want of a position, which it now has.
        stated.add("station")
    fields = {name: value for name, value in station.items() if name not in stated} | update
    problems = {name: why for name, why in station.get("problems", {}).items() if name not in stated}
    problems |= update.get("problems", {})
    fields.pop("problems", None)
    return fields | ({"problems": problems} if problems else {})


def differences(given: Json, reported: Json) -> Json:
    """What `given` changes. A field that it merely repeats goes on following the agency."""
    return {name: value for name, value in given.items() if not _same(name, value, reported.get(name))}


def _same(name: str, first: Any, second: Any) -> bool:
    if name == "time" and first and second:
        return datetime.fromisoformat(first) == datetime.fromisoformat(second)
    return bool(first == second)
