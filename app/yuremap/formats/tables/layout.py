"""A table: its header found among titles and notes, and the rows under it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain, islice, zip_longest

from yuremap.formats.tables.headers import is_qualifier, meaning
from yuremap.formats.tables.kinds import MAX_COLUMNS, TableKind
from yuremap.formats.values.handwritten import is_missing
from yuremap.formats.values.units import compact
from yuremap.formats.values.untyped import as_number
from yuremap.messages import Message, say
from yuremap.model.errors import InputError, LimitError, Problem

MAX_ROWS = 500_000
MAX_CELLS = 10_000_000
# The header must be among this many rows that are not empty.
HEADER_ROWS = 100

SUMMARY = re.compile(
    r"((grand |sub)?total|average|mean|median|maximum|minimum|[合総小]?計|平均値?|最[大小]値?):?", re.I
)

_POSITION = frozenset({"lat", "lon"})

# A row's number in its file, and its cells.
Row = tuple[int, list[str]]


@dataclass
class Table:
    """Every cell is trimmed text. A row is as long as the header, or longer if it has stray cells."""

    name: str
    headers: list[str]
    rows: list[Row]
    notes: list[Message] = field(default_factory=list)
    header_row: int = 1
    # The file's rows down to the first of `rows`, as they stand.
    top: list[Row] = field(default_factory=list)
    # The option `input_crs`.
    crs: str | None = None

    def column(self, index: int) -> list[str]:
        return [cells[index] for _, cells in self.rows]


def check_size(name: str, rows: int, columns: int, factor: int = 1) -> None:
    if rows > MAX_ROWS * factor or columns > MAX_COLUMNS or rows * columns > MAX_CELLS * factor:
        limits = f"{MAX_ROWS * factor:,} rows, {MAX_COLUMNS} columns and {MAX_CELLS * factor:,} cells"
        raise LimitError(Problem(name, f"is past the limits for a table, which are {limits}"))


def find_table(name: str, lines: Iterable[Row], kind: TableKind) -> Table | None:
    """The table in these rows, or None if no row names enough known things."""
    filled = ((number, cells) for number, given in lines if (cells := _trimmed(given)))
    head = list(islice(filled, HEADER_ROWS))
    scores = [len(kind.fields_in(cells)) for _, cells in head]
    if max(scores, default=0) < kind.least_fields:
        return None
    # The hypocentre often stands above the stations, under a lat and lon of its own.
    measured = [
        i for i, (_, cells) in enumerate(head) if scores[i] >= 2 and kind.values & kind.fields_in(cells)
    ]
    at = max(measured or range(len(head)), key=scores.__getitem__)
    # A fuller header further down belongs to a second table.
    at = next((i for i in measured if i < at - 1 and scores[i] >= 3 and _has_no_numbers(head[i][1])), at)
    # Under a row of groups that also names a peak, the next row has the position.
    if (
        at + 1 < len(head)
        and _has_no_numbers(below := head[at + 1][1])
        and kind.fields_in(below) - kind.fields_in(head[at][1]) >= _POSITION
    ):
        at += 1
    check_size(name, 1, max(len(cells) for _, cells in head))
    own = head[at][1]
    has_groups = at > 0 and _has_no_numbers(head[at - 1][1])
    headers, start = _under_groups(head[at - 1][1], own) if has_groups else own, at + 1
    while start < min(len(head), at + 3) and _continues_header(head[start][1]):
        headers, start = _over_qualifiers(headers, head[start][1]), start + 1
    if start < len(head) and _is_second_header(headers, head[start][1], kind):
        headers, start = _with_second_header(headers, head[start][1], kind), start + 1
    table, comments = Table(name, headers, [], header_row=head[at][0], top=head[: start + 1]), 0
    for number, cells in chain(head[start:], filled):
        check_size(name, len(table.rows) + 1, max(len(cells), len(headers)), kind.size_factor)
        if cells[0].startswith(("#", "※")) and not cells[0][1:].isdigit() and not cells[0].startswith("#N/A"):
            comments += 1
        elif _is_summary(cells):
            table.notes.append(say("summary_row_left_out", row=number, file=name))
        elif cells != own:
            if _has_no_numbers(cells) and len(kind.fields_in(cells)) >= min(3, scores[at]):
                raise InputError(
                    Problem(f"{name}, row {number}", "starts a second table; keep one in a file")
                )
            table.rows.append((number, cells + [""] * (len(headers) - len(cells))))
    if comments:
        table.notes.append(say("comment_rows_left_out", count=comments, file=name))
    if above := [n for n, cells in head[:at] if sum(as_number(cell) is not None for cell in cells) >= 3]:
        table.notes.append(say("numbers_above_header", file=name, row=above[0]))
    return table


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip().strip("\ufeff\u200b") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    # A rule, or a row of units for columns that have none.
    return cells if "".join(cells).strip("-:= ") else []


def _is_summary(cells: list[str]) -> bool:
    """A row of means has a plausible position and value, and is no station."""
    return SUMMARY.fullmatch(next(filter(None, cells[:4]), "")) is not None


def _has_no_numbers(cells: list[str]) -> bool:
    return not any(cell[:1].isdigit() for cell in cells)


def _continues_header(cells: list[str]) -> bool:
    """Whether the row under a header holds its units or components."""
    units = [cell for cell in cells if is_qualifier(cell) or re.fullmatch(r"\W*[a-z]{1,4}/s\S{0,4}", cell)]
    others = [cell for cell in cells if cell.strip("-") and cell not in units]
    # A station can be called G or NS.
    is_station = len(cells) == 1 or any(is_missing(cell) or re.search(r"\d", cell) for cell in others)
    return bool(units) and not is_station


def _is_second_header(headers: list[str], cells: list[str], kind: TableKind) -> bool:
    """The census numbers its columns, and names them in a second row that is empty under the key."""
    key = next((at for at, header in enumerate(headers) if kind.field_of(header)), 0)
    is_words = bool(kind.fields_in(cells)) or not re.search(r"\d", "".join(cells))
    return bool(kind.names) and is_words and cells[key : key + 1] == [""]


def _with_second_header(headers: list[str], cells: list[str], kind: TableKind) -> list[str]:
    return [
        cell if kind.field_of(cell) and not kind.field_of(header) else joined
        for header, cell, joined in zip_longest(
            headers, cells, _over_qualifiers(headers, cells), fillvalue=""
        )
    ]


def _under_groups(groups: list[str], headers: list[str]) -> list[str]:
    """Join a row above the header to the cells that are empty, or mean nothing by themselves."""
    joined, group = [], ""
    for above, header in zip_longest(groups, headers, fillvalue=""):
        group = above or group
        if not header:
            joined.append(above if meaning(above) else "")
        elif meaning(group) and is_qualifier(header) and not meaning(header):
            joined.append(f"{group} ({header})")
        elif is_qualifier(group) and (both := meaning(f"{header} ({group})")) and both.clear:
            joined.append(f"{header} ({group})")
        else:
            joined.append(header)
    return joined


def _over_qualifiers(headers: list[str], qualifiers: list[str]) -> list[str]:
    """Join a row of units or components to the header. A merged cell is empty after its first column."""
    joined, last = [], ""
    for header, qualifier in zip_longest(headers, qualifiers, fillvalue=""):
        last = header or last
        if not compact(qualifier):
            joined.append(header)
        else:
            joined.append(qualifier if meaning(qualifier) and not header else f"{last} ({qualifier})")
    return joined
