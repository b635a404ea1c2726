"""ShakeMap's source.txt, in which an operator corrects the event, a `name=value` to a line."""

import re
from datetime import UTC
from typing import Any

from yuremap.formats.agencies.shakemap import RAKES
from yuremap.formats.files.document import Content, Parts
from yuremap.formats.values.times import agency_time
from yuremap.formats.values.untyped import as_number, as_text, plain
from yuremap.messages import Message, first_few, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.text import quoted

_NUMBERS = {"lat": "lat", "lon": "lon", "depth": "depth_km", "mag": "mw", "rake": "rake"}
_LABELS = {"id": "id", "eid": "id", "locstring": "name", "location": "name"}
_LONGEST = 20_000


def read_source_text(content: Content) -> Parts | None:
    if content.is_zip or len(content.data) > _LONGEST or content.json is not None or content.xml is not None:
        return None
    lines = [line for given in content.text.splitlines() if (line := plain(given)) and line[0] != "#"]
    pairs = [found for line in lines if (found := re.fullmatch(r"(\w+)\s*=\s*(.*)", line))]
    fields = {found[1].lower(): found[2].strip("\"' ") for found in pairs}
    # Other programs' settings look the same, so a file of another name must say nothing else.
    is_named = content.name.lower().endswith("source.txt")
    known = fields.keys() & {*_NUMBERS, *_LABELS, "mech", "time"}
    if len(pairs) < len(lines) and is_named and known:
        odd = next(line for line in lines if not re.match(r"\w+\s*=", line))
        raise InputError(Problem(content.name, "must have name=value on each line", quoted(odd)))
    if not known or len(pairs) < len(lines) or not (is_named or known == fields.keys()):
        return None
    notes: list[Message] = []
    if ignored := sorted(fields.keys() - known):
        notes.append(say("unknown_sections", file=content.name, names=first_few(ignored, 20)))
    return Parts(corrections=_corrections(fields, content.name, notes) or None, notes=notes)


def _corrections(fields: dict[str, str], name: str, notes: list[Message]) -> dict[str, Any]:
    event: dict[str, Any] = {own: as_text(fields[key]) for key, own in _LABELS.items() if fields.get(key)}
    if mechanism := fields.get("mech", "").upper():
        if mechanism not in RAKES:
            raise InputError(Problem(f"{name}, mech", "must be RS, SS, NM or ALL", quoted(mechanism)))
        event["rake"] = RAKES[mechanism]
    for key, own in _NUMBERS.items():
        if text := fields.get(key, "").partition("#")[0]:
            if (number := as_number(text)) is None:
                raise InputError(Problem(f"{name}, {key}", "is not a number", quoted(text)))
            event[own] = number
    if time := agency_time(fields.get("time"), UTC, notes):
        event["time"] = time.isoformat()
    return event
