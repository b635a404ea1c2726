"""A rectangle of cells with Chebyshev nodes, on which anything smooth can be interpolated."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from numpy.typing import DTypeLike

from yuremap.kriging.covariance import Floats

# Nodes a side. Nine hold a distant point's covariance to about 1e-6 of the sill.
ORDER = 9
_NODES = chebpts1(ORDER)
_TO_COEFFICIENTS = np.linalg.inv(chebvander(_NODES, ORDER - 1))


def _basis(positions: Floats) -> Floats:
    """The weight of each node (columns) at positions between -1 and 1 (rows)."""
    weights: Floats = chebvander(positions, ORDER - 1) @ _TO_COEFFICIENTS
    return weights


@lru_cache(maxsize=256)
def cell_basis(size: int, dtype: DTypeLike = np.float64) -> Floats:
    """The weight of each node at the centre of each of `size` cells."""
    return _basis((np.arange(size) + 0.5) * 2 / size - 1).astype(dtype)


@lru_cache(maxsize=1024)
def _part_basis(size: int, offset: int, part_size: int) -> Floats:
    return _basis((offset + (_NODES + 1) / 2 * part_size) * 2 / size - 1)


def _split(cells: range, size: int) -> list[range]:
    return [cells[start : start + size] for start in range(0, len(cells), size)]


@dataclass(frozen=True)
class Patch:
    """Rows and columns of a lattice, with the plane coordinates of ORDER x ORDER nodes across them."""

    rows: range
    columns: range
    node_x: Floats
    node_y: Floats

    @classmethod
    def cover(
        cls, height: int, width: int, size: int, locate: Callable[[Floats, Floats], tuple[Floats, Floats]]
    ) -> Iterator["Patch"]:
        """Patches that tile a lattice. `locate` gives x and y at fractional rows and columns."""
        fraction = (_NODES + 1) / 2
        for rows in _split(range(height), size):
            for columns in _split(range(width), size):
                node_rows, node_columns = (cut.start - 0.5 + fraction * len(cut) for cut in (rows, columns))
                yield cls(rows, columns, *locate(node_rows[:, None], node_columns[None, :]))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    @cached_property
    def half_side(self) -> float:
        """Half of the longest side, in the units of the plane."""
        nodes = self.node_x + 1j * self.node_y
        return float(max(np.abs(nodes[0] - nodes[-1]).max(), np.abs(nodes[:, 0] - nodes[:, -1]).max())) / 2

    def parts(self, size: int) -> Iterator["Patch"]:
        """This patch cut into squares of `size` cells."""
        for rows in _split(self.rows, size):
            for columns in _split(self.columns, size):
                down, across = self.basis_at(rows, columns)
                yield Patch(rows, columns, down @ self.node_x @ across.T, down @ self.node_y @ across.T)

    def basis_at(self, rows: range, columns: range) -> tuple[Floats, Floats]:
        """The weights of this patch's nodes at the nodes of a part, down and across."""
        return (
            _part_basis(len(self.rows), rows.start - self.rows.start, len(rows)),
            _part_basis(len(self.columns), columns.start - self.columns.start, len(columns)),
        )

    def holds(self, rows: Floats, columns: Floats) -> np.ndarray:
        """Which of these fractional rows and columns lie in the patch's cells."""
        down, across = rows + 0.5 - self.rows.start, columns + 0.5 - self.columns.start
        return (down >= 0) & (down < len(self.rows)) & (across >= 0) & (across < len(self.columns))

    def basis_at_points(self, rows: Floats, columns: Floats) -> Floats:
        """The weight of each node (rows) at each fractional row and column."""
        down = _basis((rows + 0.5 - self.rows.start) * 2 / len(self.rows) - 1)
        across = _basis((columns + 0.5 - self.columns.start) * 2 / len(self.columns) - 1)
        return (down.T[:, None, :] * across.T[None, :, :]).reshape(ORDER * ORDER, -1)

    def window(self, part: "Patch") -> tuple[slice, slice]:
        """Where a part lies in this patch's arrays."""
        top, left = part.rows.start - self.rows.start, part.columns.start - self.columns.start
        return slice(top, top + len(part.rows)), slice(left, left + len(part.columns))

    def interpolate(self, at_nodes: Floats) -> Floats:
        """Values at the cells, from values at the nodes in the last two axes."""
        height, width = self.shape
        partly = cell_basis(height, at_nodes.dtype) @ at_nodes
        # As one product, where a stack would be many small ones.
        whole = partly.reshape(-1, ORDER) @ cell_basis(width, at_nodes.dtype).T
        return whole.reshape(*at_nodes.shape[:-2], height, width)

    def coordinates(self) -> tuple[Floats, Floats]:
        """The x and y of every cell's centre."""
        return self.interpolate(self.node_x), self.interpolate(self.node_y)
