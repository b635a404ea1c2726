"""Station lists into the register."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from yuremap.formats.files.document import Content
from yuremap.formats.files.folders import load
from yuremap.formats.files.reading import Reading
from yuremap.formats.stations.identity import SAME_PLACE_KM, station_key
from yuremap.formats.stations.register import Entry, Register, load_register, save_register
from yuremap.formats.tables.reader import read_places
from yuremap.messages import Message, first_few, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.frame import Frame
from yuremap.model.request import parse
from yuremap.model.text import listing
from yuremap.settings import Settings


def import_lists(
    paths: Sequence[Path],
    reading: Reading,
    settings: Settings,
    notes: list[Message],
    *,
    replace: bool = False,
) -> tuple[int, int]:
    """Add or update the lists' stations. Returns how many were read, and how many the register now holds."""
    register, count = Register() if replace else load_register(settings), 0
    for path in paths:
        table, places = read_places(Content(load(path, settings.max_bytes), reading, settings))
        notes += table.notes
        entries, superseded, refused = [], set[Entry](), []
        for (number, _), given in zip(table.rows, places, strict=True):
            try:
                entry, old = _entry(given, register)
            except InputError as error:
                refused.append(say("row_refused", row=number, error=error))
                continue
            entries.append(entry)
            superseded.update(old)
        if not entries:
            reasons = f": {listing([each.en for each in refused], 3)}" if refused else ""
            raise InputError(
                Problem(table.name, f"holds no station with an id or name and a position{reasons}")
            )
        if refused:
            notes.append(
                say("register_rows_left_out", count=len(refused), file=table.name, rows=first_few(refused))
            )
        unchanged = [entry for entry in register.entries if entry not in superseded]
        register, count = Register(dict.fromkeys(unchanged + entries)), count + len(entries)
    save_register(register.entries, settings)
    return count, len(register.entries)


def _entry(given: dict[str, Any], register: Register) -> tuple[Entry, list[Entry]]:
    """A row as an entry, and the entries that it updates. A row with no position adds to a known station."""
    if "problems" in given:
        raise InputError(
            *(Problem(field, reason.params["why"]["en"]) for field, reason in given["problems"].items())
        )
    if not {"id", "name"} & given.keys():
        raise InputError(Problem("id", "an id or a name is required"))
    if "lat" not in given and "lon" not in given:
        if len(old := register.find(given.get("name"), given.get("id"))) != 1:
            raise InputError(Problem("lat", "is required for a station that the register does not know"))
        return parse(Entry, given | old[0].model_dump(exclude_none=True) | _avs30(given)), old
    entry = parse(Entry, given)
    old = [each for each in (*register.named(entry.name), *register.coded(entry.id)) if _updates(entry, each)]
    if old and entry.avs30 is None and _is_near(entry, old[0]):
        entry = entry.model_copy(update={"avs30": old[0].avs30})
    return entry.model_copy(
        update={"id": entry.id or old[0].id, "name": entry.name or old[0].name}
    ) if old else entry, old


def _avs30(given: dict[str, Any]) -> dict[str, Any]:
    return {"avs30": given["avs30"]} if "avs30" in given else {}


def _updates(new: Entry, old: Entry) -> bool:
    """Whether two entries that share a name or a code are one station. JMA reuses codes, and changes them."""
    if new.name and old.name and station_key(new.name) != station_key(old.name):
        return False
    return not (new.id and old.id) or station_key(new.id) == station_key(old.id) or _is_near(new, old)


def _is_near(new: Entry, old: Entry) -> bool:
    return float(Frame(new.lon, new.lat).distance(old.lon, old.lat)) <= SAME_PLACE_KM
