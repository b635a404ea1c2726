"""Station lists into the register."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from yuremap.formats.files.archives import Allowance, is_archive, unpack
from yuremap.formats.files.document import Content, Document
from yuremap.formats.files.folders import load
from yuremap.formats.files.reading import Reading
from yuremap.formats.stations.identity import SAME_PLACE_KM, station_key
from yuremap.formats.stations.past_stations import PastStation, is_past_stations, read_past_stations
from yuremap.formats.stations.register import Entry, Register, load_register, save_register
from yuremap.formats.stations.register_list import read_station_list
from yuremap.messages import Message, first_few, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.frame import Frame
from yuremap.model.municipality import PLACE_NAMES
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
        for file in files_of(path, settings):
            register, read = add_list(Content(file, reading, settings), register, notes)
            count += read
    save_register(register.entries, settings, register.past)
    return count, len(register.entries)


def files_of(path: Path, settings: Settings) -> list[Document]:
    document = load(path, settings.max_bytes)
    return unpack(document, Allowance(settings.max_bytes)) if is_archive(document.content) else [document]


def add_list(content: Content, register: Register, notes: list[Message]) -> tuple[Register, int]:
    """The register with one list's stations, and how many those are."""
    if not content.is_zip and is_past_stations(content.text):
        past = _past_entries(read_past_stations(content.text, content.name))
        # Those that have left JMA's current list are known to a finer position.
        kept = Register(entry for entry in register.past if entry.in_jma_list)
        others = [entry for entry in past if not kept.named(entry.name)]
        return Register(register.entries, [*others, *kept.entries]), len(past)
    table, places = read_station_list(content)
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
        raise InputError(Problem(table.name, f"holds no station with an id or name and a position{reasons}"))
    if refused:
        notes.append(
            say("register_rows_left_out", count=len(refused), file=table.name, rows=first_few(refused))
        )
    unchanged = [entry for entry in register.entries if entry not in superseded]
    return Register(dict.fromkeys(unchanged + entries), register.past), len(entries)


def _past_entries(stations: list[PastStation]) -> list[Entry]:
    """A station that only changed its code stands twice in the list, and once here."""
    entries: dict[tuple[str, float, float], Entry] = {}
    for each in stations:
        entries[station_key(each.name), each.lat, each.lon] = parse(
            Entry, {"name": each.name, "lat": each.lat, "lon": each.lon}
        )
    return list(entries.values())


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
        return parse(Entry, given | old[0].model_dump(exclude_none=True) | _additions(old[0], given)), old
    entry = parse(Entry, given)
    old = [each for each in (*register.named(entry.name), *register.coded(entry.id)) if _updates(entry, each)]
    if old and _is_near(entry, old[0]):
        entry = entry.model_copy(update=_additions(old[0], given))
    return entry.model_copy(
        update={"id": entry.id or old[0].id, "name": entry.name or old[0].name}
    ) if old else entry, old


def _additions(old: Entry, given: dict[str, Any]) -> dict[str, Any]:
    """What is known beside a station's identity and position. A new municipality drops the old one's code."""
    moved = given.get("municipality", old.municipality) != old.municipality
    kept = {"municipality_code": None} if moved else {}
    return {name: (dict(old) | kept | given)[name] for name in ("avs30", "in_jma_list", *PLACE_NAMES)}


def _updates(new: Entry, old: Entry) -> bool:
    """Whether two entries that share a name or a code are one station. JMA reuses codes, and changes them."""
    if new.name and old.name and station_key(new.name) != station_key(old.name):
        return False
    return not (new.id and old.id) or station_key(new.id) == station_key(old.id) or _is_near(new, old)


def _is_near(new: Entry, old: Entry) -> bool:
    return float(Frame(new.lon, new.lat).distance(old.lon, old.lat)) <= SAME_PLACE_KM
