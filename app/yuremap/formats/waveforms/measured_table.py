"""The table that `yuremap measure` and `yuremap transfer` write, read back whole."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import datetime

from yuremap.formats.files.document import Parts
from yuremap.formats.stations.from_table import stations_of
from yuremap.formats.tables.layout import Table
from yuremap.formats.waveforms.header import header_event
from yuremap.messages import as_message
from yuremap.model.errors import InputError, Problem
from yuremap.model.measured_table import (
    EVENT_HEADERS,
    INDEX_HEADERS,
    NOTES,
    PROBLEMS,
    SEPARATOR,
    SYNTHETIC,
    from_cell,
)
from yuremap.model.measures import MEASURES
from yuremap.model.record import HeaderEvent, Measured
from yuremap.model.text import printable


def take_columns(table: Table, headers: Iterable[str]) -> dict[int, dict[str, str]]:
    """These columns' cells by row number. They are blanked, so that no one reports them as ignored."""
    taken: dict[int, dict[str, str]] = {number: {} for number, _ in table.rows}
    for header in set(headers) & set(table.headers):
        index = table.headers.index(header)
        table.headers[index] = ""
        for number, cells in table.rows:
            taken[number][header], cells[index] = cells[index], ""
    return taken


def measured_of(table: Table, hints: Mapping[str, str]) -> Parts | None:
    marks = table.column(table.headers.index(SYNTHETIC)) if SYNTHETIC in table.headers else []
    if PROBLEMS not in table.headers and not any(map(_is_marked, marks)):
        return None
    extras = take_columns(table, (PROBLEMS, NOTES, SYNTHETIC, *EVENT_HEADERS, *INDEX_HEADERS.values()))
    parts, measured = stations_of(table, hints), []
    for (number, cells), station in zip(table.rows, parts.stations, strict=True):
        own = extras[number] if len(cells) == len(table.headers) else {}
        for key in station.keys() & {"id", "name", "estimated_from"}:
            station[key] = from_cell(station[key])
        for entry in _entries(own.get(PROBLEMS, "")):
            key, _, reason = entry.partition(": ")
            key, reason = (key, reason) if key == "station" or key in MEASURES else ("station", entry)
            station.setdefault("problems", {})[key] = as_message(reason)
            station.pop(key, None)
        event = _event(own, f"{table.name}, row {number}")
        notes = tuple(map(as_message, _entries(own.get(NOTES, ""))))
        synthetic = _is_marked(extras[number].get(SYNTHETIC, ""))
        measured.append(Measured(station, event, notes=notes, synthetic=synthetic))
    return Parts(measured=measured, notes=parts.notes)


def _is_marked(cell: str) -> bool:
    return cell.lower() not in ("", "false", "no", "0")


def _entries(cell: str) -> list[str]:
    return [printable(entry)[:1000] for entry in from_cell(cell).split(SEPARATOR) if entry]


def _event(cells: Mapping[str, str], where: str) -> HeaderEvent | None:
    text, *numbers = given = [cells.get(header, "") for header in EVENT_HEADERS]
    if not any(given):
        return None
    with suppress(ValueError):
        time = datetime.fromisoformat(text)
        if time.tzinfo and (event := header_event(time, [each.replace(",", ".") for each in numbers])):
            return event
    message = f"needs a time with its zone and four numbers in {', '.join(EVENT_HEADERS)}, or none of them"
    raise InputError(Problem(where, message))
