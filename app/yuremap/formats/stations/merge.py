"""Stations from several files, posts or reports as one list. Field by field, the later one wins."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from yuremap.formats.stations.identity import (
    MEASUREMENTS,
    Entry,
    Finder,
    apart_km,
    has_measurement,
    position_of,
)
from yuremap.formats.stations.register import Placer, is_unplaced
from yuremap.formats.values.untyped import as_text
from yuremap.messages import Message, as_message, first_few, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.measures.jma_intensity import JMA_CLASSES
from yuremap.model.municipality import PLACE_NAMES
from yuremap.model.station import as_entry
from yuremap.model.text import listing

INTENSITY_FIELDS = frozenset({"intensity", "intensity_class"})
_ROUNDING = 0.01
_NOTABLE_MOVE_KM = 0.05
_NOT_COMPARED = ("id", "name", "lat", "lon", "published_class", "problems", *PLACE_NAMES)


def without_nulls(fields: Entry) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def updated(station: Entry, row: Entry) -> dict[str, Any]:
    """The station with the row's fields. A null stays in it, to remove the field from whatever lies beneath.

    >>> updated({"id": "A", "pgv": 1, "pga": 9}, {"id": "a", "pgv": 2, "si": None})
    {'id': 'A', 'pgv': 2, 'pga': 9, 'si': None}
    """
    fields = {**station, **row, **without_nulls({"id": station.get("id")})}
    fields.pop(_outdated_intensity(station, row) or "", None)
    mended = set(row)
    if has_measurement(row) or (position_of(row) and not position_of(station)):
        mended.add("station")
    problems = {name: why for name, why in station.get("problems", {}).items() if name not in mended}
    # What cannot be read never displaces a value that could.
    problems |= {name: why for name, why in row.get("problems", {}).items() if fields.get(name) is None}
    if position_of(fields) and is_unplaced({"problems": problems}):
        del problems["station"]
    fields.pop("problems", None)
    return fields | ({"problems": problems} if problems else {})


def _outdated_intensity(station: Entry, row: Entry) -> str | None:
    """An intensity and a class state one thing, so a new one removes an old other that contradicts it."""
    if len(stated := INTENSITY_FIELDS & row.keys()) != 1:
        return None
    value, name = ({**station, **row}.get(field) for field in sorted(INTENSITY_FIELDS))
    agree = value is not None and JMA_CLASSES.label_of(value) == name
    return None if agree else min(INTENSITY_FIELDS - stated)


class StationList:
    """Takes files or posts in turn. `notes` says whatever the sender might not expect."""

    def __init__(self, stations: Iterable[Entry] = (), placer: Placer | None = None) -> None:
        self.stations = [dict(station) for station in stations]
        self._placer = placer
        self._sources: dict[int, str] = {}
        self._joined: set[int] = set()
        self._conflicts: list[Message] = []
        self._others: list[Message] = []
        self._moves: list[Message] = []
        self._unread: list[Message] = []

    def placed(self, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """The rows, placed by the register unless a station here or another row gives their position."""
        if self._placer is None or all(map(position_of, rows)):
            return rows
        finder = Finder([*filter(position_of, [*self.stations, *rows])])
        return [
            row if position_of(row) else self._placer.place(row, known=finder.is_placed(row)) for row in rows
        ]

    def add(self, source: str, rows: Sequence[Entry], *, strict: bool = True) -> list[int | None]:
        """Merge the rows, and return the station that each went to, or None for one that yielded.

        A row that fits several stations is refused. With nobody to correct it, it stands by itself.
        """
        finder, targets = Finder(self.stations), list[int | None]()
        for row, fits in zip(rows, finder.find(rows), strict=True):
            if len(fits) > 1 and strict:
                raise self._ambiguity(source, row, fits)
            if len(fits) == 1:
                targets.append(fits[0] if self._absorb(fits[0], row, source) else None)
                continue
            if (place := position_of(row)) and (namesakes := finder.namesakes(row)):
                km = min(apart_km(place, position_of(self.stations[at]) or place) for at in namesakes)
                self._others.append(say("station_away", station=_label(row), km=km))
            targets.append(len(self.stations))
            self._sources[len(self.stations)] = source
            self.stations.append(without_nulls(row))
        return targets

    def _absorb(self, at: int, row: Entry, source: str) -> bool:
        station, problems = self.stations[at], row.get("problems", {})
        label = as_text(station.get("id") or station.get("name"))
        yields = "station" in problems and not is_unplaced(row) and has_measurement(station)
        yields &= "station" not in station.get("problems", {})
        self._unread += [
            say("station_reason", station=label, why=as_message(why))
            for name, why in problems.items()
            if yields or (name in MEASUREMENTS and name in station and name not in row)
        ]
        if yields:
            return False
        before, after = position_of(station), position_of(row)
        if before and after and not has_measurement(row) and apart_km(before, after) > _NOTABLE_MOVE_KM:
            self._moves.append(say("station_away", station=label, km=apart_km(before, after)))
        if at in self._sources:
            self._joined.add(at)
            self._note_conflicts(label, station, row, self._sources[at], source)
            self._sources[at] = source
        self.stations[at] = without_nulls(updated(station, row))
        return True

    def _note_conflicts(self, label: str, station: Entry, row: Entry, earlier: str, later: str) -> None:
        pairs = [(name, row[name]) for name in row if name not in _NOT_COMPARED and row[name] is not None]
        if outdated := _outdated_intensity(station, row):
            pairs.append((outdated, row.get("intensity", row.get("intensity_class"))))
        self._conflicts += [
            say(
                "value_conflict",
                station=label,
                field=as_text(name),
                old=_shown(station[name]),
                earlier=earlier,
                new=_shown(value),
                later=later,
            )
            for name, value in pairs
            if name in station and _differ(station[name], value)
        ]

    def _ambiguity(self, source: str, row: Entry, fits: list[int]) -> InputError:
        named = [
            f"{_label(each)} at {each['lat']}, {each['lon']}" for each in (self.stations[at] for at in fits)
        ]
        message = f"fits {len(fits)} stations: {listing(named, 10)}; add the name or the position of one"
        return InputError(Problem(f"{source}, station {as_text(row.get('id') or row.get('name'))}", message))

    def notes(self) -> list[Message]:
        notes = [] if self._placer is None else self._placer.notes(self.stations)
        if self._joined:
            notes.append(say("stations_merged", count=len(self._joined)))
        if self._conflicts:
            notes.append(say("files_disagree", count=len(self._conflicts), values=first_few(self._conflicts)))
        if self._others:
            notes.append(say("other_stations", count=len(self._others), stations=first_few(self._others)))
        if self._moves:
            notes.append(say("stations_moved", count=len(self._moves), stations=first_few(self._moves)))
        if self._unread:
            notes.append(say("earlier_values_stand", reasons=first_few(self._unread, 3)))
        return notes


def merge_files(
    files: Sequence[tuple[str, Sequence[Any]]], notes: list[Message], placer: Placer | None = None
) -> list[dict[str, Any]]:
    """The files' stations, in order of first appearance."""
    merged = StationList(placer=placer)
    for name, given in files:
        if given:
            merged.add(name, merged.placed([as_entry(each) for each in given]))
    notes += merged.notes()
    return merged.stations


def _label(station: Entry) -> str:
    return " ".join(dict.fromkeys(filter(None, (as_text(station.get(key)) for key in ("id", "name")))))


def _differ(first: object, second: object) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return not math.isclose(first, second, rel_tol=_ROUNDING)
    return first != second


def _shown(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else as_text(value) or type(value).__name__
