"""The fault as a surface in the frame, and the shortest distance to it."""

import math
from collections.abc import Sequence
from functools import reduce
from itertools import combinations

import numpy as np

from yuremap.model.arrays import Floats
from yuremap.model.event import Segment
from yuremap.model.frame import Frame, travel

_NEGLIGIBLE_KM = 1e-6
_SLIVER_KM = 0.005


def segment_corners(segment: Segment, frame: Frame, hypocentre_depth_km: float) -> Floats:
    """The four corners as rows of km east, north and down, in order around the plane."""
    if segment.corners is not None:
        # Sorted, so that the order in which they came cannot break a tie.
        lon, lat, depth = np.array(sorted(segment.corners)).T
        return _in_ring_order(np.column_stack([*frame.project(lon, lat), depth]))
    length, width, strike, dip = segment.length_km, segment.width_km, segment.strike, segment.dip
    assert length is not None and width is not None and strike is not None and dip is not None  # noqa: PT018
    sine, cosine = math.sin(math.radians(dip)), math.cos(math.radians(dip))
    along, down = np.array([0, length, length, 0]), np.array([0, 0, width, width])
    if segment.lon is None or segment.lat is None or segment.top_km is None:
        # A plane that would break the surface slides down its dip, so the hypocentre stays on it.
        origin, origin_depth = Frame(frame.lon, frame.lat), max(hypocentre_depth_km, 0.0)
        along, down = along - length / 2, down - min(width / 2, origin_depth / sine)
    else:
        origin, origin_depth = Frame(segment.lon, segment.lat), segment.top_km
    azimuth = strike + np.degrees(np.arctan2(down * cosine, along))
    lon, lat = travel(origin.lon, origin.lat, azimuth, np.hypot(along, down * cosine))
    return np.column_stack([*frame.project(lon, lat), origin_depth + down * sine])


def _in_ring_order(corners: Floats) -> Floats:
    """Of the three ways to join four points, the ring is the one that encloses the most area."""
    rings = [corners[order] for order in ([0, 1, 2, 3], [0, 1, 3, 2], [0, 2, 1, 3])]
    return max(rings, key=ring_area)


def ring_area(ring: Floats) -> float:
    """The area in km2 of four corners in ring order."""
    return float(np.linalg.norm(np.cross(ring[2] - ring[0], ring[3] - ring[1]))) / 2


class _Triangle:
    """A triangle in its own axes: the first side lies along u, and the third corner has v > 0."""

    def __init__(self, corners: Floats) -> None:
        side, other = corners[1] - corners[0], corners[2] - corners[0]
        normal = np.cross(side, other)
        u, w = side / np.linalg.norm(side), normal / np.linalg.norm(normal)
        axes = np.array([u, np.cross(w, u), w])
        # Python floats, which leave float32 cells in float32.
        self._axes = np.column_stack([axes, -axes @ corners[0]]).tolist()
        flat = (corners - corners[0]) @ axes[:2].T
        steps = np.roll(flat, -1, axis=0) - flat
        lengths = np.hypot(*steps.T)
        self._sides = np.column_stack([flat, steps / lengths[:, None], lengths]).tolist()

    def squared_distance(self, x: Floats, y: Floats, depth: float) -> Floats:
        u, v, w = (a * x + b * y + (c * depth + d) for a, b, c, d in self._axes)
        to_sides, inside = [], np.ones(x.shape, dtype=bool)
        for start_u, start_v, step_u, step_v, length in self._sides:
            along = u * step_u + v * step_v - (start_u * step_u + start_v * step_v)
            inward = v * step_u - u * step_v - (start_v * step_u - start_u * step_v)
            along -= np.clip(along, 0, length)
            to_sides.append(along * along + inward * inward)
            inside &= inward >= 0
        squared: Floats = reduce(np.minimum, to_sides) * ~inside + w * w
        return squared


class _Line:
    """What an upright triangle is from above: the line between its two farthest corners."""

    def __init__(self, corners: Floats) -> None:
        start, end = max(combinations(corners[:, :2].tolist(), 2), key=lambda pair: math.dist(*pair))
        self._start, self._length = start, math.dist(start, end)
        self._step = [
            (to - at) / max(self._length, _NEGLIGIBLE_KM) for at, to in zip(start, end, strict=True)
        ]

    def squared_distance(self, x: Floats, y: Floats, depth: float) -> Floats:
        east, north = x - self._start[0], y - self._start[1]
        along = np.clip(east * self._step[0] + north * self._step[1], 0, self._length)
        squared: Floats = (east - along * self._step[0]) ** 2 + (north - along * self._step[1]) ** 2
        return squared


_Part = _Triangle | _Line


def _shadow(corners: Floats) -> _Part:
    """A triangle as seen from above. A sliver is a line, since rounding would blur which side is inside."""
    flat = corners * np.array([1, 1, 0])
    is_sliver = ring_area(flat[[0, 1, 2, 2]]) <= _SLIVER_KM * np.ptp(flat, axis=0).max()
    return _Line(flat) if is_sliver else _Triangle(flat)


def _halves(ring: Floats) -> list[Floats]:
    """Two triangles follow a warped plane exactly at its edges. They share the shorter diagonal."""
    if np.linalg.norm(ring[1] - ring[3]) < np.linalg.norm(ring[0] - ring[2]) - _NEGLIGIBLE_KM:
        ring = np.roll(ring, 1, axis=0)
    halves = (ring[[0, 1, 2]], ring[[2, 3, 0]])
    return [half for half in halves if ring_area(half[[0, 1, 2, 2]]) > _NEGLIGIBLE_KM**2]


class Rupture:
    """The planes of a fault, or the hypocentre alone when there are none."""

    def __init__(self, rings: Sequence[Floats], hypocentre_depth_km: float) -> None:
        self.rings = list(rings)
        self._depth = hypocentre_depth_km
        halves = [half for ring in rings for half in _halves(ring)]
        self._triangles = [_Triangle(half) for half in halves]
        self._shadows = [_shadow(half) for half in halves]

    def distance(self, x: Floats, y: Floats, depth: float = 0.0) -> Floats:
        """The shortest 3-D distance in km from each point."""
        if not self._triangles or not x.size:
            return np.sqrt(x * x + y * y + (self._depth - depth) ** 2)
        candidates = _candidates(self._triangles, x, y, depth)
        nearest: Floats = reduce(np.minimum, (part.squared_distance(x, y, depth) for part in candidates))
        return np.sqrt(nearest)

    def typical_joyner_boore(self, distance: Floats) -> Floats:
        """The Joyner-Boore distance that goes with a rupture distance, beside the fault's top edge."""
        top = min((float(ring[:, 2].min()) for ring in self.rings), default=self._depth)
        return np.sqrt(np.maximum(distance * distance - top * top, 0))

    def joyner_boore(self, x: Floats, y: Floats) -> Floats:
        """The shortest distance in km to the fault's outline as seen from above, and 0 within it."""
        if not self._triangles or not x.size:
            return np.sqrt(x * x + y * y)
        parts = _candidates(self._shadows, x, y, 0.0)
        nearest: Floats = reduce(np.minimum, (part.squared_distance(x, y, 0.0) for part in parts))
        return np.sqrt(nearest)


def _candidates(parts: Sequence[_Part], x: Floats, y: Floats, depth: float) -> Sequence[_Part]:
    """The parts that can be the nearest one to any of these points."""
    if len(parts) <= 4:
        return parts
    middle = np.array([(x.min() + x.max()) / 2]), np.array([(y.min() + y.max()) / 2])
    gaps = np.sqrt([part.squared_distance(*middle, depth)[0] for part in parts])
    reach = gaps.min() + math.hypot(np.ptp(x), np.ptp(y))
    return [part for part, gap in zip(parts, gaps, strict=True) if gap <= reach]
