"""Yuremap's own JSON: a whole request, or its event, fault or stations alone."""

from typing import Any

from yuremap.formats.document import Parts
from yuremap.model.errors import InputError, Problem
from yuremap.model.text import listing, printable, quoted

_SECTIONS = {"event": dict, "fault": list | dict, "stations": list, "sites": list, "options": dict}
_EVENT_KEYS = {"mw", "mj", "depth_km"}
_SEGMENT_KEYS = {"corners", "length_km"}


def read_native(value: Any, name: str) -> Parts:
    if isinstance(value, list):
        is_fault = any(isinstance(item, dict) and _SEGMENT_KEYS & item.keys() for item in value)
        return Parts(fault=value) if is_fault else Parts(stations=value)
    if isinstance(value, dict) and "event" not in value:
        if _EVENT_KEYS & value.keys():
            return Parts(event=value)
        if _SEGMENT_KEYS & value.keys():
            return Parts(fault=[value])
    if not isinstance(value, dict) or not _SECTIONS.keys() & value.keys():
        raise InputError(Problem(name, "holds no event, fault or stations"))
    sections = {key: item for key, item in value.items() if key in _SECTIONS and item is not None}
    for key, item in sections.items():
        if not isinstance(item, _SECTIONS[key]):
            kind = "an object" if _SECTIONS[key] is dict else "a list"
            raise InputError(Problem(key, f"must be {kind}", quoted(item)))
    unknown = [printable(str(key))[:40] for key in value if key not in _SECTIONS]
    notes = [f"Unknown fields of {name} were ignored: {listing(unknown, 20)}."] if unknown else []
    return Parts(**sections, notes=notes)
