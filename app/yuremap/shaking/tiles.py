"""A map, evaluated tile by tile so that memory does not grow with its area."""

import os
from collections import Counter, deque
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from yuremap.kriging.expansion import Expansion
from yuremap.kriging.patch import Patch
from yuremap.model.arrays import Floats
from yuremap.model.grid import UNCOVERED, WATER
from yuremap.model.lattice import Lattice
from yuremap.shaking.fitted import Shaking

TILE_SIZE = 256
# Each region folds the whole system down once, for all of its tiles.
_REGION_SIZE = 4 * TILE_SIZE
_THREADS = min(4, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)

_Expansions = Mapping[str, Expansion]


@dataclass(frozen=True)
class Tile:
    """`bands` is float32: band, row, column. `origins` counts the cells by where their AVS30 came from."""

    rows: range
    columns: range
    bands: Floats
    origins: Counter[int]


def evaluate_tiles(shaking: Shaking, lattice: Lattice) -> Iterator[Tile]:
    """Every tile of the lattice. A few are computed ahead, on other threads."""
    with ThreadPoolExecutor(_THREADS) as pool:
        ahead: deque[Future[Tile]] = deque()
        for patch, expansions in _tile_patches(shaking, lattice):
            ahead.append(pool.submit(_evaluate, shaking, lattice, patch, expansions))
            if len(ahead) > 2 * _THREADS:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()


def _tile_patches(shaking: Shaking, lattice: Lattice) -> Iterator[tuple[Patch, _Expansions]]:
    """Each tile, with the expansions of a patch that holds it."""

    def locate(rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
        return shaking.trend.source.frame.project(lattice.longitudes(columns), lattice.latitudes(rows))

    for region in Patch.cover(lattice.height, lattice.width, _REGION_SIZE, locate):
        whole = {name: Expansion.of(layer.kriging, region) for name, layer in shaking.field.layers.items()}
        for quarter in region.parts(2 * TILE_SIZE):
            narrowed = {name: expansion.narrow(quarter) for name, expansion in whole.items()}
            for patch in quarter.parts(TILE_SIZE):
                yield patch, narrowed


def _evaluate(shaking: Shaking, lattice: Lattice, patch: Patch, expansions: _Expansions) -> Tile:
    x, y = (array.astype(np.float32) for array in patch.coordinates())
    lon, lat = lattice.longitudes(patch.columns), lattice.latitudes(patch.rows)
    avs30, origin = shaking.network.soil.at_cells(lon, lat, x, y)
    counts = np.bincount(origin.ravel() - UNCOVERED)
    origins = Counter({index + UNCOVERED: int(count) for index, count in enumerate(counts) if count})
    land = origin != WATER
    if not land.any():
        empty = np.full((len(shaking.bands), *patch.shape), np.nan, dtype=np.float32)
        return Tile(patch.rows, patch.columns, empty, origins)
    places = shaking.locate(lon[None, :], lat[:, None], x, y, avs30)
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
