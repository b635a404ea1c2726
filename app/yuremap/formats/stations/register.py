"""The station register, which gives a position to stations that arrive with only a name or a code."""

import json
import os
import re
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal
from uuid import uuid4

from pydantic import BaseModel, ConfigDict, ValidationError

from yuremap.formats.values.untyped import as_text, dig, plain
from yuremap.model.errors import InputError, Problem
from yuremap.model.fields import Avs30, Label, Latitude, Longitude
from yuremap.model.text import counted, listing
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


class _Stored(BaseModel):
    version: Literal[1]
    stations: list[Entry]


def station_key(label: object) -> str:
    """A name or a code, without what differs between lists: width, case, spaces, ＊ and leading zeros.

    >>> station_key("七ヶ浜町 東宮浜＊"), station_key("0123500"), station_key("ｉｓｋ005")
    ('七ケ浜町東宮浜', '123500', 'isk005')
    """
    key = "".join(plain(as_text(label)).casefold().split()).rstrip("*").replace("ヶ", "ケ")
    digits = re.fullmatch(r"0*(\d+)(\.0)?", key)
    return digits[1] if digits else key


class Register:
    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self.entries = list(entries)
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

    def find(self, name: object, code: object) -> list[Entry]:
        """The entries that fit best. Names come first, since JMA's codes repeat. One entry is a match."""
        named, coded = self.named(name or code), self.coded(code or name)
        both = [entry for entry in named if entry in coded]
        if found := both or named or (coded if len(coded) == 1 else []):
            return found
        return self.named(_FORMER.sub("", station_key(name))) or coded


def register_path(settings: Settings) -> Path:
    return settings.data_dir / "register.json"


def has_register(settings: Settings) -> bool:
    return register_path(settings).is_file()


def load_register(settings: Settings) -> Register:
    """The register, which is empty if none was imported."""
    if not has_register(settings):
        return Register()
    path = register_path(settings)
    status = path.stat()
    return _load(path.resolve(), (status.st_ino, status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=1)
def _load(path: Path, stamp: tuple[int, ...]) -> Register:
    try:
        return Register(_Stored.model_validate_json(path.read_bytes()).stations)
    except (ValidationError, OSError):
        message = f"is damaged, unreadable or from a later release; run `{IMPORT_COMMAND} --replace`"
        raise InputError(Problem("the station register", message)) from None


def save_register(entries: Sequence[Entry], settings: Settings) -> None:
    """Replace the register in one step, so that a running service sees the old one or the new."""
    path = register_path(settings)
    path.parent.mkdir(parents=True, exist_ok=True)
    stored = {"version": 1, "stations": [entry.model_dump(exclude_none=True) for entry in entries]}
    draft = path.with_name(f".{path.name}.{uuid4().hex}")
    try:
        with draft.open("w", encoding="utf-8") as file:
            json.dump(stored, file, ensure_ascii=False)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def positioned(stations: Iterable[Any]) -> set[str]:
    """The keys of the stations that bring their own position."""
    return {station_key(each["id"]) for each in stations if dig(each, "id") and dig(each, "lat") is not None}


def _lacks_position(station: Any) -> bool:
    """Whether the station has a label to look up, and no position, good or bad."""
    if not isinstance(station, Mapping) or not any(station.get(key) for key in ("id", "name", "code")):
        return False
    problems = station.get("problems")
    unread = problems if isinstance(problems, Mapping) else ()
    return all(station.get(key) in (None, "") and key not in unread for key in ("lat", "lon"))


def place(
    stations: Sequence[Any], settings: Settings, notes: list[str], known: Container[str] = ()
) -> list[Any]:
    """The stations, with the register's position for those that have none. The rest of those are rejected.

    `known` are the keys of stations whose position another file gives.
    """
    wanted = [
        index
        for index, station in enumerate(stations)
        if _lacks_position(station) and station_key(station.get("id")) not in known
    ]
    placed = [
        {key: value for key, value in station.items() if key != "code"}
        if _lacks_position(station)
        else station
        for station in stations
    ]
    register = load_register(settings) if wanted else Register()
    unmatched, renamed = [], []
    for index in wanted:
        station = {key: value for key, value in placed[index].items() if value is not None and value != ""}
        code, name = stations[index].get("code") or station.get("id"), station.get("name")
        label, found = as_text(name or code), register.find(name, code)
        station.setdefault("id", label)
        if len(found) == 1:
            placed[index] = found[0].model_dump(exclude_none=True) | station
            if name and found[0].name and station_key(name) != station_key(found[0].name):
                renamed.append(f"{label} as {found[0].name}")
            continue
        fault = f"it matches {len(found)} stations of the register" if found else "it is not in the register"
        reason = (
            f"it has no position (lat and lon), and {fault if register.entries else 'there is no register'}"
        )
        problems = station.get("problems")
        placed[index] = station | {
            "problems": {"station": reason, **(problems if isinstance(problems, dict) else {})}
        }
        unmatched.append(label)
    if renamed:
        count = counted(len(renamed), "station")
        notes.append(f"The register placed {count} by code or as a former site: {listing(renamed)}.")
    if unmatched and register.entries:
        count = f"{len(unmatched):,} of {counted(len(wanted), 'station')}"
        notes.append(f"{count} with no position had no match in the register: {listing(unmatched)}.")
    elif unmatched:
        count = counted(len(unmatched), "station")
        notes.append(
            f"There is no station register to place {count} with no position. Run `{IMPORT_COMMAND}`."
        )
    return placed
