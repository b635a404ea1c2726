"""Tables too long to hold as text. The header is found as in any other, and the rest is read in chunks."""

import codecs
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from yuremap.formats.files.archives import Opener
from yuremap.formats.files.decoding import decode
from yuremap.formats.tables.delimited import find_separator, split_rows
from yuremap.formats.tables.kinds import TableKind
from yuremap.formats.tables.layout import HEADER_ROWS, find_table
from yuremap.formats.values.handwritten import decimal_marks, is_missing, parse_number
from yuremap.formats.values.untyped import as_number
from yuremap.messages import UnusableError
from yuremap.model.arrays import Floats, Mask
from yuremap.model.errors import InputError, Problem
from yuremap.model.text import quoted

_HEAD_BYTES = 2**16
_CHUNK_ROWS = 500_000


@dataclass(frozen=True)
class Head:
    headers: list[str]
    # None if there are no rows.
    first_row: int | None
    encoding: str
    separator: str


def read_head(opener: Opener, name: str, kind: TableKind) -> Head | None:
    with opener() as file:
        start = file.read(_HEAD_BYTES)
    wide = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if not wide and len(start) == _HEAD_BYTES:
        start = start[: max(start.rfind(b"\n"), start.rfind(b"\r")) + 1]
    text = decode(start, name)
    # The chunks need a separator of one byte that can mark an empty cell.
    if (separator := find_separator(text, name, kind)) is None or separator in " ，":
        return None
    rows = dict(
        row for row, _ in zip(split_rows(text, name, separator), range(2 * HEADER_ROWS), strict=False)
    )
    if (table := find_table(name, rows.items(), kind)) is None:
        return None
    for number, cells in rows.items():
        is_above = number < table.header_row and not cells[0].startswith("#")
        if is_above and sum(as_number(cell) is not None for cell in cells) > 1:
            raise InputError(Problem(f"{name}, row {number}", "holds numbers above the header"))
    unnamed = [""] * (len(rows[table.header_row]) - len(table.headers))
    fitting = (c for c in ("utf-8", "cp932", "euc_jp", "cp1252") if text.encode(c, "replace") in start)
    encoding = "utf-16" if wide else next(fitting, "cp932")
    return Head(table.headers + unnamed, table.rows[0][0] if table.rows else None, encoding, separator)


def read_chunks(
    opener: Opener, head: Head, columns: Mapping[str, int], *, as_text: bool = False
) -> Iterator[pd.DataFrame]:
    """The columns under these names, indexed by row number. A comment shows in the first of them."""
    if head.first_row is None:
        return
    names, key = {at: name for name, at in columns.items()}, next(iter(columns))
    with opener() as file:
        chunks = pd.read_csv(
            file,
            sep=head.separator,
            names=[names.get(at, str(at)) for at in range(len(head.headers))],
            index_col=False,
            skiprows=head.first_row - 1,
            skipinitialspace=True,
            skip_blank_lines=False,
            dtype=str if as_text else None,
            na_values=["-"],
            encoding=head.encoding,
            chunksize=_CHUNK_ROWS,
            low_memory=False,
        )
        for chunk in chunks:
            rows = chunk[list(columns)].set_axis(chunk.index + head.first_row).dropna(how="all")
            if not pd.api.types.is_numeric_dtype(rows[key]):
                rows = rows[~rows[key].astype(str).str.startswith(("#", "※"))]
            if len(rows):
                yield rows


def read_numbers(
    column: "pd.Series[str]",
    name: str,
    wanted: str,
    *,
    marks: set[str] | None = None,
    named: Callable[[str], float | None] | None = None,
) -> Floats:
    """NaN where a cell is missing. Only what is no plain number goes to the slow parser, or to `named`."""
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(float)
    text = column.astype("string").str.strip()
    numbers: Floats = pd.to_numeric(text, errors="coerce").to_numpy(float, na_value=np.nan, copy=True)
    is_odd = np.isnan(numbers) & text.notna().to_numpy()
    odd = [cell for cell in text[is_odd].unique() if not is_missing(cell)]
    marks, parsed = marks or decimal_marks(odd), {}
    for cell in odd:
        parsed[cell] = named(cell) if named else None
        with suppress(UnusableError):
            parsed[cell] = parse_number(cell, marks, {})
    numbers[is_odd] = text[is_odd].map(parsed).to_numpy(float, na_value=np.nan)
    refuse(np.isnan(numbers) & text.isin(odd).to_numpy(bool), column, name, f"is not {wanted}")
    return numbers


def refuse(wrong: Mask, column: "pd.Series[str]", name: str, message: str) -> None:
    for at in np.flatnonzero(wrong)[:1]:
        value = str(column.iloc[at]).removesuffix(".0")
        raise InputError(Problem(f"{name}, row {column.index[at]}", message, quoted(value)))
