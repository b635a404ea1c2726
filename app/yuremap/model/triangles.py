"""The shortest distance from many points to many triangles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from yuremap.model.arrays import Floats, Integers, at_least

_SLIVER_KM = 0.005
_SHORTEST_KM = 1e-6
# With up to so many triangles, trying each costs less than choosing among them.
_FEW = 12
_POINTS_IN_A_BOX = 32
# Distances that are worked out at a time.
_CHUNK = 32_768
# Where each side starts in the table.
_SIDES = (12, 17, 22)


def areas(corners: Floats) -> Floats:
    """Of triangles, given as triangle, corner, axis."""
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    return np.asarray(np.linalg.norm(normals, axis=1) / 2)


@dataclass(frozen=True)
class Triangles:
    """A column each: three axes of its own (12 rows), three sides in them (15), and 1 if it has an inside."""

    table: Floats

    @classmethod
    def of(cls, corners: Floats) -> "Triangles":
        """The first side lies along u, and the third corner has v > 0."""
        side = corners[:, 1] - corners[:, 0]
        u, w = _unit(side), _unit(np.cross(side, corners[:, 2] - corners[:, 0]))
        axes = np.stack([u, np.cross(w, u), w], axis=1)
        flat = (corners - corners[:, :1]) @ axes[:, :2].swapaxes(1, 2)
        steps = np.roll(flat, -1, axis=1) - flat
        lengths = np.linalg.norm(steps, axis=2, keepdims=True)
        return cls(_table(axes, corners[:, 0], np.concatenate([flat, steps / lengths, lengths], axis=2), 1))

    @classmethod
    def from_above(cls, corners: Floats) -> "Triangles":
        """Their shadows. A sliver is a line, since rounding would blur which side is inside."""
        flat = corners * np.array([1, 1, 0])
        is_sliver = areas(flat) <= _SLIVER_KM * np.ptp(flat, axis=1).max(axis=1)
        return cls(np.hstack([cls.of(flat[~is_sliver]).table, _lines(flat[is_sliver])]))

    def distance(self, x: Floats, y: Floats, depth: float) -> Floats:
        if self.table.shape[1] <= _FEW:
            outline = np.meshgrid([x.min(), x.max()], [y.min(), y.max()])
            # Python floats, which leave float32 cells in float32.
            columns = self.table.T.tolist()
            each = (_squared(column, x, y, depth, _facing(column, outline, depth)) for column in columns)
            return np.asarray(np.sqrt(reduce(np.minimum, each)))
        points, squared = np.array([x.ravel(), y.ravel()]), np.full(x.size, np.nan, dtype=x.dtype)
        if (known := np.flatnonzero(np.isfinite(x + y))).size:
            boxes = np.ascontiguousarray(known[_boxes(*points[:, known])].T)
            east, north = points.take(boxes, axis=1)
            box, triangle = self._candidates(east, north, depth)
            squared[boxes] = np.minimum.reduceat(
                self._pairs(box, triangle, east, north, depth), _starts(box), axis=1
            )
        return np.sqrt(squared).reshape(x.shape)

    def _candidates(self, x: Floats, y: Floats, depth: float) -> tuple[Integers, Integers]:
        """Pairs of a box (a column of the points) and a triangle that can be the nearest somewhere in it.

        A squared distance to a triangle is convex, and curves no more than that to a point does. So in a
        box it is at most what its corners interpolate, and at least that less the half diagonal squared.
        """
        triangle = np.arange(self.table.shape[1])
        box, count = np.zeros_like(triangle), 1
        edges = np.array([x.min(axis=0), y.min(axis=0), -x.max(axis=0), -y.max(axis=0)], dtype=float)
        while True:
            west, south, east, north = edges.reshape(4, count, -1).min(axis=2) * [[1], [1], [-1], [-1]]
            corners = np.array([west, east, west, east]), np.array([south, south, north, north])
            squared = self._pairs(box, triangle, *corners, depth)
            total, starts = squared.sum(axis=0), _starts(box)
            is_best = np.flatnonzero(total == np.minimum.reduceat(total, starts)[box])
            best = squared[:, is_best[_starts(box[is_best])]]
            slack = ((east - west) ** 2 + (north - south) ** 2) / 4
            kept = (squared - best.take(box, axis=1)).min(axis=0) <= slack[box]
            box, triangle = box[kept], triangle[kept]
            if count == x.shape[1]:
                return box, triangle
            quarters = (4 * box + np.arange(4)[:, None]).ravel()
            order = np.argsort(quarters, kind="stable")
            box, triangle, count = quarters[order], np.tile(triangle, 4)[order], 4 * count

    def _pairs(self, box: Integers, triangle: Integers, x: Floats, y: Floats, depth: float) -> Floats:
        """For each pair (columns), the squared distance from its triangle to each point of its box."""
        table, squared = self.table.astype(x.dtype), np.empty((len(x), len(box)), dtype=x.dtype)
        step = _CHUNK // len(x)
        for start in range(0, len(box), step):
            some = slice(start, start + step)
            east, north = (each.take(box[some], axis=1) for each in (x, y))
            squared[:, some] = _squared(table.take(triangle[some], axis=1), east, north, depth)
        return squared


def _on_axis(column: Any, axis: int, x: Floats, y: Floats, depth: float) -> Floats:
    a, b, c, d = column[4 * axis : 4 * axis + 4]
    return np.asarray(a * x + b * y + (c * depth + d))


def _inward(column: Any, side: int, u: Floats, v: Floats) -> Floats:
    start_u, start_v, step_u, step_v = column[side : side + 4]
    return np.asarray(v * step_u - u * step_v - (start_v * step_u - start_u * step_v))


def _facing(column: list[float], box: Sequence[Floats], depth: float) -> list[int]:
    """The sides that some of a box lies beyond. No other is the nearest."""
    if not column[27]:
        return [_SIDES[0]]
    u, v = (_on_axis(column, axis, box[0], box[1], depth) for axis in (0, 1))
    return [side for side in _SIDES if not _inward(column, side, u, v).min() >= 0]


def _squared(column: Any, x: Floats, y: Floats, depth: float, sides: Sequence[int] = _SIDES) -> Floats:
    """`column` is one of the table, or several side by side."""
    u, v, w = (_on_axis(column, axis, x, y, depth) for axis in range(3))
    to_sides, outside = [], column[27] == 0
    for side in sides:
        start_u, start_v, step_u, step_v, length = column[side : side + 5]
        from_middle = u * step_u + v * step_v - (start_u * step_u + start_v * step_v + length / 2)
        along, inward = at_least(np.abs(from_middle) - length / 2, 0), _inward(column, side, u, v)
        to_sides.append(along * along + inward * inward)
        outside = inward < 0 if outside is False else outside | (inward < 0)
    squared: Floats = reduce(np.minimum, to_sides) * outside + w * w if to_sides else w * w
    return squared


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))


def _table(axes: Floats, origins: Floats, sides: Floats, has_inside: int) -> Floats:
    placed = np.concatenate([axes, -axes @ origins[:, :, None]], axis=2)
    return np.vstack([placed.reshape(-1, 12).T, sides.reshape(-1, 15).T, np.full(len(axes), has_inside)])


def _lines(flat: Floats) -> Floats:
    """The table of what upright triangles are from above: the line between the two farthest corners."""
    steps = np.roll(flat, -1, axis=1) - flat
    longest = np.arange(len(flat)), np.linalg.norm(steps, axis=2).argmax(axis=1)
    lengths = np.linalg.norm(steps[longest], axis=1, keepdims=True)
    u = _unit(np.where(lengths > _SHORTEST_KM, steps[longest], [1, 0, 0]))
    sides = np.zeros((len(flat), 3, 5))
    sides[:, :, 2], sides[:, :, 4] = 1, lengths
    return _table(np.stack([u, np.cross([0, 0, 1], u), 0 * u], axis=1), flat[longest], sides, 0)


def _boxes(x: Floats, y: Floats) -> Integers:
    """Indices in rows of close points, where each four rows are close too, and so on. A few come twice."""
    count = 4 ** max(0, math.ceil(math.log(len(x) / _POINTS_IN_A_BOX, 4) - 0.5))
    padded = np.resize(np.arange(len(x)), count * math.ceil(len(x) / count))
    strips = padded[np.argsort(x[padded])].reshape(math.isqrt(count), -1)
    boxes = np.take_along_axis(strips, np.argsort(y[strips], axis=1), axis=1)
    # With the binary digits of strip and box interleaved, each quarter of the whole is one run.
    digits = (count.bit_length() - 1) // 2
    interleaved = np.arange(2 * digits).reshape(2, -1).T.ravel().tolist()
    return np.asarray(boxes.reshape(*[2] * 2 * digits, -1).transpose(*interleaved, -1).reshape(count, -1))


def _starts(labels: Integers) -> Integers:
    """Where each run of a sorted label begins."""
    return np.flatnonzero(np.diff(labels, prepend=-1))
