"""Excel workbooks (xlsx and xls)."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import Any

from yuremap.formats.files.document import OLE_START, UnknownFormError
from yuremap.formats.files.reading import Reading
from yuremap.formats.tables.kinds import TableKind
from yuremap.formats.tables.layout import MAX_CELLS, Row, Table, check_size, find_table
from yuremap.messages import first_few, say
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.text import listing, printable, quoted

MAX_UNPACKED_BYTES = 128 * 2**20
_MOST_SHEETS = 100
_EXCEL_ROWS = 2**20


def is_workbook(data: bytes) -> bool:
    if data.startswith(OLE_START):
        return True
    # A zip's index, at its end, holds its members' names as they are.
    return data.startswith(b"PK\x03\x04") and b"xl/workbook" in data[data.rfind(b"PK\x03\x04") :]


def read_sheets(data: bytes, name: str, reading: Reading, kind: TableKind) -> list[Table]:
    """The table of each sheet that has one, or of the sheet that was asked for."""
    if data.startswith(OLE_START):
        return _of_xls(data, name, reading, kind)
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
            sheets = [(sheet.title, partial(_rows, sheet)) for sheet in book.worksheets]
            return _tables(sheets, name, reading, kind)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything.
        message = f"is not a readable xlsx workbook ({type(error).__name__}); save it again, or as CSV"
        raise InputError(Problem(name, message)) from None


def _of_xls(data: bytes, name: str, reading: Reading, kind: TableKind) -> list[Table]:
    import xlrd

    try:
        with xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True, formatting_info=True
        ) as book:
            sheets = [(title, partial(_xls_rows, book, at)) for at, title in enumerate(book.sheet_names())]
            return _tables(sheets, name, reading, kind)
    except InputError:
        raise
    except Exception:  # Word's files and protected workbooks start in the same way.
        message = "is a protected or damaged Excel file, or none; save it as xlsx or CSV"
        raise UnknownFormError(Problem(name, message)) from None


def _xls_rows(book: Any, index: int, name: str) -> Iterator[Row]:
    import xlrd

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return _number(
                int(cell.value) if cell.value.is_integer() else cell.value, shown.format_str if shown else ""
            )
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        return str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    sheet = book.sheet_by_index(index)
    check_size(name, sheet.nrows, sheet.ncols)
    for number in range(sheet.nrows):
        yield number + 1, [text(cell) for cell in sheet.row(number)]
    book.unload_sheet(index)


def _tables(
    sheets: Sequence[tuple[str, Callable[[str], Iterator[Row]]]], name: str, reading: Reading, kind: TableKind
) -> list[Table]:
    titles = [printable(title) for title, _ in sheets]
    if len(sheets) > _MOST_SHEETS:
        raise LimitError(Problem(name, f"has more sheets than the limit of {_MOST_SHEETS}"))
    if reading.sheet is not None and reading.sheet not in titles:
        message = f"is not a sheet of {name}, which has {listing(titles, 20)}"
        raise InputError(Problem("options.sheet", message, quoted(reading.sheet)))
    tables, unread = [], []
    for title, (_, rows) in zip(titles, sheets, strict=True):
        where = f"{name}, sheet {title}" if len(sheets) > 1 else name
        wanted = reading.sheet in (None, title)
        if wanted and (table := find_table(where, rows(where), kind)):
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
    return _number(cell.value, cell.number_format) if cell.data_type == "n" else str(cell.value)


def _number(value: float, shown_as: str) -> str:
    # 12% is stored as 0.12.
    return f"{value * 100:.12g}%" if shown_as.endswith("%") and not shown_as.endswith("\\%") else str(value)
