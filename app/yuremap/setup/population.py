"""Installs population: the census by first-level mesh, and the operator's own."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from rasterio.features import shapes
from rasterio.transform import Affine
from scipy import ndimage

from yuremap.formats.exposure.population import read_population
from yuremap.formats.files.archives import Allowance, is_archive, unpack
from yuremap.formats.files.decoding import decode
from yuremap.formats.files.document import Document
from yuremap.formats.files.folders import load
from yuremap.formats.files.replacing import replacing
from yuremap.geography.packed import DamagedDataError
from yuremap.geography.population import OWN, Part, packed_part, population_folder, read_part
from yuremap.messages import Message
from yuremap.model.assets import People
from yuremap.model.errors import InputError, LimitError, Problem

CENSUS_CREDIT = "Population: census grid statistics, Statistics Bureau of Japan (e-Stat)"
CENSUS_HEADER = re.compile(rb"KEY_CODE.*,\"?T[0-9]{9}")
# The first-level meshes that have inhabited land: each row of meshes, and its columns.
_ROWS = {
    36: "22-24 53", 37: "24-25 41", 38: "31", 39: "26-28 42", 40: "27-28 42", 41: "28-29", 42: "29-30",
    43: "29", 44: "29", 45: "29-31", 46: "29-31", 47: "29-31", 48: "28-31 39", 49: "28-34 39",
    50: "29-36 39", 51: "29-39", 52: "29 31-40", 53: "32-40", 54: "32-33 35-40", 55: "36-41", 56: "36-41",
    57: "38-41", 58: "39-41", 59: "39-42", 60: "39-41", 61: "39-41", 62: "39-41 43", 63: "39-43",
    64: "39-45", 65: "40-45", 66: "41-45", 67: "40-42", 68: "40-42",
}  # fmt: skip
MESHES = tuple(
    f"{row}{column}"
    for row, spans in _ROWS.items()
    for span in spans.split()
    for column in range(int(span[:2]), int(span[-2:]) + 1)
)
_LARGEST_BYTES = 512 * 2**20
_MOST_CELLS = 20_000_000
# A list of inhabited cells is taken to cover the gaps between them, up to twice this many cells wide.
_GAP_CELLS = 3
_COARSEST_SIDE = 4000


def installed_part(data_dir: Path, key: str) -> Part | None:
    with suppress(DamagedDataError):
        part = read_part(population_folder(data_dir) / f"{key}.npz")
        part.cells()
        return part
    return None


def read_census(path: Path, notes: list[Message]) -> dict[str, People] | None:
    """The file's tables by first-level mesh, or None unless each is the census of a whole one."""
    document, tables = load(path, _LARGEST_BYTES), {}
    files = unpack(document, Allowance(_LARGEST_BYTES)) if is_archive(document.content) else [document]
    for file in (file for file in files if CENSUS_HEADER.search(file.content[:4096])):
        # It holds no names, so its encoding is worth no warning.
        text = decode(file.content, file.name)
        cells = _gathered([Document(file.name, text.encode())], notes)
        meshes = np.unique(np.floor(cells.lat * 1.5) * 100 + np.floor(cells.lon) - 100)
        # A table of one prefecture has two digits in its name, and leaves out the neighbours.
        if len(meshes) > 1 or re.search(r"tblT[0-9]{6}[A-Z][0-9]{2}\.", file.name):
            return None
        tables[f"{meshes[0]:.0f}"] = cells
    return tables or None


def keep_census(mesh: str, cells: People, data_dir: Path) -> None:
    """A finer table of the mesh stays."""
    old = installed_part(data_dir, mesh)
    if old is None or cells.width.max() <= old.cell_degrees:
        south, west = int(mesh[:2]), int(mesh[2:]) + 100
        _keep(
            mesh, cells, shapely.box(west, south / 1.5, west + 1, (south + 1) / 1.5), CENSUS_CREDIT, data_dir
        )


def install_own(paths: Sequence[Path], credit: str, data_dir: Path, notes: list[Message]) -> float:
    """These files, added together, replace the operator's population. Returns how many people they hold."""
    cells = _gathered((load(path, _LARGEST_BYTES) for path in paths), notes)
    _keep(OWN, cells, _coverage(cells), credit, data_dir)
    return float(cells.count.sum())


def _keep(key: str, cells: People, coverage: Any, credit: str, data_dir: Path) -> None:
    with replacing(population_folder(data_dir) / f"{key}.npz") as file:
        file.write(packed_part(cells, coverage, credit))


def _gathered(documents: Iterable[Document], notes: list[Message]) -> People:
    pieces, count, name = [], 0, ""
    for document in documents:
        name = document.name
        for piece in read_population(document, notes):
            if (count := count + len(piece.count)) > _MOST_CELLS:
                raise LimitError(
                    Problem(name, f"passes the limit of {_MOST_CELLS:,} inhabited cells; crop it")
                )
            pieces.append(
                np.array([(piece.lon + 180) % 360 - 180, piece.lat, piece.width, piece.height, piece.count])
            )
    if not count:
        raise InputError(Problem(name, "has no cell with people"))
    return People(*np.concatenate(pieces, axis=1))


def _coverage(cells: People) -> Any:
    """The listed cells, the small gaps between them, and whatever they enclose."""
    west, south = (cells.lon - cells.width / 2).min(), (cells.lat - cells.height / 2).min()
    across = max(cells.width.max(), 1 / 80, np.ptp(cells.lon) / _COARSEST_SIDE)
    up = max(cells.height.max(), 1 / 120, np.ptp(cells.lat) / _COARSEST_SIDE)
    margin = _GAP_CELLS + 1
    rows, columns = ((cells.lat - south) // up).astype(int), ((cells.lon - west) // across).astype(int)
    listed = np.zeros((rows.max() + 1, columns.max() + 1), dtype=bool)
    listed[rows, columns] = True
    closed = ndimage.binary_closing(np.pad(listed, margin), np.ones((3, 3), bool), iterations=_GAP_CELLS)
    covered = ndimage.binary_fill_holes(closed)
    transform = Affine(across, 0, west - margin * across, 0, up, south - margin * up)
    outlines = shapes(covered.astype(np.uint8), mask=covered, transform=transform)
    return shapely.union_all([shapely.geometry.shape(outline) for outline, _ in outlines])
