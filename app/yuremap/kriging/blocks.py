"""The blocks of cells that are worth computing, stacked so that one array operation serves them all."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import as_strided

from yuremap.kriging.covariance import Floats
from yuremap.kriging.patch import Patch, part_basis


@dataclass(frozen=True)
class Blocks:
    """Rectangles of one shape in a patch, by their first row and column. The last of a row may overlap."""

    patch: Patch
    shape: tuple[int, int]
    tops: np.ndarray
    lefts: np.ndarray

    @classmethod
    def holding(cls, patch: Patch, wanted: np.ndarray, side: int) -> "Blocks":
        """Those that have a `wanted` cell, with at most this many cells a side."""
        height, width = (-(-size // -(-size // side)) for size in patch.shape)
        tops, lefts = (
            np.minimum(np.arange(0, size, step), size - step)
            for size, step in zip(patch.shape, (height, width), strict=True)
        )
        every = cls(patch, (height, width), np.repeat(tops, len(lefts)), np.tile(lefts, len(tops)))
        return every[np.flatnonzero(every.gather(wanted).any(axis=(1, 2)))]

    def __len__(self) -> int:
        return len(self.tops)

    def __getitem__(self, which: np.ndarray) -> "Blocks":
        return replace(self, tops=self.tops[which], lefts=self.lefts[which])

    def gather(self, cells: np.ndarray) -> np.ndarray:
        """From an array of the patch's shape, to block, row and column."""
        stacked: np.ndarray = self._windows(cells)[self.tops, self.lefts]
        return stacked

    def scatter(self, stacked: np.ndarray, cells: np.ndarray) -> None:
        self._windows(cells)[self.tops, self.lefts] = stacked

    def _windows(self, cells: np.ndarray) -> np.ndarray:
        """A view of every rectangle of this shape, by its first row and column."""
        assert cells.shape == self.patch.shape
        starts = (size - side + 1 for size, side in zip(cells.shape, self.shape, strict=True))
        return as_strided(cells, (*starts, *self.shape), cells.strides * 2)

    def outline(self) -> Patch:
        """The least patch that holds them all."""
        (height, width), patch = self.shape, self.patch
        return patch.part(
            patch.rows[self.tops.min() : self.tops.max() + height],
            patch.columns[self.lefts.min() : self.lefts.max() + width],
        )

    def quarters(self) -> Iterator[np.ndarray]:
        """The indices of those in each quarter of the outline."""
        lower, right = (2 * starts > starts.min() + starts.max() for starts in (self.tops, self.lefts))
        quarter = 2 * lower + right
        return (np.flatnonzero(quarter == each) for each in np.unique(quarter))

    def node_bases(self, wider: Patch, order: int) -> tuple[Floats, Floats]:
        """For each block, the weights of a wider patch's nodes at `order` of its own, down and across."""

        def along(cells: range, wider_cells: range, starts: np.ndarray, size: int) -> Floats:
            offsets = (starts + (cells.start - wider_cells.start)).tolist()
            return np.array(
                [part_basis(len(wider_cells), wider.order, offset, size, order) for offset in offsets]
            )

        return (
            along(self.patch.rows, wider.rows, self.tops, self.shape[0]),
            along(self.patch.columns, wider.columns, self.lefts, self.shape[1]),
        )
