"""An event as people type it, in JSON or as a table of one row."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any

from yuremap.formats.files.document import Parts
from yuremap.formats.files.reading import Reading
from yuremap.formats.tables.columns import position_columns, read_rows
from yuremap.formats.tables.kinds import renamed
from yuremap.formats.tables.layout import Table
from yuremap.formats.values.handwritten import is_missing, parse_angle
from yuremap.formats.values.times import parse_time, parse_zone
from yuremap.formats.values.units import compact
from yuremap.formats.values.untyped import as_number, plain
from yuremap.messages import Message, UnusableError, first_few, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.event import Event
from yuremap.model.text import printable, quoted

EVENT_ALIASES = {compact(name): name for name in Event.model_fields} | {
    **dict.fromkeys(("latitude", "緯度", "北緯"), "lat"),
    **dict.fromkeys(("longitude", "lng", "経度", "東経"), "lon"),
    **dict.fromkeys(
        ("depth", "深さ", "深さkm", "震源の深さ", "震源の深さkm", "震源深さ", "震源深さkm"), "depth_km"
    ),
    **dict.fromkeys(("mag", "magnitude", "m", "マグニチュード", "規模", "地震の規模"), "mag"),
    **dict.fromkeys(("mjma", "気象庁マグニチュード"), "mj"),
    "モーメントマグニチュード": "mw",
    **dict.fromkeys(
        ("origintime", "datetime", "発生時刻", "発生日時", "地震発生時刻", "発震時刻", "日時"), "time"
    ),
    **dict.fromkeys(("地震名", "震央地名", "震源地"), "name"),
}
_NUMBER = r"(-?\d+(?:\.\d+|,\d\d?)?)"
_MAGNITUDE = re.compile(rf"(?:(mw|mjma|mj)|m|マグニチュード)? ?[=:]? ?{_NUMBER}")
_DEPTH = re.compile(rf"(?:深さ)? ?約? ?{_NUMBER} ?(km|キロ(?:メートル)?|m)?(?:程度)?")
_DATE_HEADERS = ("date", "日付", "発生日", "年月日", "地震の発生日")
_CLOCK_HEADERS = ("time", "時刻", "発生時刻", "地震の発生時刻")


def respelled(given: Mapping[Any, Any], aliases: Mapping[str, str]) -> dict[Any, Any]:
    """The object with its keys in Yuremap's spelling. A key that would clash keeps its own."""
    result: dict[Any, Any] = {}
    for key, value in given.items():
        name = aliases.get(compact(str(key)[:40]), key)
        result[key if name in given or name in result else name] = value
    return result


def typed_event(given: Mapping[Any, Any], reading: Reading, notes: list[Message]) -> dict[str, Any]:
    """What cannot be read stays as it is, for the model to refuse by name."""
    event = respelled(given, EVENT_ALIASES)
    for key in ("lat", "lon", "depth_km", "mw", "mj", "mag", "type", "plate"):
        if isinstance(event.get(key), str):
            event[key] = plain(event[key]).lower() or None
    worded = {key: text for key, text in event.items() if isinstance(text, str) and as_number(text) is None}
    for key in worded.keys() & {"lat", "lon"}:
        with suppress(UnusableError):
            event[key] = parse_angle(worded[key], key)
    if "depth_km" in worded:
        event["depth_km"] = _depth(worded["depth_km"], notes)
    for key in sorted(worded.keys() & {"mw", "mj", "mag"}):
        _settle_magnitude(event, key, worded[key])
    if event.get("mag") is not None and event.get("mw") is None and event.get("mj") is None:
        event["mw"] = event.pop("mag")
        notes.append(say("untyped_magnitude", magnitude=quoted(event["mw"])))
    if "time" in event:
        event["time"] = None if event["time"] in (None, "") else _time(event["time"], reading).isoformat()
    return event


def _depth(text: str, notes: list[Message]) -> float | str:
    if re.fullmatch("(?:深さは?)?(?:ごく|極く?)浅い?|very shallow", text):
        notes.append(say("very_shallow_read_as_zero"))
        return 0.0
    if not (found := _DEPTH.fullmatch(text)):
        return text
    return float(found[1].replace(",", ".")) / (1000 if found[2] == "m" else 1)


def _settle_magnitude(event: dict[str, Any], key: str, text: str) -> None:
    if not (found := _MAGNITUDE.fullmatch(text)):
        return
    scale = (found[1] or key).replace("mjma", "mj")
    if scale != key and key != "mag":
        raise InputError(Problem(f"event.{key}", f"is on another scale; give it as {scale}", quoted(text)))
    if scale == key or event.get(scale) is None:
        del event[key]
        event[scale] = float(found[2].replace(",", "."))


def _time(given: Any, reading: Reading) -> datetime:
    try:
        time = parse_time(given)
    except ValueError as error:
        raise InputError(Problem("event.time", str(error), quoted(given))) from None
    if time.tzinfo is None and reading.timezone is not None:
        return time.replace(tzinfo=parse_zone(reading.timezone))
    return time


def event_of_table(table: Table, reading: Reading) -> Parts | None:
    """A table whose one row has a position, a depth and a magnitude."""
    if len(table.rows) != 1:
        return None
    cells = table.rows[0][1]
    headers = [compact(renamed(header, reading.columns)[:40]) for header in table.headers]
    at = {EVENT_ALIASES[name]: i for i, name in reversed(list(enumerate(headers))) if name in EVENT_ALIASES}
    if "depth_km" not in at or not at.keys() & {"mw", "mj", "mag"} or not (where := position_columns(table)):
        return None
    place = read_rows(table, where)[0]
    if problems := place.pop("problems", None):
        raise InputError(Problem("event", "; ".join(map(str, problems.values()))))
    given = {field: cells[i] for field, i in at.items() if field not in where and not is_missing(cells[i])}
    used = {*at.values(), *(column.index for group in where.values() for column in group)}
    date, clock = (
        [i for i, name in enumerate(headers) if name in names] for names in (_DATE_HEADERS, _CLOCK_HEADERS)
    )
    if date and cells[date[0]]:
        day = cells[date[0]].removesuffix(" 00:00:00")
        given["time"] = " ".join([day, *(cells[i] for i in clock[:1])])
        used |= {date[0], *clock[:1]}
    # A catalogue's type is "earthquake", and its magnitude's scale has a column of its own.
    if given.get("type", "").lower() == "earthquake":
        del given["type"]
    if (
        "magtype" in headers
        and "mag" in given
        and (scale := cells[headers.index("magtype")].lower()[:2]) in ("mw", "mj")
    ):
        given[scale] = given.pop("mag")
        used.add(headers.index("magtype"))
    notes = table.notes
    if ignored := [printable(name[:40]) for i, name in enumerate(table.headers) if i not in used and name]:
        notes.append(say("columns_ignored", file=table.name, headers=first_few(ignored, 30)))
    return Parts(event=typed_event(given | place, reading, notes), notes=notes)
