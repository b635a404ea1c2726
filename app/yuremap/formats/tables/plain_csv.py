"""A shortcut for long lists of places. It gives what the general reader would, or declines."""

import csv
import io
import re
from dataclasses import replace

from yuremap.formats.files.document import Content
from yuremap.formats.tables.delimited import read_delimited
from yuremap.formats.tables.kinds import TableKind
from yuremap.formats.tables.layout import HEADER_ROWS, MAX_CELLS, MAX_ROWS, Table
from yuremap.formats.tables.layout import SUMMARY as SUMMARY

_WORTH_IT = 5000


def read_plain_csv(content: Content) -> Table | None:
    """A header on the first line, and under it only full rows with a number in each."""
    text = content.text
    lines = text.count("\n")
    if (
        not _WORTH_IT < lines < MAX_ROWS
        or text.count(",") + lines > MAX_CELLS
        or re.search("[\ufeff\u200b]", text)
    ):
        return None
    try:
        header, *rows = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True)
    except csv.Error:
        return None
    if len(rows) + 1 != lines + (not text.endswith("\n")) or set(map(len, rows)) != {len(header)}:
        return None
    start = "\n".join(text[:200_000].split("\n")[: 2 * HEADER_ROWS][:-1])
    sample = read_delimited(start, content.name, TableKind(hints=content.reading.columns))
    if sample is None or sample.notes or sample.headers != [cell.strip() for cell in header]:
        return None
    # The rows are trimmed in place: each new list or iterator would be work for the garbage collector.
    columns = []
    for index in range(len(header)):
        given = [row[index] for row in rows]
        columns.append(list(map(str.strip, given)))
        if columns[index] != given:
            for row, cell in zip(rows, columns[index], strict=True):
                row[index] = cell
    # Comments, totals, rules and further headers all show in one of these two ways.
    has_numbers = any(re.fullmatch(r"(?:[0-9][^\n]*+\n)*+", "\n".join([*column, ""])) for column in columns)
    if not has_numbers or any(
        not cell or cell[0] in "#※" or SUMMARY.fullmatch(cell)
        for cell in columns[0]
        if not cell[:1].isdigit()
    ):
        return None
    return replace(sample, rows=list(enumerate(rows, start=2)), crs=content.reading.input_crs)
