"""A map, evaluated tile by tile so that memory does not grow with its area."""

from collections import Counter, deque
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from yuremap.kriging.cholesky import CORES
from yuremap.kriging.expansion import Expansion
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
    # None for a tile that is all water.
    expansions: _Expansions | None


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
    for region in Patch.cover(lattice.height, lattice.width, _REGION_SIZE, locate):
        whole: _Expansions | None = None
        for quarter in region.parts(2 * TILE_SIZE):
            narrowed: _Expansions | None = None
            for patch in quarter.parts(TILE_SIZE):
                lon, lat = lattice.longitudes(patch.columns), lattice.latitudes(patch.rows)
                avs30, origin = shaking.network.soil.from_grids(lon, lat)
                if has_land := (origin != WATER).any():
                    whole = whole or {
                        name: Expansion.for_cells(each.kriging, region) for name, each in layers.items()
                    }
                    narrowed = narrowed or {name: each.narrow(quarter) for name, each in whole.items()}
                yield _Work(patch, lon, lat, avs30, origin, narrowed if has_land else None)


def _evaluate(shaking: Shaking, work: _Work) -> Tile:
    patch, expansions = work.patch, work.expansions
    if expansions is None:
        empty = np.full((len(shaking.bands), *patch.shape), np.nan, dtype=np.float32)
        return Tile(patch.rows, patch.columns, empty, Counter({WATER: work.origin.size}))
    x, y = (array.astype(np.float32) for array in patch.coordinates())
    avs30, land = shaking.network.soil.with_soundings(work.avs30, work.origin, x, y), work.origin != WATER
    counts = np.bincount(work.origin.ravel() - UNCOVERED)
    origins = Counter({index + UNCOVERED: int(count) for index, count in enumerate(counts) if count})
    places = shaking.locate(work.lon[None, :], work.lat[:, None], x, y, avs30)
    kriged = {
        name: expansion.narrow(patch).evaluate(shaking.field.features(name, places), land)
        for name, expansion in expansions.items()
    }
    bands = shaking.to_bands(shaking.field.combine(places, kriged), places)
    return Tile(
        patch.rows, patch.columns, _rounded(np.stack(list(bands.values()), dtype=np.float32)), origins
    )


def _rounded(values: Floats) -> Floats:
    """To 16 significant bits, within 0.002 %. The last byte is noise, and would be a third of the file."""
    bits = values.view(np.uint32)
    bits += 0x80
    bits &= 0xFFFFFF00
    return values
