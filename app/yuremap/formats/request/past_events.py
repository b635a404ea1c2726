"""An archive of past earthquakes: a table of events, and a table of their observations."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from yuremap.formats.files.document import Content
from yuremap.formats.files.folders import load
from yuremap.formats.files.reading import Reading
from yuremap.formats.stations.from_table import stations_of
from yuremap.formats.stations.register import place
from yuremap.formats.tables.columns import position_columns, read_rows
from yuremap.formats.tables.headers import VALUE_FIELDS
from yuremap.formats.tables.kinds import find_column
from yuremap.formats.tables.layout import Table
from yuremap.formats.tables.reader import read_table
from yuremap.formats.values import handwritten
from yuremap.formats.values.times import parse_time
from yuremap.formats.values.untyped import plain
from yuremap.messages import Message, first_few, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.event import Event
from yuremap.model.request import Request, parse
from yuremap.model.text import listing, printable, quoted
from yuremap.settings import Settings

_EVENT_KEY = ("event", "eventid", "earthquake", "地震", "地震id")
_EVENT_HEADERS = {
    "id": (*_EVENT_KEY, "id"),
    "year": ("year", "年"),
    "time": ("time", "origintime", "発生時刻"),
    "depth_km": ("depthkm", "depth", "深さ", "深さkm"),
    "mw": ("mw",),
    "mj": ("mj", "mjma"),
    "type": ("type",),
    "synthetic": ("synthetic",),
}
_NUMBERS = ("depth_km", "mw", "mj")


def read_past_events(
    events: Path,
    observations: Path,
    excluded: Collection[str],
    reading: Reading,
    settings: Settings,
    notes: list[Message],
) -> Iterator[Request]:
    """A request for each event, oldest first where the table tells. `excluded` holds event ids and years."""
    rows = _event_rows(_table(events, frozenset({"lat"}), reading, settings), notes)
    stations = _stations_by_event(
        _table(observations, VALUE_FIELDS, reading, settings), reading, settings, notes
    )
    if orphans := sorted(stations.keys() - {fields["id"] for _, fields in rows}):
        notes.append(say("past_observations_lack_event", count=len(orphans), ids=first_few(orphans)))
    if unknown := set(excluded) - {fields[key] for _, fields in rows for key in ("id", "year")}:
        raise InputError(
            Problem("--exclude", "is neither an event's id nor a year of one", quoted(min(unknown)))
        )
    unreadable = []
    for where, fields in sorted(rows, key=lambda row: (row[1]["year"], str(row[1].get("time", "")))):
        year, problem = fields.pop("year"), fields.pop("problem", None)
        if year in excluded or fields["id"] in excluded:
            continue
        try:
            if problem:
                raise InputError(Problem(where, problem))
            yield Request(event=parse(Event, fields, where), stations=stations.get(fields["id"], ()))
        except InputError as error:
            unreadable.append(say("past_event_unreadable", id=fields["id"], error=error))
    if unreadable:
        notes.append(say("past_events_unreadable", count=len(unreadable), errors=first_few(unreadable, 3)))


def _table(path: Path, wanted: frozenset[str], reading: Reading, settings: Settings) -> Table:
    content = Content(load(path, settings.max_bytes), reading, settings)
    if (table := read_table(content, wanted)) is None:
        raise InputError(Problem(content.name, "is not a table with a header that names lat and lon"))
    table.notes[:0] = content.notes
    return table


def _column(table: Table, names: tuple[str, ...]) -> int | None:
    # A depth in other units than km must not pass.
    return find_column(table.headers, names, any_unit=False)


def _event_rows(table: Table, notes: list[Message]) -> list[tuple[str, dict[str, Any]]]:
    columns = {
        field: at for field, names in _EVENT_HEADERS.items() if (at := _column(table, names)) is not None
    }
    position = position_columns(table)
    if len(position) < 2 or not {"id", "depth_km"} <= columns.keys() or not {"mw", "mj"} & columns.keys():
        message = (
            f"needs the columns event, lat, lon, depth_km, and mj or mw; it has {listing(table.headers, 20)}"
        )
        raise InputError(Problem(table.name, message))
    positions = read_rows(table, position)
    used = {*columns.values(), *(column.index for group in position.values() for column in group)}
    notes += table.notes
    if ignored := [printable(header) for at, header in enumerate(table.headers) if at not in used]:
        notes.append(say("columns_ignored", file=table.name, headers=first_few(ignored, 30)))
    marks = handwritten.decimal_marks(table.column(position["lat"][0].index), small=True)
    rows, seen = [], set[str]()
    for (number, row), located in zip(table.rows, positions, strict=True):
        where, fields = f"{table.name}, row {number}", {"id": row[columns["id"]], "year": ""}
        if fields["id"] in seen:
            raise InputError(Problem(where, "repeats an event's id", quoted(fields["id"])))
        seen.add(fields["id"])
        for problem in located.pop("problems", {}).values():
            fields["problem"] = problem.params["why"]["en"]
        fields |= located
        rows.append((where, fields | _event_fields({field: row[at] for field, at in columns.items()}, marks)))
    return rows


def _event_fields(given: dict[str, str], marks: set[str]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for field, cell in given.items():
        try:
            if field == "id" or handwritten.is_missing(cell):
                continue
            if field == "time":
                fields["time"] = parse_time(cell)
                fields.setdefault("year", str(fields["time"].year))
            else:
                fields[field] = (
                    handwritten.parse_number(cell, marks, {}) if field in _NUMBERS else plain(cell).lower()
                )
        except ValueError as error:
            fields["problem"] = f"{field} {quoted(cell)} {error}"
    return fields


def _stations_by_event(
    table: Table, reading: Reading, settings: Settings, notes: list[Message]
) -> dict[str, Any]:
    if (at := _column(table, _EVENT_KEY)) is None:
        raise InputError(
            Problem(table.name, "needs a column named event, which holds each record's event id")
        )
    event_of = {number: row.pop(at) for number, row in table.rows}
    del table.headers[at]
    parts = stations_of(table, reading.columns)
    notes += parts.notes
    grouped = defaultdict(list)
    for (number, _), station in zip(table.rows, place(parts.stations, settings, notes), strict=True):
        grouped[event_of[number]].append(station)
    return dict(grouped)
