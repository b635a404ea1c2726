"""Smooth surfaces over Japan, as quadratic B-splines on a lattice of longitude and latitude."""

import math
from dataclasses import dataclass

import numpy as np

from yuremap.model.arrays import Floats, Integers

# Every surface has faded to nothing well inside these.
_WEST, _SOUTH, _EAST, _NORTH = 116.0, 15.0, 156.0, 53.0
_AROUND = np.arange(3)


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
        (rows, down), (columns, across) = self._axes(lon, lat)
        nodes = rows[:, :, None] * self.shape[1] + columns[:, None, :]
        return nodes.reshape(-1, 9), (down[:, :, None] * across[:, None, :]).reshape(-1, 9)

    def at(self, surface: Floats, lon: Floats, lat: Floats) -> Floats:
        """At points, or at a row of longitudes by a column of latitudes, which costs next to nothing."""
        if lon.ndim == 2 and lon.shape[0] == 1 and lat.shape[1:] == (1,):
            (rows, down), (columns, across) = self._axes(lon[0], lat[:, 0])
            window = surface[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
            return _matrix(rows, down) @ (window @ _matrix(columns, across).T)
        lon, lat = np.broadcast_arrays(lon, lat)
        nodes, weights = self.reads(lon.ravel(), lat.ravel())
        values: Floats = np.einsum("ij,ij->i", surface.ravel()[nodes], weights)
        return values.reshape(lon.shape)

    def _axes(self, lon: Floats, lat: Floats) -> list[tuple[Integers, Floats]]:
        axes = []
        for degrees, count in zip((lat - _SOUTH, lon % 360 - _WEST), self.shape, strict=True):
            position = np.clip(degrees / self.step, 1, count - 2)
            nearest = np.rint(position)
            off = position - nearest
            weights = np.column_stack([(0.5 - off) ** 2 / 2, 0.75 - off**2, (0.5 + off) ** 2 / 2])
            axes.append((nearest.astype(int)[:, None] - 1 + _AROUND, weights))
        return axes


def _matrix(nodes: Integers, weights: Floats) -> Floats:
    matrix = np.zeros((len(nodes), int(np.ptp(nodes)) + 1), np.float32)
    np.put_along_axis(matrix, nodes - nodes.min(), weights, axis=1)
    return matrix
