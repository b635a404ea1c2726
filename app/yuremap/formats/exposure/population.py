"""Where people live: a GeoTIFF of people per cell, or a table by mesh code such as the census's."""

import io
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from pyproj import Transformer
from pyproj.exceptions import ProjError
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import MemoryFile
from rasterio.windows import Window

from yuremap.formats.files.archives import Allowance, is_archive, unpack
from yuremap.formats.files.document import OLE_START, Content, Document
from yuremap.formats.files.reading import Reading
from yuremap.formats.ground.mesh_csv import MESH_CODE
from yuremap.formats.tables.kinds import TableKind
from yuremap.formats.tables.layout import SUMMARY
from yuremap.formats.tables.streamed import read_chunks, read_head, read_numbers, refuse
from yuremap.formats.values.untyped import plain
from yuremap.messages import Message, first_few, say
from yuremap.model.arrays import Floats
from yuremap.model.assets import People
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.mesh_table import mesh_cells
from yuremap.model.text import listing, quoted

MAX_RASTER_CELLS = 200_000_000
_CELLS_AT_ONCE = 1_000_000
_ARCHIVE_BYTES = 64 * 2**20
_MOST_IN_A_CELL = 1e8
_TIFF_STARTS = (b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+")
_COUNT = ("population", "people", "pop", "人口", "人口総数", "総人口")
_PEOPLE = TableKind({"code": MESH_CODE, "count": _COUNT}, values=frozenset({"code"}), least_fields=1)


def read_population(document: Document, notes: list[Message]) -> Iterator[People]:
    """The people of a file, or of every table and GeoTIFF in an archive, as the census is downloaded."""
    if not is_archive(document.content):
        yield from _of_file(document, notes)
        return
    members = unpack(document, Allowance(_ARCHIVE_BYTES))
    wanted = [member for member in members if _may_hold_people(member)] or members[:1]
    if not wanted:
        raise InputError(Problem(document.name, "is an empty archive"))
    if skipped := [member.name for member in members if member not in wanted]:
        notes.append(say("files_ignored", files=first_few(skipped, 20)))
    for member in wanted:
        yield from _of_file(member, notes)


def _may_hold_people(member: Document) -> bool:
    """Notes and definitions come with a download. A CSV is never one, so a faulty one is an error."""
    if member.content.startswith(_TIFF_STARTS) or member.name.lower().endswith((".csv", ".tsv")):
        return True
    with suppress(InputError):
        head = read_head(partial(io.BytesIO, member.content), member.name, _PEOPLE)
        return head is not None and "code" in _PEOPLE.columns(head.headers)
    return member.name.lower().rpartition("/")[2].startswith("tbl")


def _of_file(document: Document, notes: list[Message]) -> Iterator[People]:
    if document.content.startswith(_TIFF_STARTS):
        return _of_raster(document)
    if document.content.startswith((b"PK\x03\x04", OLE_START)):
        raise InputError(Problem(document.name, "is a workbook; save it as CSV"))
    return _of_mesh_table(document, notes)


def _of_raster(document: Document) -> Iterator[People]:
    try:
        with MemoryFile(document.content) as file:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", NotGeoreferencedWarning)
                raster = file.open(driver="GTiff")
            with raster:
                yield from _raster_strips(raster, document.name)
    except (RasterioError, ProjError):
        raise InputError(Problem(document.name, "is not a readable GeoTIFF on a known system")) from None


def _raster_strips(raster: Any, name: str) -> Iterator[People]:
    if not raster.crs or raster.transform.is_identity or raster.count != 1:
        raise InputError(Problem(name, "needs a coordinate system, and one band of people per cell"))
    if raster.width * raster.height > MAX_RASTER_CELLS or raster.width > _CELLS_AT_ONCE:
        raise LimitError(Problem(name, f"has more than the limit of {MAX_RASTER_CELLS:,} cells; crop it"))
    to_degrees = Transformer.from_crs(raster.crs.to_wkt(), 4326, always_xy=True)

    def degrees(columns: Floats, rows: Floats) -> Floats:
        # The extra point keeps pyproj from taking a single point for a scalar.
        points = np.array([np.append(columns, 0), np.append(rows, 0), np.ones(len(rows) + 1)])
        x, y = np.reshape(raster.transform[:6], (2, 3)) @ points
        return np.array(to_degrees.transform(x, y))[:, :-1]

    step = _CELLS_AT_ONCE // raster.width
    for top in range(0, raster.height, step):
        window = Window(0, top, raster.width, min(step, raster.height - top))
        stored = raster.read(1, window=window, masked=True, out_dtype="float64")
        counts = np.nan_to_num((stored * raster.scales[0] + raster.offsets[0]).filled(0))
        if (wrong := counts[(counts < 0) | (counts > _MOST_IN_A_CELL)]).size:
            raise InputError(Problem(name, f"holds {wrong[0]:g} people in a cell; declare it as no-data"))
        rows, columns = np.nonzero(counts)
        x, y = columns + 0.5, rows + top + 0.5
        centre = degrees(x, y)
        sides = np.array([degrees(x + 1, y) - centre, degrees(x, y + 1) - centre])
        width, height = np.hypot(*((sides + 180) % 360 - 180))
        if not np.isfinite(width + height).all() or (np.abs(centre[1]) > 90).any():
            raise InputError(Problem(name, "has people in cells that are nowhere on Earth"))
        yield People(centre[0], centre[1], width, height, counts[rows, columns])


def _of_mesh_table(document: Document, notes: list[Message]) -> Iterator[People]:
    content = Content(document, Reading())
    name, text = document.name, content.text
    notes += content.notes
    opener = partial(io.BytesIO, text.encode())
    head = read_head(opener, name, _PEOPLE)
    if head is None or len(columns := _PEOPLE.columns(head.headers)) < 2:
        headers = head.headers if head else text[:200].splitlines()[:1]
        found = listing([quoted(header) for header in headers], 10) or "none"
        raise InputError(Problem(name, f"needs columns named mesh and population, and has {found}"))
    try:
        chunks = list(read_chunks(opener, head, columns, as_text=True))
    except pd.errors.ParserError as error:
        raise InputError(Problem(name, f"cannot be read: {error}")) from None
    table = pd.concat(chunks) if chunks else pd.DataFrame(columns=[*columns], dtype=str)
    # A spreadsheet may have made the codes numbers.
    codes = table["code"].fillna("").map(plain).str.removesuffix(".0")
    is_total = codes.str.fullmatch(SUMMARY.pattern, case=False)
    notes += [say("summary_row_left_out", row=row, file=name) for row in table.index[is_total][:10]]
    table, codes = table[~is_total], codes[~is_total]
    if table.empty:
        raise InputError(Problem(name, "has no rows under its header"))
    digits = min(max(len(codes.iloc[0]), 8), 11)
    not_a_code = f"is not a mesh code of {digits} digits; all must have one length, from 8 to 11"
    refuse(~codes.str.fullmatch(f"[0-9]{{{digits}}}").to_numpy(bool), codes, name, not_a_code)
    north, east, valid = mesh_cells(codes.to_numpy().astype(np.int64), digits)
    refuse(~valid, codes, name, not_a_code)
    if head.separator != ",":
        _refuse_thousands_points(table["count"], name)
    # People are whole, so a comma marks thousands.
    people = read_numbers(table["count"], name, "a count of people", marks={"."})
    refuse((people < 0) | (people > _MOST_IN_A_CELL), table["count"], name, "is not a count of people")
    unknown = np.isnan(people)
    if unknown.any():
        notes.append(say("population_counts_missing", file=name, count=unknown.sum()))
    if repeats := int(codes.duplicated().sum()):
        notes.append(say("population_meshes_repeated", file=name, count=repeats))
    width, height = (
        np.full(len(people), 1 / (cells_a_degree * 2 ** (digits - 8))) for cells_a_degree in (80, 120)
    )
    yield People((east + 0.5) * width, (north + 0.5) * height, width, height, np.nan_to_num(people))


def _refuse_thousands_points(counts: "pd.Series[str]", name: str) -> None:
    """Modelled counts have fractions, but not always of three digits."""
    dotted = counts[counts.str.contains(".", regex=False, na=False)]
    doubtful = dotted.str.fullmatch(r"\s*[1-9][0-9]{0,2}(?:\.[0-9]{3})+\s*").to_numpy(bool)
    if doubtful.all():
        refuse(doubtful, dotted, name, "could have a decimal point or a thousands mark; write it without one")
