"""Excel workbooks (xlsx)."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from yuremap.formats.files.reading import Reading
from yuremap.formats.tables.kinds import TableKind
from yuremap.formats.tables.layout import MAX_CELLS, Row, Table, find_table
from yuremap.messages import first_few, say
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.text import listing, printable, quoted

MAX_UNPACKED_BYTES = 128 * 2**20
_MOST_SHEETS = 100
_EXCEL_ROWS = 2**20


def is_workbook(data: bytes) -> bool:
    # A zip's index, at its end, holds its members' names as they are.
    return data.startswith(b"PK\x03\x04") and b"xl/workbook" in data[data.rfind(b"PK\x03\x04") :]


def read_sheets(data: bytes, name: str, reading: Reading, kind: TableKind) -> list[Table]:
    """The table of each sheet that has one, or of the sheet that was asked for."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise LimitError(
                    Problem(name, f"unpacks to more than the limit of {MAX_UNPACKED_BYTES:,} bytes")
                )
        # It warns of styles and extensions that it drops, which hold no values.
        warnings.filterwarnings("ignore", module="openpyxl")
        with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
            return _tables(book.worksheets, name, reading, kind)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything.
        message = f"is not a readable xlsx workbook ({type(error).__name__}); save it again, or as CSV"
        raise InputError(Problem(name, message)) from None


def _tables(sheets: list[Any], name: str, reading: Reading, kind: TableKind) -> list[Table]:
    titles = [printable(sheet.title) for sheet in sheets]
    if len(sheets) > _MOST_SHEETS:
        raise LimitError(Problem(name, f"has more sheets than the limit of {_MOST_SHEETS}"))
    if reading.sheet is not None and reading.sheet not in titles:
        message = f"is not a sheet of {name}, which has {listing(titles, 20)}"
        raise InputError(Problem("options.sheet", message, quoted(reading.sheet)))
    tables, unread = [], []
    for title, sheet in zip(titles, sheets, strict=True):
        where = f"{name}, sheet {title}" if len(sheets) > 1 else name
        wanted = reading.sheet in (None, title)
        if wanted and (table := find_table(where, _rows(sheet, where), kind)):
            tables.append(table)
        else:
            unread.append(title)
    for table in tables if unread else ():
        table.notes.append(say("sheets_not_read", file=name, sheets=first_few(unread, 20)))
    return tables


def _rows(sheet: Any, name: str) -> Iterator[Row]:
    # The size that a sheet declares is often wrong.
    sheet.reset_dimensions()
    count = 0
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        if (count := count + len(cells)) > MAX_CELLS or number > _EXCEL_ROWS:
            raise LimitError(Problem(name, f"spans more than the limit of {MAX_CELLS:,} cells"))
        if cells:
            yield number, [_text(cell) for cell in cells]


def _text(cell: Any) -> str:
    if cell.value is None:
        return ""
    # 12% is stored as 0.12.
    if cell.data_type == "n" and cell.number_format.endswith("%") and not cell.number_format.endswith("\\%"):
        return f"{cell.value * 100:.12g}%"
    return str(cell.value)
