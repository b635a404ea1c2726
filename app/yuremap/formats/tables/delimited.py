"""CSV, TSV and their kin. The separator is whichever one reveals a header."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from yuremap.formats.tables.kinds import TableKind
from yuremap.formats.tables.layout import HEADER_ROWS, Row, Table, find_table
from yuremap.messages import first_few, say
from yuremap.model.errors import InputError, LimitError, Problem

_SEPARATORS = (",", "\t", ";", "|", "，")
_HEAD_CHARACTERS = 100_000
# A spreadsheet can save all of its million empty rows.
_MOST_LINES = 2_000_000


def find_separator(text: str, name: str, kind: TableKind) -> str | None:
    def score(separator: str) -> int:
        best = 0
        # A row that is broken under the right separator is reported by the full reading.
        with suppress(InputError):
            for _, cells in islice(split_rows(text[:_HEAD_CHARACTERS], name, separator), HEADER_ROWS):
                best = max(best, len(kind.fields_in(cells)))
        return best

    separator = max(_SEPARATORS, key=score)
    # Headers hold spaces of their own, so spaces are the last resort.
    return next((each for each in (separator, " ") if score(each) >= kind.least_fields), None)


def read_delimited(text: str, name: str, kind: TableKind) -> Table | None:
    if (separator := find_separator(text, name, kind)) is None:
        return None
    if max(text.count("\n"), text.count("\r")) > (limit := _MOST_LINES * kind.size_factor):
        raise LimitError(Problem(name, f"has more lines than the limit of {limit:,}"))
    widths: dict[int, int] = {}

    def measured() -> Iterator[Row]:
        for number, cells in split_rows(text, name, separator):
            widths[number] = len(cells)
            yield number, cells

    if (table := find_table(name, measured(), kind)) is None:
        return None
    if separator == " ":
        # Spaces cannot mark an empty cell, so the columns of a short row are unknown.
        table.rows = [(number, cells if cells[-1] else [*cells, "?"]) for number, cells in table.rows]
    elif short := [number for number, _ in table.rows if widths[number] < len(table.headers)]:
        table.notes.append(say("short_rows", file=name, rows=first_few(short)))
    return table


def split_rows(text: str, name: str, separator: str) -> Iterator[Row]:
    if separator == " ":
        text = re.sub(r"(?m)^[ #]+", "", re.sub(r"[\t\u3000]", " ", text))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            # An open quote swallows the rows after it.
            if reader.line_num > start and any(
                cell.count(separator) >= max(len(cells) - 1, 2) and re.search("[\r\n]", cell)
                for cell in cells
            ):
                raise csv.Error
            if any(cells):
                yield start, cells
            start = reader.line_num + 1
    except csv.Error:
        message = "has a quotation mark that is not closed, or a cell of over 128 kB"
        raise InputError(Problem(f"{name}, row {start}", message)) from None
