"""What the correction is made of. The script that fits it and the equation both read it from here."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from yuremap.gmpe.yuremap_japan.splines import Splines
from yuremap.model.arrays import Floats, Integers, log10
from yuremap.model.frame import KM_PER_DEGREE

# The depths of the lattices' layers, and of the shape's levels. Between two, both count.
LAYERS_KM = (10.0, 45.0, 130.0, 400.0)
_LEVELS_KM = (0.0, 15.0, 30.0, 60.0, 120.0, 300.0, 700.0)
# The shape is a table of these, read linearly and held at its edges. A polynomial would run away beyond them.
_MAGNITUDES = (3.8, 4.8, 5.6, 6.4, 7.3)
_LOG_DISTANCES = np.log10(np.add((5, 20, 45, 90, 170, 300, 600, 1500), 10)).tolist()
# Shares of the way from the hypocentre.
_READ_AT = {"ray": [(point + 0.5) / 6 for point in range(6)], "source": [0.0], "arrival": [1.0]}
_LONGEST_RAY_KM = 600.0

SITE = {"site_coarse": Splines(0.4), "site_fine": Splines(0.075)}
# 1 where the archive has stations or earthquakes, fading to 0 away from them.
SUPPORT = Splines(0.5)


@dataclass(frozen=True)
class Hypocentre:
    lon: float
    lat: float
    depth_km: float


def _shares(value: float, nodes: Sequence[float]) -> Floats:
    """How much each node counts at this value."""
    return np.array([np.interp(value, nodes, one) for one in np.eye(len(nodes))])


def _depth_shares(depth_km: float, depths: Sequence[float]) -> Floats:
    return _shares(math.log(max(depth_km, 0) + 10), [math.log(km + 10) for km in depths])


def shape_by_place(distance: Floats, log_avs30: Floats) -> list[Floats | float]:
    """The shape's terms that vary over a map: 1, two of the soil, and a ramp across each span of distance."""
    log_distance, soil = log10(distance + 10), log_avs30 - 2.55
    nearest, farthest = log_distance.min(initial=np.inf), log_distance.max(initial=0)
    # A block of cells lies on one or two of the ramps, and the rest are constants there.
    ramps = [
        1.0
        if nearest >= high
        else 0.0
        if farthest <= low
        else ((log_distance - low) / (high - low)).clip(0, 1)
        for low, high in pairwise(_LOG_DISTANCES)
    ]
    return [1.0, soil, soil * (log_distance.clip(-np.inf, 3) - 1.9), *ramps]


def shape_by_event(mw: float, depth_km: float) -> Floats:
    """What multiplies each of `shape_by_place` (rows), for each coefficient (columns), priors included."""
    sizes, layers = _shares(mw, _MAGNITUDES), _depth_shares(depth_km, LAYERS_KM)
    levels, terms = _depth_shares(depth_km, _LEVELS_KM), np.eye(2 + len(_LOG_DISTANCES))
    level, soil, ramps = terms[:, :1], terms[:, 1:3], terms[:, 3:]
    # Each rises to one distance and falls to the next.
    peaks = -np.diff(np.hstack([level, ramps, 0 * level]), axis=1)
    both = np.outer(sizes, layers).ravel()
    blocks: list[tuple[Floats, list[float]]] = [
        (level, [0.5, *0.3 * sizes, *0.3 * levels, *0.2 * both]),
        (soil, [0.5, *0.2 * sizes]),
        (ramps, [0.2, *0.1 * sizes, *0.15 * levels]),
        (peaks, [*0.15 * both]),
    ]
    return np.hstack([np.kron(factors, block) for block, factors in blocks])


@dataclass(frozen=True)
class Part:
    """A lattice in layers, read along the straight ray, at the source, or where the waves arrive.

    The last two take their layer from the hypocentre. What arrives tells the fore-arc from the back-arc.
    """

    name: str
    splines: Splines
    where: Literal["ray", "source", "arrival"]
    # The prior sigma of a coefficient, in intensity.
    sigma: float

    @property
    def size(self) -> int:
        return len(LAYERS_KM) * self.splines.size

    def reads(self, origin: Hypocentre, lon: Floats, lat: Floats) -> Iterator[tuple[Integers, Floats]]:
        """Flat indices and weights for each place (rows), in pieces that add up."""
        east, north = lon - origin.lon, lat - origin.lat
        across = KM_PER_DEGREE * np.hypot(east * np.cos(np.radians(origin.lat + north / 2)), north)
        length = np.minimum(np.hypot(across, origin.depth_km) / _LONGEST_RAY_KM, 1)[:, None]
        for along in _READ_AT[self.where]:
            nodes, weights = self.splines.reads(origin.lon + along * east, origin.lat + along * north)
            depth_km = origin.depth_km
            if self.where == "ray":
                weights, depth_km = weights * length, depth_km * (1 - along)
            for layer, share in enumerate(_depth_shares(depth_km, LAYERS_KM)):
                if share:
                    yield nodes + layer * self.splines.size, weights * share


PARTS = (
    Part("path_coarse", Splines(2.0), "ray", 0.22),
    Part("path_fine", Splines(0.6), "ray", 0.25),
    Part("source", Splines(0.8), "source", 0.25),
    Part("arrival", Splines(1.0), "arrival", 0.2),
)
