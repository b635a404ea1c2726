"""Tables by mesh code: J-SHIS's surface ground, and any CSV with a code and a value. Read in chunks."""

import codecs
import csv
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from yuremap.formats.files.decoding import decode
from yuremap.formats.ground.archives import UNREADABLE, Opener, members
from yuremap.formats.ground.fields import find_column
from yuremap.ground.landform import class_code
from yuremap.model.arrays import Floats, Mask
from yuremap.model.errors import InputError, Problem
from yuremap.model.mesh_table import RESOLUTION_BY_DIGITS, MeshTable, mesh_cells
from yuremap.model.text import listing, quoted

_CODE = ("code", "mesh", "meshcode", "meshid", "メッシュコード", "メッシュ")
COLUMNS = {
    "avs30": ("avs30", "avs", "vs30"),
    "class": ("jcode", "class", "landform", "landformclass", "微地形区分", "微地形", "地形分類"),
    "elevation": ("elevation", "elevationm", "elev", "height", "ev", "標高", "平均標高"),
    "slope": ("slope", "傾斜"),
    "mountain_km": ("mountainkm", "mountaindistance", "dm", "distance", "distancekm"),
}
_CHUNK_ROWS = 500_000


@dataclass(frozen=True)
class MeshFile:
    table: MeshTable
    is_jshis: bool
    # The quantities in COLUMNS that the file has.
    quantities: frozenset[str]


@dataclass(frozen=True)
class _Head:
    names: list[str]
    lines: int
    encoding: str
    delimiter: str


def read_mesh_table(path: Path, quantity: str) -> MeshFile:
    """One column of a CSV, or of all those in a folder or zip."""
    table, digits, heads = None, 0, []
    for name, opener in members(path):
        if not name.lower().endswith((".csv", ".tsv", ".zip")) and name != path.name:
            continue
        try:
            with opener() as file:
                heads.append(head := _head(file, name))
            for rows in _chunks(opener, head, quantity, name):
                codes = _numbers(rows["code"], name, "a mesh code")
                digits = digits or len(f"{codes[0]:.0f}")
                wanted = f"a mesh code of {digits if digits in RESOLUTION_BY_DIGITS else '8, 9 or 10'} digits"
                unfit = ~(np.abs(codes) < 1e11) | (codes != np.floor(codes))
                _refuse(unfit | (digits not in RESOLUTION_BY_DIGITS), rows["code"], name, f"is not {wanted}")
                north, east, valid = mesh_cells(codes.astype(np.int64), digits)
                _refuse(~valid, rows["code"], name, f"is not {wanted}")
                table = table or MeshTable(RESOLUTION_BY_DIGITS[digits])
                values = _numbers(rows["value"], name, "a class" if quantity == "class" else "a number")
                _refuse(table.add(north, east, values), rows["code"], name, "stands twice, with two values")
        except (*UNREADABLE, UnicodeError, csv.Error, pd.errors.ParserError) as error:
            raise InputError(Problem(name, f"cannot be read: {error}")) from None
    if table is None:
        raise InputError(Problem(str(path), "has no CSV rows with a mesh code"))
    present = (
        q for q, names in COLUMNS.items() if all(find_column(h.names, names) is not None for h in heads)
    )
    is_jshis = any({"CODE", "JCODE", "AVS"} <= {name.upper() for name in head.names} for head in heads)
    return MeshFile(table, is_jshis, frozenset(present))


def _head(file: IO[bytes], name: str) -> _Head:
    """The header is the first line with a code column. J-SHIS puts it in the last of its comments."""
    start = file.read(2**16)
    wide = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    start = start if wide or len(start) < 2**16 else start[: start.rfind(b"\n") + 1]
    text = decode(start, name)
    encoding = "utf-16" if wide else "utf-8-sig" if text.encode() in start else "cp932"
    for number, line in enumerate(text.splitlines(), start=1):
        delimiter = max(",\t;", key=line.count)
        names = [cell.strip() for cell in next(csv.reader([line.lstrip("# ")], delimiter=delimiter), [])]
        if len(names) > 1 and find_column(names, _CODE) is not None:
            return _Head(names, number, encoding, delimiter)
        if line.strip() and not line.startswith("#"):
            break
    raise InputError(Problem(name, "needs a header with a column of mesh codes, named mesh or CODE"))


def _chunks(opener: Opener, head: _Head, quantity: str, name: str) -> Iterator[pd.DataFrame]:
    """The columns `code` and `value`, indexed by line number."""
    code, value = find_column(head.names, _CODE), find_column(head.names, COLUMNS[quantity])
    if code is None or value is None:
        found = listing([quoted(column) for column in head.names], 10)
        raise InputError(Problem(name, f"needs a column named {COLUMNS[quantity][0]}, and has {found}"))
    names = [{code: "code", value: "value"}.get(at, str(at)) for at in range(len(head.names))]
    with opener() as file:
        chunks = pd.read_csv(
            file,
            sep=head.delimiter,
            names=names,
            index_col=False,
            skiprows=head.lines,
            skipinitialspace=True,
            skip_blank_lines=False,
            na_values=["-"],
            encoding=head.encoding,
            chunksize=_CHUNK_ROWS,
            low_memory=False,
        )
        for chunk in chunks:
            rows = chunk[["code", "value"]].set_axis(chunk.index + head.lines + 1).dropna(how="all")
            if not pd.api.types.is_numeric_dtype(rows["code"]):
                rows = rows[~rows["code"].astype(str).str.startswith("#")]
            if len(rows):
                yield rows


def _numbers(column: "pd.Series[str]", name: str, wanted: str) -> Floats:
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(float)
    text = column.astype("string").str.strip()
    text = text.mask(text.isin(["-", ""]))
    numbers: Floats = pd.to_numeric(text, errors="coerce").to_numpy(float, na_value=np.nan)
    if wanted == "a class":
        named = text.map({label: class_code(label) for label in text.dropna().unique()})
        numbers = np.where(np.isnan(numbers), named.to_numpy(float, na_value=np.nan), numbers)
    _refuse(np.isnan(numbers) & text.notna().to_numpy(), column, name, f"is not {wanted}")
    return numbers


def _refuse(wrong: Mask, column: "pd.Series[str]", name: str, message: str) -> None:
    for at in np.flatnonzero(wrong)[:1]:
        value = str(column.iloc[at]).removesuffix(".0")
        raise InputError(Problem(f"{name}, row {column.index[at]}", message, quoted(value)))
