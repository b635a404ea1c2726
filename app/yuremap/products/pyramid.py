"""A map's tiles and their overviews, compressed as they arrive and set aside."""

from collections.abc import Iterator
from functools import cache
from typing import IO

import numpy as np
from isal import isal_zlib

from yuremap.model.arrays import Floats
from yuremap.products.tiff_layout import Level

_Key = tuple[int, int, int]


class Pyramid:
    """Each overview cell is the greatest of the four below it, so zooming out hides no strong shaking."""

    def __init__(self, width: int, height: int, side: int, spool: IO[bytes]) -> None:
        self._side, self._spool = side, spool
        self._sizes = [(width, height)]
        while max(self._sizes[-1]) > side:
            self._sizes.append(((self._sizes[-1][0] + 1) // 2, (self._sizes[-1][1] + 1) // 2))
        # By level, row and column: where a tile lies in the spool, and overview tiles with quarters to come.
        self._stored: dict[_Key, tuple[int, int]] = {}
        self._unfinished: dict[_Key, tuple[Floats, set[_Key]]] = {}

    def add(self, row: int, column: int, bands: Floats, level: int = 0) -> None:
        """Take the tile in this row and column of tiles. One at an edge may be short."""
        side, half = self._side, self._side // 2
        if bands.shape[1:] != (side, side):
            short, bands = bands, np.full((len(bands), side, side), np.nan, dtype=bands.dtype)
            bands[:, : short.shape[1], : short.shape[2]] = short
        is_empty = bool(np.isnan(bands[0, 0, 0]) and np.isnan(bands).all())
        compressed = _compressed_sea(bands.shape) if is_empty else _compress(bands)
        self._stored[level, row, column] = self._spool.tell(), len(compressed)
        self._spool.write(compressed)
        if level + 1 == len(self._sizes):
            return
        key = level + 1, row // 2, column // 2
        if key not in self._unfinished:
            self._unfinished[key] = np.full_like(bands, np.nan), self._quarters(key)
        parent, awaited = self._unfinished[key]
        if not is_empty:
            top, left, rows = row % 2 * half, column % 2 * half, np.fmax(bands[:, ::2], bands[:, 1::2])
            np.fmax(rows[:, :, ::2], rows[:, :, 1::2], out=parent[:, top : top + half, left : left + half])
        awaited.remove((level, row, column))
        if not awaited:
            del self._unfinished[key]
            self.add(key[1], key[2], parent, level + 1)

    @property
    def levels(self) -> list[Level]:
        return [
            Level(width, height, [self._stored[key][1] for key in self._keys(level)])
            for level, (width, height) in enumerate(self._sizes)
        ]

    def tiles(self) -> Iterator[bytes]:
        """The compressed tiles, from the smallest overview to the full image."""
        for level in reversed(range(len(self._sizes))):
            for key in self._keys(level):
                start, size = self._stored[key]
                self._spool.seek(start)
                yield self._spool.read(size)

    def _counts(self, level: int) -> tuple[int, int]:
        width, height = self._sizes[level]
        return -(-height // self._side), -(-width // self._side)

    def _keys(self, level: int) -> list[_Key]:
        return [(level, row, column) for row, column in np.ndindex(self._counts(level))]

    def _quarters(self, parent: _Key) -> set[_Key]:
        level, (rows, columns) = parent[0] - 1, self._counts(parent[0] - 1)
        below = ((2 * parent[1] + down, 2 * parent[2] + across) for down, across in np.ndindex(2, 2))
        return {(level, row, column) for row, column in below if row < rows and column < columns}


@cache
def _compressed_sea(shape: tuple[int, ...]) -> bytes:
    return _compress(np.full(shape, np.nan, dtype=np.float32))


def _compress(bands: Floats) -> bytes:
    """TIFF's floating-point predictor, then DEFLATE: each row's bytes by significance, as differences."""
    count, height, width = bands.shape
    # In few calls, since each can hold up the thread that computes the next tile.
    pixels = np.ascontiguousarray(bands.transpose(1, 2, 0), dtype="<f4").view(np.uint8)
    rows = np.zeros((height, count + 4 * width * count), dtype=np.uint8)
    planes = rows[:, count:].reshape(height, 4, -1)
    planes[:] = pixels.reshape(height, -1, 4)[:, :, ::-1].swapaxes(1, 2)
    differences = rows[:, count:] - rows[:, :-count]
    return isal_zlib.compress(differences.data, 1)
