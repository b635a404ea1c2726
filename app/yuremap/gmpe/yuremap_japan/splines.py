"""Smooth surfaces over Japan, as quadratic B-splines on a lattice of longitude and latitude."""

import math
from dataclasses import dataclass

import numpy as np

from yuremap.model.arrays import Floats, Integers

# Every surface has faded to nothing well inside these.
_WEST, _SOUTH, _EAST, _NORTH = 116.0, 15.0, 156.0, 53.0
_AROUND = np.array([[-1], [0], [1]])


@dataclass(frozen=True)
class Splines:
    """A surface is an array of `shape`, south to north and west to east. It has no crease at a node."""

    step: float

    @property
    def shape(self) -> tuple[int, int]:
        return math.ceil((_NORTH - _SOUTH) / self.step) + 1, math.ceil((_EAST - _WEST) / self.step) + 1

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def nodes(self) -> tuple[Floats, Floats]:
        """The longitude and latitude of every node."""
        rows, columns = np.indices(self.shape)
        return _WEST + columns * self.step, _SOUTH + rows * self.step

    def reads(self, lon: Floats, lat: Floats) -> tuple[Integers, Floats]:
        """The nine nodes around each point (rows), as flat indices, and their weights."""
        positions = np.array(self._positions(lon, lat))[:, None]
        around = np.rint(positions) + _AROUND
        (rows, columns), (down, across) = around.astype(int), _weights(around - positions)
        nodes = rows[:, None] * self.shape[1] + columns
        return nodes.reshape(9, -1).T, (down[:, None] * across).reshape(9, -1).T

    def at(self, surface: Floats, lon: Floats, lat: Floats) -> Floats:
        """At points, or at a row of longitudes by a column of latitudes, which costs next to nothing."""
        if lon.ndim == 2 and lon.shape[0] == 1 and lat.shape[1:] == (1,):
            (rows, down), (columns, across) = map(_span, self._positions(lon[0], lat[:, 0]))
            return down.T @ (surface[rows, columns] @ across)
        lon, lat = np.broadcast_arrays(lon, lat)
        nodes, weights = self.reads(lon.ravel(), lat.ravel())
        values: Floats = np.einsum("ij,ij->i", surface.ravel()[nodes], weights)
        return values.reshape(lon.shape)

    def _positions(self, lon: Floats, lat: Floats) -> list[Floats]:
        """Down and across, in steps."""
        degrees = lat - _SOUTH, lon % 360 - _WEST
        return [
            (each / self.step).clip(1, count - 2) for each, count in zip(degrees, self.shape, strict=True)
        ]


def _weights(steps: Floats) -> Floats:
    """Of nodes that are so many steps away."""
    away = np.abs(steps)
    weights: Floats = 0.5 * np.maximum(1.5 - away, 0) ** 2 - 1.5 * np.maximum(0.5 - away, 0) ** 2
    return weights


def _span(positions: Floats) -> tuple[slice, Floats]:
    """The nodes that these positions read, and the weight of each (rows) at each position."""
    first, last = round(positions.min()) - 1, round(positions.max()) + 1
    return slice(first, last + 1), _weights(np.arange(first, last + 1)[:, None] - positions).astype(
        np.float32
    )
