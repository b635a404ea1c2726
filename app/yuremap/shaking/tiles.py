"""A map, evaluated tile by tile so that memory does not grow with its area."""

from collections import Counter, deque
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from yuremap.kriging.blocks import Blocks
from yuremap.kriging.cells import at_cells, block_side
from yuremap.kriging.cores import CORES
from yuremap.kriging.expansion import Expansion, order_for_cells
from yuremap.kriging.patch import Patch
from yuremap.model.arrays import Floats, Integers
from yuremap.model.grid import UNCOVERED, WATER
from yuremap.model.lattice import Lattice
from yuremap.shaking.fitted import Shaking

TILE_SIZE = 256
# Each region folds the whole system down once, for all of its tiles.
_REGION_SIZE = 4 * TILE_SIZE

_Expansions = Mapping[str, Expansion]


@dataclass(frozen=True)
class Tile:
    """`bands` is float32: band, row, column. `origins` counts the cells by where their AVS30 came from."""

    rows: range
    columns: range
    bands: Floats
    origins: Counter[int]


@dataclass(frozen=True)
class _Work:
    """A tile, with its ground from the grids and the expansions of a patch that holds it."""

    patch: Patch
    lon: Floats
    lat: Floats
    avs30: Floats
    origin: Integers
    expansions: _Expansions


def evaluate_tiles(shaking: Shaking, lattice: Lattice) -> Iterator[Tile]:
    """Every tile of the lattice. A few are computed ahead, on other threads."""
    # The caller's thread has a core's work too: it reads the ground, expands regions and compresses.
    with ThreadPoolExecutor(max(1, CORES - 1)) as pool:
        ahead: deque[Future[Tile]] = deque()
        for work in _tile_work(shaking, lattice):
            ahead.append(pool.submit(_evaluate, shaking, work))
            if len(ahead) > 2 * CORES:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()


def _tile_work(shaking: Shaking, lattice: Lattice) -> Iterator[_Work]:
    """A patch is expanded only once land is met in it."""

    def locate(rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
        return shaking.trend.source.frame.project(lattice.longitudes(columns), lattice.latitudes(rows))

    layers = shaking.field.layers
    order = max(order_for_cells(each.kriging) for each in layers.values())
    for region in Patch.cover(lattice.height, lattice.width, _REGION_SIZE, locate, order):
        whole: _Expansions | None = None
        for quarter in region.parts(2 * TILE_SIZE):
            lon, lat = lattice.longitudes(quarter.columns), lattice.latitudes(quarter.rows)
            # For four tiles at once, since each call of NumPy here holds up the thread that computes.
            avs30, origin = shaking.network.soil.from_grids(lon, lat)
            narrowed: _Expansions = {}
            if (origin != WATER).any():
                whole = whole or {
                    name: Expansion.for_cells(each.kriging, region) for name, each in layers.items()
                }
                narrowed = {name: each.narrow(quarter).rounded() for name, each in whole.items()}
            for patch in quarter.parts(TILE_SIZE):
                rows, columns = window = quarter.window(patch)
                yield _Work(patch, lon[columns], lat[rows], avs30[window], origin[window], narrowed)


def _evaluate(shaking: Shaking, work: _Work) -> Tile:
    patch, expansions = work.patch, work.expansions
    bands = np.full((len(shaking.bands), *patch.shape), np.nan, dtype=np.float32)
    if not (land := work.origin != WATER).any():
        return Tile(patch.rows, patch.columns, bands, Counter({WATER: work.origin.size}))
    x, y = (array.astype(np.float32) for array in patch.coordinates())
    avs30 = shaking.network.soil.with_soundings(work.avs30, work.origin, x, y)
    counts = np.bincount(work.origin.ravel() - UNCOVERED)
    origins = Counter({index + UNCOVERED: int(count) for index, count in enumerate(counts) if count})
    blocks = Blocks.holding(patch, land, max(map(block_side, expansions.values())))
    places = shaking.locate(work.lon[None, :], work.lat[:, None], x, y, avs30, blocks.gather)
    kriged = {
        name: at_cells(expansion, blocks, shaking.field.features(name, places))
        for name, expansion in expansions.items()
    }
    stacked = shaking.to_bands(shaking.field.combine(places, kriged), places)
    for band, values in zip(bands, stacked.values(), strict=True):
        blocks.scatter(values, band)
    return Tile(patch.rows, patch.columns, _rounded(bands), origins)


def _rounded(values: Floats) -> Floats:
    """To 16 significant bits, within 0.002 %. The last byte is noise, and would be a third of the file."""
    bits = values.view(np.uint32)
    bits += 0x80
    bits &= 0xFFFFFF00
    return values
