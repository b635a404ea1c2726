"""A table's rows as records with a station's field names and units."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from typing import Any

from yuremap.formats.tables.column import Column, column_fix
from yuremap.formats.tables.headers import meaning
from yuremap.formats.tables.kinds import renamed
from yuremap.formats.tables.layout import Table
from yuremap.formats.tables.peaks import note_disagreement, peak_columns, peak_of_columns
from yuremap.formats.tables.positions import (
    ANGLE_PARTS,
    PROJECTED,
    SIDES,
    convert,
    needs_converting,
    settle_positions,
)
from yuremap.formats.values import handwritten
from yuremap.formats.values.units import compact, units_of
from yuremap.formats.values.untyped import as_text, plain
from yuremap.messages import Message, UnusableError, first_few, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.text import printable, quoted

PLACE_FIELDS = ("id", "name", "lat", "lon", "avs30")
_LABELS = ("id", "name", "estimated_from", "datum", "component")


def find_columns(
    table: Table, hints: Mapping[str, str], *, positions: bool = True
) -> dict[str, list[Column]]:
    """The known columns, by field. Rows that have a geometry need no `positions`."""
    found: dict[str, list[Column]] = defaultdict(list)
    for index, header in enumerate(table.headers):
        if says := meaning(renamed(header, hints)):
            found[says.field].append(Column(index, printable(header), says))
    for column in found.pop("label", []):
        found["name" if "id" in found else "id"].append(column)
    if positions:
        settle_positions(table, found)
    present = {compact(header[:200]) for header in table.headers}
    if absent := [old for old in hints if compact(old) not in present]:
        table.notes.append(say("renamed_columns_absent", file=table.name, headers=first_few(absent)))
    return dict(found)


def keep_columns(
    table: Table, found: dict[str, list[Column]], fields: Collection[str]
) -> dict[str, list[Column]]:
    """The columns to read for these fields. All others are reported as ignored."""
    fields = {*fields, "datum"} if "lat" in fields and "lat" in found else fields
    chosen = {field: best for field in found if field in fields and (best := _best(table, found[field]))}
    used = {column.index for columns in chosen.values() for column in columns}
    ignored = [
        printable(header[:40]) or say("unnamed_column", number=index + 1)
        for index, header in enumerate(table.headers)
        if index not in used and (header or any(table.column(index)))
    ]
    if ignored:
        table.notes.append(say("columns_ignored", file=table.name, headers=first_few(ignored, 30)))
    return chosen


def _best(table: Table, columns: list[Column]) -> list[Column]:
    first, clear = columns[0], [column for column in columns if column.says.clear]
    field = first.says.field
    if field in (*_LABELS, "label"):
        return [first]
    if not clear and "mmi" not in first.header.lower():
        examples = {"lat": "lat", "lon": "lon", "pgv": "pgv (cm/s)", "pga": "pga (gal)", "shindo": "震度"}
        fix = column_fix(first.header, examples.get(field, field))
        message = f"says something in brackets that is not understood; if the values are right for it, {fix}"
        raise InputError(Problem(f"{table.name}, column {first.header}", message))
    if field in ("lat", "lon"):
        # A table that gives both datums needs no conversion.
        world = [column for column in clear if not column.says.on_tokyo_datum]
        return world if any(column.says.part not in ANGLE_PARTS for column in world) else clear
    return peak_columns(table, clear)


def read_rows(table: Table, columns: dict[str, list[Column]]) -> list[dict[str, Any]]:
    """A record for each row. A cell that cannot be read goes to the record's `problems`, with its place."""
    numeric = [column for field in columns if field not in _LABELS for column in columns[field]]
    marks = {
        column.index: handwritten.decimal_marks(
            set(table.column(column.index)), small=not units_of(column.says.field)
        )
        for column in numeric
    }
    shared = set[str]().union(*marks.values())
    parsers = {
        field: [_parser(field, column, marks.get(column.index) or shared) for column in group]
        for field, group in columns.items()
    }
    converts, from_tokyo = needs_converting(table, columns), False
    records, disagreeing = [], list[int]()
    for number, row in table.rows:
        where = f"{table.name}, row {number}"
        record: dict[str, Any] = {}
        problems: dict[str, Message] = {}
        for field, group in columns.items():
            values = []
            for column, parse in zip(group, parsers[field], strict=True):
                cell = row[column.index]
                try:
                    if cell and (field in _LABELS or not handwritten.is_missing(cell)):
                        values.append((column, parse(cell)))
                except UnusableError as error:
                    if column.says.part == "vertical" or column.yields:
                        continue
                    problems[field] = say(
                        "cell_unreadable", header=column.header, value=quoted(cell), why=error.message
                    )
            if values and field not in problems and len(row) == len(table.headers):
                try:
                    value, disagrees = peak_of_columns(values, _combined(field, values, row, where))
                    record |= {} if value is None else {field: value}
                    disagreeing += [number] * disagrees
                except UnusableError as error:
                    problems[field] = say("cells_do_not_combine", field=field, why=error.message)
        try:
            from_tokyo |= converts and convert(record, table, columns)
        except UnusableError as error:
            problems["lat"] = error.message
            del record["lat"], record["lon"]
        if len(row) > len(table.headers):
            record = {field: row[columns[field][0].index] for field in _LABELS[:3] if field in columns}
            problems = {"station": say("cells_do_not_line_up")}
        problems = {
            field: say("problem_in_row", file=table.name, row=number, why=why)
            for field, why in problems.items()
        }
        records.append(record | {"problems": problems} if problems else record)
    if from_tokyo:
        table.notes.append(say("tokyo_datum_converted", file=table.name))
    note_disagreement(table, disagreeing)
    return records


def position_columns(table: Table) -> dict[str, list[Column]]:
    """The columns of `lat` and `lon` for `read_rows`, in a table whose other columns are its own."""
    found = find_columns(table, {})
    fields = ("lat", "lon", "datum") if {"lat", "lon"} <= found.keys() else ()
    return {field: _best(table, found[field]) for field in fields if field in found}


def _parser(field: str, column: Column, marks: set[str]) -> Callable[[str], Any]:
    says = column.says
    if field in _LABELS:
        return as_text
    if field == "use":
        return handwritten.parse_truth
    if field == "intensity_class":
        return lambda cell: handwritten.as_class(cell) or cell
    if field == "mmi":
        return lambda cell: (
            plain(cell) if plain(cell).isalpha() else handwritten.parse_number(cell, marks, {})
        )
    if says.part == "side":
        return lambda cell: SIDES[field].get(plain(cell).lower(), 1.0)
    if says.part in ANGLE_PARTS:
        return lambda cell: handwritten.parse_number(plain(cell).rstrip("分秒'′\""), marks, {})
    if field in ("lat", "lon") and says.part != PROJECTED:
        return lambda cell: handwritten.parse_angle(cell, field, says.part)
    units, scale = units_of(field), says.scale or 1.0
    if field == "avs30" and scale == 1:
        # No ground is as slow as 1.2 m/s.
        return lambda cell: handwritten.parse_number(
            re.sub(r"^(\d)[.,](\d{3})$", r"\1\2", cell), marks, units
        )
    return lambda cell: handwritten.parse_number(cell, marks, units, scale)


def _combined(field: str, values: list[tuple[Column, Any]], row: list[str], where: str) -> Any:
    """One value from a field's columns: parts of an angle, or repeats that must agree."""
    whole = [
        (column, value)
        for column, value in values
        if column.says.part not in (*ANGLE_PARTS, "horizontal", "vertical")
    ]
    parts = {column.says.part: value for column, value in values if column.says.part in ANGLE_PARTS}
    if not whole and parts:
        raise UnusableError(say("angle_has_no_degrees"))
    if not whole:
        return None
    if side := parts.pop("side", None):
        whole = [(column, math.copysign(value, side)) for column, value in whole]
    (first, value), *others = whole
    if parts:
        first, value = next((pair for pair in whole if not pair[1] % 1), (first, value))
        if value % 1 or not all(0 <= part < 60 for part in parts.values()):
            raise UnusableError(say("angle_parts_out_of_range"))
        return value + math.copysign(parts.get("minutes", 0) / 60 + parts.get("seconds", 0) / 3600, value)
    tolerance = {"abs_tol": 0.02} if field in ("lat", "lon") else {"rel_tol": 0.05, "abs_tol": 0.05}
    for column, other in others:
        if other != value and not (isinstance(value, float) and math.isclose(other, value, **tolerance)):
            shown = " and ".join(f"{c.header} = {plain(row[c.index])[:20]}" for c in (first, column))
            fix = f'remove one, or give the option columns as {{"{column.header}": "ignore"}}'
            raise InputError(Problem(where, f"{shown} both give {field}, and disagree; {fix}"))
    return value
