"""Japan's two volcanic fronts, as Morikawa and Fujiwara (2013) draw them, and the plate under an event."""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from yuremap.model.arrays import Floats
from yuremap.model.event import Plate
from yuremap.model.frame import Frame
from yuremap.model.source import Source

# Longitude and latitude, in the direction that keeps the trench on the right.
_FRONTS: dict[Plate, tuple[tuple[float, float], ...]] = {
    "pacific": (
        *((141.6, 24.0), (140.2, 31.0), (139.7, 34.1), (138.7, 36.1), (140.1, 37.2)),
        *((141.0, 39.3), (141.2, 42.6), (145.0, 43.6), (146.9, 44.3), (150.0, 45.9)),
    ),
    "philippine_sea": (
        *((122.0, 24.5), (124.0, 24.5), (128.3, 27.9), (129.7, 29.5), (130.8, 31.5), (131.6, 33.4)),
        *((132.0, 34.9), (133.7, 35.3), (134.9, 35.3), (136.9, 36.2), (138.7, 36.2)),
    ),
}
_FARTHEST_FROM_FRONT_KM = 700.0


@lru_cache(maxsize=16)
def _front_in_frame(plate: Plate, frame: Frame) -> list[complex]:
    x, y = frame.project(*np.array(_FRONTS[plate]).T)
    return [complex(east, north) for east, north in zip(x, y, strict=True)]


def front_distance(plate: Plate, frame: Frame, x: Floats, y: Floats) -> Floats:
    """Kilometres from the plate's volcanic front, positive toward the trench."""
    signed = np.full(x.shape, np.inf, dtype=x.dtype)
    for start, end in pairwise(_front_in_frame(plate, frame)):
        step, east, north = (end - start) / abs(end - start), x - start.real, y - start.imag
        along = east * step.real + north * step.imag
        right = east * step.imag - north * step.real
        gap = np.hypot(along - np.clip(along, 0, abs(end - start)), right)
        np.copyto(signed, np.copysign(gap, right), where=gap < np.abs(signed))
    return signed


@lru_cache(maxsize=16)
def _infer_plate(frame: Frame, depth_km: float) -> Plate | None:
    lon, lat = frame.lon % 360, frame.lat
    in_reach = {
        plate: abs(front_distance(plate, frame, np.zeros(1), np.zeros(1))[0]) <= _FARTHEST_FROM_FRONT_KM
        for plate in _FRONTS
    }
    under_the_south_west = lon < 136.9 and lat < 36.5 and (depth_km <= 250 or not in_reach["pacific"])
    shallow_under_tokai_or_kanto = lon < 140 and 33 < lat < 36.5 and depth_km <= 60
    plate: Plate = "philippine_sea" if under_the_south_west or shallow_under_tokai_or_kanto else "pacific"
    return plate if in_reach[plate] else None


def subducting_plate(source: Source) -> Plate | None:
    """The event's plate, given or inferred. None for a crustal event, or for one outside Japan."""
    if source.type == "crustal":
        return None
    return source.plate or _infer_plate(source.frame, source.depth_km)
