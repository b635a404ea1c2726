"""The rows of a station table that are felt reports."""

from dataclasses import replace
from typing import Any

from yuremap.formats.agencies.dyfi import felt_report, is_felt
from yuremap.formats.tables.column import Columns, with_meaning
from yuremap.formats.tables.columns import PLACE_FIELDS, keep_columns, read_rows
from yuremap.formats.tables.headers import VALUE_FIELDS
from yuremap.formats.tables.layout import Table
from yuremap.formats.values.handwritten import is_missing
from yuremap.formats.values.untyped import plain

FELT_FIELDS = frozenset({"mmi", "responses"})


def take_felt_rows(table: Table, found: Columns) -> list[dict[str, Any]]:
    """Remove and read the rows whose network marks them as felt, and those with an MMI and no record."""
    kinds, scales = found.get("network", []), found.get("mmi", [])
    records = [column for field in VALUE_FIELDS - FELT_FIELDS for column in found.get(field, [])]

    def is_report(cells: list[str]) -> bool:
        labels = [cells[column.index] for column in kinds]
        if is_felt(*labels):
            return True
        if all(is_missing(cells[column.index]) for column in scales):
            return False
        is_seismic = "seismic" in (plain(label).lower() for label in labels)
        return not is_seismic and all(is_missing(cells[column.index]) for column in records)

    marks = [is_report(cells) for _, cells in table.rows] if kinds or scales else []
    if not any(marks):
        return []
    felt = replace(table, rows=[row for row, mark in zip(table.rows, marks, strict=True) if mark], notes=[])
    table.rows = [row for row, mark in zip(table.rows, marks, strict=True) if not mark]
    # Nobody reports JMA's instrumental intensity by feel.
    scales = scales or [with_meaning(column, field="mmi") for column in found.get("intensity", [])]
    own = found | ({"mmi": scales[:1]} if scales else {})
    columns = keep_columns(felt, own, {*PLACE_FIELDS, *FELT_FIELDS, "use"})
    return [row if "mmi" in row.get("problems", {}) else _report(**row) for row in read_rows(felt, columns)]


def _report(mmi: Any = None, responses: Any = None, **station: Any) -> dict[str, Any]:
    return felt_report(station, mmi, responses)
