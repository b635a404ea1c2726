"""The station register, which gives a position to stations that arrive with only a name or a code."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from yuremap.formats.files.replacing import replacing
from yuremap.formats.files.stamp import file_stamp
from yuremap.formats.stations.identity import position_of, station_key
from yuremap.formats.values.untyped import as_text, dig
from yuremap.messages import Message, as_message, first_few, say
from yuremap.model.bulletin import Bulletin
from yuremap.model.errors import InputError, Problem
from yuremap.model.fields import Avs30, Label, Latitude, Longitude
from yuremap.model.station import as_entry
from yuremap.settings import Settings

IMPORT_COMMAND = "yuremap register import FILE"
_FORMER = re.compile(r"\(旧\d*\)$")


class Entry(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    id: Label | None = None
    name: Label | None = None
    lat: Latitude
    lon: Longitude
    avs30: Avs30 | None = None
    municipality: Label | None = None
    municipality_code: Label | None = None
    prefecture: Label | None = None
    # It is in JMA's list, so telegrams name it when it is shaken.
    in_jma_list: bool = False


class _Stored(BaseModel):
    version: Literal[1]
    stations: list[Entry]
    past: list[Entry] = []


class Register:
    """`entries` are the stations at work. `past` ones only place a name that none of those has."""

    def __init__(self, entries: Iterable[Entry] = (), past: Iterable[Entry] = ()) -> None:
        self.entries, self.past = list(entries), list(past)
        self._names: dict[str, list[Entry]] = defaultdict(list)
        self._codes: dict[str, list[Entry]] = defaultdict(list)
        for entry in self.entries:
            for index, label in ((self._names, entry.name), (self._codes, entry.id)):
                if label:
                    index[station_key(label)].append(entry)

    def named(self, name: object) -> list[Entry]:
        return self._names.get(station_key(name), [])

    def coded(self, code: object) -> list[Entry]:
        return self._codes.get(station_key(code), [])

    def find_past(self, name: object) -> list[Entry]:
        """By name alone, since the bulletin's codes are not those of telegrams."""
        return [] if self.named(name) else self._past_names.get(station_key(name), [])

    @cached_property
    def _past_names(self) -> dict[str, list[Entry]]:
        names = defaultdict(list)
        for entry in self.past:
            names[station_key(entry.name)].append(entry)
        return names

    def find(self, name: object, code: object) -> list[Entry]:
        """The entries that fit best. Names come first, since JMA's codes repeat. One entry is a match."""
        named, coded = self.named(name or code), self.coded(code or name)
        both = [entry for entry in named if entry in coded]
        if found := both or named or (coded if len(coded) == 1 else []):
            return found
        return self.named(_FORMER.sub("", station_key(name))) or coded

    def containing(self, text: str) -> list[Entry]:
        """Those with the text in their name or code. It is for people: a station is never placed by it."""
        key = station_key(text)
        return [e for e in self.entries if key and (key in station_key(e.name) or key in station_key(e.id))]


def register_path(settings: Settings) -> Path:
    return settings.data_dir / "register.json"


def register_stamp(settings: Settings) -> tuple[int, ...]:
    """Changes whenever the register does, and is empty if none was imported."""
    return file_stamp(path) if (path := register_path(settings)).is_file() else ()


def load_register(settings: Settings) -> Register:
    stamp = register_stamp(settings)
    return _load(register_path(settings).resolve(), stamp) if stamp else Register()


@lru_cache(maxsize=1)
def _load(path: Path, stamp: tuple[int, ...]) -> Register:
    try:
        stored = _Stored.model_validate_json(path.read_bytes())
        return Register(stored.stations, stored.past)
    except (ValidationError, OSError):
        message = f"is damaged, unreadable or from a later release; run `{IMPORT_COMMAND} --replace`"
        raise InputError(Problem("the station register", message)) from None


def save_register(entries: Sequence[Entry], settings: Settings, past: Sequence[Entry] = ()) -> None:
    """Replace the register in one step, so that a running service sees the old one or the new."""
    stored = _Stored(version=1, stations=list(entries), past=list(past))
    with replacing(register_path(settings)) as file:
        file.write(stored.model_dump_json(exclude_defaults=True).encode())


def is_unplaced(station: Mapping[str, Any]) -> bool:
    """Whether it is rejected only because the register has no position for it."""
    return as_message(dig(station, "problems", "station")).code.startswith("unplaced_")


class Placer:
    """Gives the register's position to stations that have none, and rejects those that it cannot place."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._asked = 0
        self._renamed: list[Message] = []
        self._unmatched: list[str] = []
        self._past: list[str] = []

    @cached_property
    def _register(self) -> Register:
        return load_register(self._settings)

    def place(self, row: dict[str, Any], *, known: bool = False) -> dict[str, Any]:
        """A `known` row speaks of a station that already has a position."""
        problems, name = row.get("problems", {}), row.get("name")
        code = as_text(row.get("code")) or row.get("id")
        if not (code or name) or any(row.get(key) is not None or key in problems for key in ("lat", "lon")):
            return row
        label, row = as_text(name or code), {key: value for key, value in row.items() if key != "code"}
        if known:
            return row
        self._asked += 1
        row.setdefault("id", label)
        if len(past := self._register.find_past(label)) == 1:
            self._past.append(label)
            return _placed(row, past[0])
        if len(found := self._register.find(name, code)) == 1:
            if name and found[0].name and station_key(name) != station_key(found[0].name):
                self._renamed.append(say("placed_as", station=label, name=found[0].name))
            return _placed(row, found[0])
        self._unmatched.append(row["id"])
        return row | {"problems": {"station": self._reason(len(found)).details} | problems}

    def _reason(self, matches: int) -> Message:
        if matches:
            return say("unplaced_ambiguous", count=matches)
        return say("unplaced_unknown") if self._register.entries else say("unplaced_no_register")

    def notes(self, stations: Iterable[Mapping[str, Any]]) -> list[Message]:
        """`stations` are as they ended, since a later file may have placed some."""
        notes = []
        if self._renamed:
            notes.append(say("placed_by_code", count=len(self._renamed), stations=first_few(self._renamed)))
        if self._past:
            notes.append(say("placed_by_past_list", count=len(self._past), stations=first_few(self._past)))
        lacking = {each.get("id"): each.get("name") for each in stations if position_of(each) is None}
        unmatched = [lacking[label] or label for label in self._unmatched if label in lacking]
        if unmatched and self._register.entries:
            names = first_few(unmatched)
            notes.append(say("not_in_register", count=len(unmatched), total=self._asked, stations=names))
        elif unmatched:
            notes.append(say("no_register", count=len(unmatched), command=IMPORT_COMMAND))
        return notes


def _placed(row: dict[str, Any], entry: Entry) -> dict[str, Any]:
    # The register's code must not stand beside another municipality's name.
    differs = row.get("municipality", entry.municipality) != entry.municipality
    unused = {"in_jma_list", "municipality_code"} if differs else {"in_jma_list"}
    known = {name: value for name, value in vars(entry).items() if value is not None and name not in unused}
    return known | row | {"lat": entry.lat, "lon": entry.lon}


def place(stations: Sequence[Any], settings: Settings, notes: list[Message]) -> list[dict[str, Any]]:
    """The stations of one list, as entries, placed where the register can."""
    placer = Placer(settings)
    placed = [placer.place(as_entry(station)) for station in stations]
    notes += placer.notes(placed)
    return placed


def placed_late(report: Bulletin, settings: Settings) -> Bulletin:
    """A report that came before there was a register, placed by the one that there is now."""
    notes = [note for note in report.notes if note.code != "no_register"]
    if len(notes) == len(report.notes) or not register_stamp(settings):
        return report
    stations = [_without_reason(each) if is_unplaced(each) else each for each in report.stations]
    try:
        return replace(report, stations=place(stations, settings, notes), notes=notes)
    except InputError:
        # A damaged register is as good as none, and `doctor` names it.
        return report


def _without_reason(station: Mapping[str, Any]) -> dict[str, Any]:
    problems = {name: why for name, why in station["problems"].items() if name != "station"}
    row = {name: value for name, value in station.items() if name != "problems"}
    return row | ({"problems": problems} if problems else {})
