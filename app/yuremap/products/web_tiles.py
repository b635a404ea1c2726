"""Web Mercator tiles of a map. A pixel takes the colour of the greatest cell that it touches."""

import io
import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from pathlib import Path

import numpy as np
import rasterio
from PIL import Image
from rasterio.windows import Window

from yuremap.model.arrays import Floats, Integers
from yuremap.model.lattice import Lattice
from yuremap.model.measures.steps import Steps
from yuremap.products.stored_map import lattice_of, read_band
from yuremap.shaking.exposure.finished_map import in_cells
from yuremap.shaking.tiles import TILE_SIZE

PIXELS = 256
MAX_ZOOM = 22


@dataclass(frozen=True)
class Header:
    """`lattice` describes the file's own cells only when `in_degrees`."""

    lattice: Lattice
    bands: tuple[str, ...]
    overviews: int
    in_degrees: bool
    credit: str | None


@lru_cache(maxsize=256)
def read_header(path: Path) -> Header:
    """The file must never change, as its blocks are cached too."""
    with rasterio.open(path, driver="GTiff") as raster:
        in_degrees, credit = raster.crs.to_epsg() == 4326, raster.tags().get("credit")
        return Header(lattice_of(raster), raster.descriptions, len(raster.overviews(1)), in_degrees, credit)


@lru_cache(maxsize=1024)
def greatest(path: Path, band: str) -> float:
    """The band's greatest value, which its smallest overview holds. NaN if the map is all water."""
    return float(np.fmax.reduce(_read_block(path, band, read_header(path).overviews, 0, 0), axis=None))


def tile_degrees(z: int, x: int, y: int, shares: Floats) -> tuple[Floats, Floats]:
    """The longitudes at these shares of the way across a tile, and the latitudes at those down it."""
    lat = np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * (y + shares) / 2**z))))
    return (x + shares) / 2**z * 360 - 180, lat


def render_tile(path: Path, band: str, legend: Steps, z: int, x: int, y: int) -> bytes:
    header, (lon, lat) = read_header(path), tile_degrees(z, x, y, np.arange(PIXELS + 1) / PIXELS)
    steps = np.zeros((PIXELS, PIXELS), dtype=np.uint8)
    # Unlike `Classes`, these can be a cache's key.
    plain = Steps(legend.edges, legend.colours, legend.labels)
    # A map across the 180th meridian has longitudes past it.
    for turn in (0, 360):
        across, down = in_cells(header.lattice, lon + turn, lat)
        if (
            across[-1] > 0
            and across[0] < header.lattice.width
            and down[-1] > 0
            and down[0] < header.lattice.height
        ):
            np.maximum(steps, _pixels(path, band, plain, across, down), out=steps)
    image, file = Image.fromarray(steps), io.BytesIO()
    image.putpalette(bytes.fromhex("".join(["000000", *legend.colours]).replace("#", "")))
    image.save(file, "PNG", transparency=0, compress_level=3)
    return file.getvalue()


def _pixels(path: Path, band: str, legend: Steps, across: Floats, down: Floats) -> Integers:
    """The steps of pixels whose edges lie at these positions, in cells."""
    header = read_header(path)
    cells_a_pixel = min(across[1] - across[0], float(np.median(np.diff(down))))
    level = min(max(math.floor(math.log2(cells_a_pixel)), 0), header.overviews)
    rows = _spans(down / 2**level, -(-header.lattice.height // 2**level))
    columns = _spans(across / 2**level, -(-header.lattice.width // 2**level))
    blocks = [
        range(spans.min() // TILE_SIZE, (spans.max() - 1) // TILE_SIZE + 1) for spans in (rows, columns)
    ]
    # The spare row and column are where the last span ends.
    window = np.zeros([len(along) * TILE_SIZE + 1 for along in blocks], dtype=np.uint8)
    for (down_by, row), (across_by, column) in product(*map(enumerate, blocks)):
        block = _block_steps(path, band, legend, level, row, column)
        window[down_by * TILE_SIZE :, across_by * TILE_SIZE :][: len(block), : block.shape[1]] = block
    for spans, along in zip((rows, columns), blocks, strict=True):
        ends = np.clip(spans.ravel() - along.start * TILE_SIZE, 0, len(window) - 1)
        window = (np.maximum.reduceat(window, ends)[::2] * (spans[:, :1] < spans[:, 1:])).T
    return window


def _spans(edges: Floats, count: int) -> Integers:
    """The first cell that each pixel touches, and the one after its last. They are equal beyond the map."""
    touched = np.column_stack([np.floor(edges[:-1] + 1e-9), np.ceil(edges[1:] - 1e-9)])
    spans: Integers = np.clip(touched, 0, count).astype(int)
    return spans


@lru_cache(maxsize=1024)
def _block_steps(path: Path, band: str, legend: Steps, level: int, row: int, column: int) -> Integers:
    return legend.of(_read_block(path, band, level, row, column))


def _read_block(path: Path, band: str, level: int, row: int, column: int) -> Floats:
    options = {"overview_level": level - 1} if level else {}
    with rasterio.open(path, driver="GTiff", **options) as raster:
        window = Window(column * TILE_SIZE, row * TILE_SIZE, TILE_SIZE, TILE_SIZE)
        return read_band(raster, read_header(path).bands, band, window=window)
