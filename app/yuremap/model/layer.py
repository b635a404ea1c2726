"""A quantity spread over the ground, such as elevation or landform class, whatever file it came from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from yuremap.model.arrays import Floats
from yuremap.model.lattice import CELLS_PER_DEGREE, Lattice

Bounds = tuple[float, float, float, float]
TILE = 512


class Layer(Protocol):
    @property
    def cell_m(self) -> float: ...

    @property
    def bounds(self) -> Bounds:
        """West, south, east, north."""

    def block(self, lon: Floats, lat: Floats) -> Floats:
        """Values under evenly spaced columns (west first) and rows (north first). NaN is no data."""


@dataclass(frozen=True)
class Computed:
    """A layer that is a function of its columns' longitudes and its rows' latitudes."""

    block: Callable[[Floats, Floats], Floats]
    bounds: Bounds
    cell_m: float


def constant_layer(value: float) -> Layer:
    return Computed(lambda lon, lat: np.full((len(lat), len(lon)), value), (-360, -90, 360, 90), 1000)


def centres(lattice: Lattice) -> tuple[Floats, Floats]:
    return lattice.longitudes(range(lattice.width)), lattice.latitudes(range(lattice.height))


def tiles(lattice: Lattice) -> Iterator[tuple[int, int, Lattice]]:
    """Square parts of a lattice, each with its first row and column."""
    for row in range(0, lattice.height, TILE):
        for column in range(0, lattice.width, TILE):
            size = min(TILE, lattice.width - column), min(TILE, lattice.height - row)
            corner = lattice.west_index + column, lattice.north_index - row
            yield row, column, Lattice(lattice.resolution_m, *corner, *size)


def padded(lattice: Lattice, cells: int) -> Lattice:
    corner = lattice.west_index - cells, lattice.north_index + cells
    return Lattice(lattice.resolution_m, *corner, lattice.width + 2 * cells, lattice.height + 2 * cells)


def cell_means(layer: Layer, lattice: Lattice) -> Floats:
    """Each cell's mean over up to 7 x 7 points, so that a fine layer is not judged by one pixel."""
    split = int(np.clip(round(lattice.resolution_m / layer.cell_m), 1, 7))
    per_lon, per_lat = CELLS_PER_DEGREE[lattice.resolution_m]
    lon = (lattice.west_index + (np.arange(lattice.width * split) + 0.5) / split) / per_lon
    lat = (lattice.north_index - (np.arange(lattice.height * split) + 0.5) / split) / per_lat
    points = layer.block(lon, lat).reshape(lattice.height, split, lattice.width, split)
    with np.errstate(invalid="ignore"):
        means: Floats = np.nansum(points, axis=(1, 3)) / np.isfinite(points).sum(axis=(1, 3))
    return means
