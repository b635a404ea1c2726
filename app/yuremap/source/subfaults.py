"""A fault cut into subfaults."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from yuremap.model.arrays import Floats, Integers
from yuremap.model.errors import LimitError, Problem
from yuremap.model.rupture import ring_area
from yuremap.model.source import Source

MAX_SUBFAULTS = 300
_WANTED = 30


@dataclass(frozen=True)
class Subfaults:
    """Positions are km east, north and down in the source's frame."""

    # By subfault, its four corners: the top edge, and then the bottom edge backwards.
    corners: Floats
    segment: Integers
    hypocentre: Floats

    @property
    def centres(self) -> Floats:
        return np.asarray(self.corners.mean(axis=1))

    @property
    def areas(self) -> Floats:
        return np.array([ring_area(ring) for ring in self.corners])

    @property
    def uniform_shares(self) -> Floats:
        return np.asarray(self.areas / self.areas.sum())

    @property
    def from_hypocentre(self) -> Floats:
        return np.asarray(np.linalg.norm(self.centres - self.hypocentre, axis=1))


def divide(source: Source) -> Subfaults:
    """About 30 subfaults, as square as the segments allow. Each segment has at least one."""
    rings = [_top_edge_first(ring) for ring in source.rupture.rings]
    side = math.sqrt(sum(map(ring_area, rings)) / _WANTED)
    cells = [_cells(ring, side) for ring in rings]
    if (count := sum(map(len, cells))) > MAX_SUBFAULTS:
        message = f"makes {count:,} subfaults, and the limit is {MAX_SUBFAULTS}; join some of its segments"
        raise LimitError(Problem("event.fault", message))
    segment = np.repeat(np.arange(len(rings)), list(map(len, cells)))
    return Subfaults(np.concatenate(cells), segment, np.array([0, 0, source.depth_km]))


def at_hypocentre(source: Source) -> Subfaults:
    """For an unknown fault: one subfault of 10^(Mw - 4) km2, of which only the centre and the size count."""
    hypocentre, half = np.array([0, 0, source.depth_km]), 10 ** (source.mw / 2 - 2) / 2
    square = half * np.array([[-1, 1, 0], [1, 1, 0], [1, -1, 0], [-1, -1, 0]])
    return Subfaults((hypocentre + square)[None], np.zeros(1, dtype=int), hypocentre)


def _top_edge_first(ring: Floats) -> Floats:
    depths = ring[:, 2] + np.roll(ring[:, 2], -1)
    return np.roll(ring, -int(depths.argmin()), axis=0)


def _cells(ring: Floats, side: float) -> Sequence[Floats]:
    edges = np.linalg.norm(np.roll(ring, -1, axis=0) - ring, axis=1)
    columns, rows = (max(round((edges[i] + edges[i + 2]) / 2 / side), 1) for i in (0, 1))
    along, down = np.linspace(0, 1, columns + 1)[:, None, None], np.linspace(0, 1, rows + 1)[None, :, None]
    top, bottom = ring[0] + along * (ring[1] - ring[0]), ring[3] + along * (ring[2] - ring[3])
    nodes = top + down * (bottom - top)
    return [nodes[[i, i + 1, i + 1, i], [j, j, j + 1, j + 1]] for i in range(columns) for j in range(rows)]
