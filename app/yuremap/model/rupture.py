"""The fault as a surface in the frame, and the shortest distance to it."""

import math
from collections.abc import Sequence

import numpy as np

from yuremap.model.arrays import Floats
from yuremap.model.event import Segment
from yuremap.model.frame import Frame, travel
from yuremap.model.triangles import Triangles, areas

_NEGLIGIBLE_KM = 1e-6


def segment_rings(segments: Sequence[Segment], frame: Frame, hypocentre_depth_km: float) -> list[Floats]:
    """For each, the four corners as rows of km east, north and down, in order around the plane."""
    routes = np.array([_routes(segment, frame, hypocentre_depth_km) for segment in segments]).reshape(
        -1, 4, 5
    )
    lon, lat, azimuth, km, depth = routes.transpose(2, 0, 1)
    lon, lat = np.where(km > 0, travel(lon, lat, azimuth, km), (lon, lat))
    rings = np.stack([*frame.project(lon, lat), depth], axis=2)
    return [
        ring if each.corners is None else _in_ring_order(ring)
        for each, ring in zip(segments, rings, strict=True)
    ]


def _routes(segment: Segment, frame: Frame, hypocentre_depth_km: float) -> list[tuple[float, ...]]:
    """To each corner: from what longitude and latitude, on what azimuth, for how many km, and how deep."""
    if segment.corners is not None:
        # Sorted, so that the order in which they came cannot break a tie.
        return [(lon, lat, 0, 0, depth) for lon, lat, depth in sorted(segment.corners)]
    length, width, strike, dip = segment.length_km, segment.width_km, segment.strike, segment.dip
    assert length is not None and width is not None and strike is not None and dip is not None  # noqa: PT018
    sine, cosine = math.sin(math.radians(dip)), math.cos(math.radians(dip))
    if segment.lon is None or segment.lat is None or segment.top_km is None:
        # A plane that would break the surface slides down its dip, so the hypocentre stays on it.
        lon, lat, depth = frame.lon, frame.lat, max(hypocentre_depth_km, 0.0)
        start, top = -length / 2, -min(width / 2, depth / sine)
    else:
        lon, lat, depth, start, top = segment.lon, segment.lat, segment.top_km, 0.0, 0.0
    corners = (start, top), (start + length, top), (start + length, top + width), (start, top + width)
    return [
        (
            lon,
            lat,
            strike + math.degrees(math.atan2(down * cosine, along)),
            math.hypot(along, down * cosine),
            depth + down * sine,
        )
        for along, down in corners
    ]


def _in_ring_order(corners: Floats) -> Floats:
    """Of the three ways to join four points, the ring is the one that encloses the most area."""
    rings = [corners[order] for order in ([0, 1, 2, 3], [0, 1, 3, 2], [0, 2, 1, 3])]
    return max(rings, key=ring_area)


def ring_area(ring: Floats) -> float:
    """The area in km2 of four corners in ring order."""
    # Spelled out, since NumPy takes ten times as long over one pair of vectors.
    (a, b, c), (d, e, f) = (ring[2:] - ring[:2]).tolist()
    return math.hypot(b * f - c * e, c * d - a * f, a * e - b * d) / 2


def _halves(rings: Floats) -> Floats:
    """Two triangles follow a warped plane exactly at its edges. They share the shorter diagonal."""
    first, second = np.linalg.norm(rings[:, :2] - rings[:, 2:], axis=2).T
    rings = np.where((second < first - _NEGLIGIBLE_KM)[:, None, None], np.roll(rings, 1, axis=1), rings)
    halves = rings[:, [0, 1, 2, 2, 3, 0]].reshape(-1, 3, 3)
    return np.asarray(halves[areas(halves) > _NEGLIGIBLE_KM**2])


class Rupture:
    """The planes of a fault, or the hypocentre alone when there are none."""

    def __init__(self, rings: Sequence[Floats], hypocentre_depth_km: float) -> None:
        self.rings = list(rings)
        self._depth = hypocentre_depth_km
        halves = _halves(np.reshape(self.rings, (-1, 4, 3)))
        self._triangles = Triangles.of(halves) if len(halves) else None
        self._shadows = Triangles.from_above(halves) if len(halves) else None

    def distance(self, x: Floats, y: Floats, depth: float = 0.0) -> Floats:
        """The shortest 3-D distance in km from each point."""
        if not self._triangles or not x.size:
            return np.sqrt(x * x + y * y + (self._depth - depth) ** 2)
        return self._triangles.distance(x, y, depth)

    def typical_joyner_boore(self, distance: Floats) -> Floats:
        """The Joyner-Boore distance that goes with a rupture distance, beside the fault's top edge."""
        top = min((float(ring[:, 2].min()) for ring in self.rings), default=self._depth)
        return np.sqrt(np.maximum(distance * distance - top * top, 0))

    def joyner_boore(self, x: Floats, y: Floats) -> Floats:
        """The shortest distance in km to the fault's outline as seen from above, and 0 within it."""
        if not self._shadows or not x.size:
            return np.sqrt(x * x + y * y)
        return self._shadows.distance(x, y, 0.0)
