"""A rectangle of cells with Chebyshev nodes, on which anything smooth can be interpolated."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from numpy.typing import DTypeLike

from yuremap.kriging.covariance import Floats

# Nodes a side. Nine hold a distant point's covariance to about 1e-6 of the sill.
ORDER = 9


@cache
def _node_shares(order: int) -> Floats:
    """Where the nodes lie along a side, from 0 to 1."""
    return (chebpts1(order) + 1) / 2


@cache
def _to_coefficients(order: int) -> Floats:
    return np.linalg.inv(chebvander(chebpts1(order), order - 1))


def _basis(shares: Floats, order: int) -> Floats:
    """The weight of each node (columns) at these shares of a side (rows)."""
    weights: Floats = (_to_coefficients(order).T @ chebvander(2 * shares - 1, order - 1).T).T
    return weights


@lru_cache(maxsize=256)
def cell_basis(size: int, order: int, dtype: DTypeLike = np.float64) -> Floats:
    """The weight of each node at the centre of each of `size` cells."""
    return _basis((np.arange(size) + 0.5) / size, order).astype(dtype, order="C")


def interpolated(at_nodes: Floats, shape: tuple[int, int]) -> Floats:
    """Values at the cells of a rectangle, from values at its nodes in the last two axes."""
    order = at_nodes.shape[-1]
    down, across = (cell_basis(size, order, at_nodes.dtype) for size in shape)
    # As one product, where a stack would be many small ones.
    whole = (down @ at_nodes).reshape(-1, order) @ across.T
    return whole.reshape(*at_nodes.shape[:-2], *shape)


@lru_cache(maxsize=1024)
def part_basis(size: int, order: int, offset: int, part_size: int, part_order: int) -> Floats:
    """The weight of each of a side's nodes (columns) at each node of a part of it."""
    return _basis((offset + _node_shares(part_order) * part_size) / size, order)


def _split(cells: range, size: int) -> list[range]:
    return [cells[start : start + size] for start in range(0, len(cells), size)]


@dataclass(frozen=True)
class Patch:
    """Rows and columns of a lattice, with the plane coordinates of a square of nodes across them."""

    rows: range
    columns: range
    node_x: Floats
    node_y: Floats

    @classmethod
    def cover(
        cls,
        height: int,
        width: int,
        size: int,
        locate: Callable[[Floats, Floats], tuple[Floats, Floats]],
        order: int = ORDER,
    ) -> Iterator["Patch"]:
        """Patches that tile a lattice. `locate` gives x and y at fractional rows and columns."""
        fraction = _node_shares(order)
        for rows in _split(range(height), size):
            for columns in _split(range(width), size):
                node_rows, node_columns = (cut.start - 0.5 + fraction * len(cut) for cut in (rows, columns))
                yield cls(rows, columns, *locate(node_rows[:, None], node_columns[None, :]))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    @property
    def order(self) -> int:
        return len(self.node_x)

    @cached_property
    def half_side(self) -> float:
        """Half of the longest side, in the units of the plane."""
        nodes = self.node_x + 1j * self.node_y
        return float(max(np.abs(nodes[0] - nodes[-1]).max(), np.abs(nodes[:, 0] - nodes[:, -1]).max())) / 2

    def parts(self, size: int) -> Iterator["Patch"]:
        """This patch cut into squares of `size` cells."""
        for rows in _split(self.rows, size):
            for columns in _split(self.columns, size):
                yield self.part(rows, columns)

    def part(self, rows: range, columns: range) -> "Patch":
        down, across = self.basis_at(rows, columns)
        return Patch(rows, columns, down @ self.node_x @ across.T, down @ self.node_y @ across.T)

    def basis_at(self, rows: range, columns: range) -> tuple[Floats, Floats]:
        """The weights of this patch's nodes at the nodes of a part, down and across."""
        return (
            part_basis(len(self.rows), self.order, rows.start - self.rows.start, len(rows), self.order),
            part_basis(
                len(self.columns), self.order, columns.start - self.columns.start, len(columns), self.order
            ),
        )

    def holds(self, rows: Floats, columns: Floats) -> np.ndarray:
        """Which of these fractional rows and columns lie in the patch's cells."""
        down, across = rows + 0.5 - self.rows.start, columns + 0.5 - self.columns.start
        return (down >= 0) & (down < len(self.rows)) & (across >= 0) & (across < len(self.columns))

    def basis_at_points(self, rows: Floats, columns: Floats) -> Floats:
        """The weight of each node (rows) at each fractional row and column."""
        down = _basis((rows + 0.5 - self.rows.start) / len(self.rows), self.order)
        across = _basis((columns + 0.5 - self.columns.start) / len(self.columns), self.order)
        return (down.T[:, None, :] * across.T[None, :, :]).reshape(self.order**2, -1)

    def window(self, part: "Patch") -> tuple[slice, slice]:
        """Where a part lies in this patch's arrays."""
        top, left = part.rows.start - self.rows.start, part.columns.start - self.columns.start
        return slice(top, top + len(part.rows)), slice(left, left + len(part.columns))

    def coordinates(self) -> tuple[Floats, Floats]:
        """The x and y of every cell's centre."""
        return interpolated(self.node_x, self.shape), interpolated(self.node_y, self.shape)
