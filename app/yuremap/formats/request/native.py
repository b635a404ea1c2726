"""Yuremap's own JSON: a whole request, or its event, fault or stations alone."""

from typing import Any

from yuremap.formats.files.document import Content, Parts
from yuremap.formats.files.reading import Reading, split_options
from yuremap.formats.request.typed_event import EVENT_ALIASES, respelled, typed_event
from yuremap.formats.stations.from_table import stations_of
from yuremap.formats.tables.headers import VALUE_FIELDS, meaning
from yuremap.formats.tables.json_rows import table_of_objects
from yuremap.formats.tables.kinds import renamed
from yuremap.formats.values.handwritten import is_missing
from yuremap.formats.values.untyped import as_number, features_of, plain
from yuremap.messages import first_few, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.measures import measure_name
from yuremap.model.text import printable, quoted

_SECTIONS = {"event": dict, "fault": list | dict, "stations": list, "sites": list, "options": dict}
_EVENT_KEYS = {"mw", "mj", "depth_km", "mag"}
_SEGMENT_KEYS = {"corners", "length_km"}
_NUMBERS = VALUE_FIELDS | {"lat", "lon", "avs30"}


def read_native(content: Content) -> Parts | None:
    value, name = content.json, content.name
    if features_of(value):
        return None
    if isinstance(value, list):
        content.check_stations(len(value))
        is_fault = any(isinstance(item, dict) and _SEGMENT_KEYS & item.keys() for item in value)
        return Parts(fault=value) if is_fault else _stations(value, name, content.reading)
    if not isinstance(value, dict):
        return None
    value = respelled(value, {key: key for key in _SECTIONS})
    if "event" not in value:
        if _EVENT_KEYS & respelled(value, EVENT_ALIASES).keys():
            value = {"event": value}
        elif _SEGMENT_KEYS & value.keys():
            return Parts(fault=[value])
    # The second is Yuremap's own report, which often lies in the folder that it was made from.
    if not _SECTIONS.keys() & value.keys() or {"stations_used", "warnings"} <= value.keys():
        return None
    sections = {key: item for key, item in value.items() if key in _SECTIONS and item is not None}
    for key, item in sections.items():
        if not isinstance(item, _SECTIONS[key]):
            kind = "an object" if _SECTIONS[key] is dict else "a list"
            raise InputError(Problem(key, f"must be {kind}", quoted(item)))
    parts = Parts(**sections)
    content.check_stations(len(parts.stations))
    if isinstance(resolution := parts.options.get("resolution_m"), str):
        parts.options = parts.options | {"resolution_m": as_number(resolution) or resolution}
    reading = split_options(parts.options | content.reading.model_dump(exclude_defaults=True))[0]
    found = _stations(parts.stations, name, reading)
    parts.stations, parts.notes = found.stations, found.notes
    if parts.event is not None:
        parts.event = typed_event(parts.event, reading, parts.notes)
    if unknown := [printable(str(key))[:40] for key in value if key not in _SECTIONS]:
        parts.notes.append(say("unknown_sections", file=name, names=first_few(unknown, 20)))
    return parts


def _stations(given: list[Any], name: str, reading: Reading) -> Parts:
    """Stations that are keyed in some other spelling are read as a table with those headers."""
    if all(isinstance(station, dict) for station in given):
        shapes = {frozenset(map(str, station)) for station in given}
        if any(_is_foreign(keys, reading) for keys in shapes):
            table = table_of_objects(given, name)
            table.crs = reading.input_crs
            return stations_of(table, reading.columns)
    return Parts(stations=[_tidied(station) if isinstance(station, dict) else station for station in given])


def _is_foreign(keys: frozenset[str], reading: Reading) -> bool:
    """Whether a station's position, or its only values, are under keys that are not Yuremap's."""
    if any(renamed(key, reading.columns) != key for key in keys):
        return True
    own = {measure_name(key) for key in keys} - {"shindo"}
    meant = {found.field for key in keys if (found := meaning(key))}
    place = {"lat", "lon"} if {"lat", "lon"} & meant else {"id", "name", "label"}
    lacks_place = bool(place & meant) and not (place <= own if "lat" in place else {"id", "name"} & own)
    return bool(VALUE_FIELDS & meant) and (lacks_place or not VALUE_FIELDS & own)


def _tidied(station: dict[Any, Any]) -> dict[Any, Any]:
    return {
        key: (None if is_missing(value) else plain(value))
        if key in _NUMBERS and isinstance(value, str)
        else value
        for key, value in station.items()
    }
