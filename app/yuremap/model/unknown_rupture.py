"""A fault that is not known yet, as the average over the faults that its magnitude allows."""

import math
from itertools import product

import numpy as np

from yuremap.model.arrays import Floats, Integers, at_least, between_nodes, read_between
from yuremap.model.event import EventType
from yuremap.model.rupture import Rupture

# log10 of length and width in km, each as intercept and slope on Mw. Utsu (1977) for crustal events,
# with a width of half the length; Strasser et al. (2010) for the others.
_SIZES = {
    "crustal": ((-1.85, 0.5), (-2.15, 0.5)),
    "interface": ((-2.477, 0.585), (-0.882, 0.351)),
    "intraslab": ((-2.35, 0.562), (-1.058, 0.356)),
}
_DIPS = {"crustal": (45, 65, 90), "interface": (10, 17, 25), "intraslab": (30, 55, 80)}
_WIDEST_KM = {"crustal": 20.0, "interface": 200.0, "intraslab": 80.0}
_SIZE_FACTORS = (0.65, 1.0, 1.5)
# Where the hypocentre lies, as a share of the length and of the width from the top.
_ALONG, _DOWN = (0.05, 0.2, 0.4), (0.4, 0.8)
_SHALLOWEST_KM = 1.0
# Equations in Joyner-Boore distance fall with log sqrt(r^2 + h^2), and this is a usual h.
_PSEUDO_DEPTH_KM = 6.0
_AZIMUTHS = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_RADII = np.concatenate([[0.0], np.geomspace(0.5, 4000, 80)])
_LOG_STEP = math.log(_RADII[2] / _RADII[1])


class UnknownRupture(Rupture):
    """Its distance is the one that gives the mean shaking over faults of every strike.

    What the true fault would add to that mean is mostly a lobe to one side (harmonic 1 in azimuth) and
    an elongation (harmonic 2). `spread` gives those as features, so stations can reveal them.
    """

    def __init__(self, mw: float, kind: EventType, depth_km: float) -> None:
        super().__init__([], depth_km)
        self.length_km, width_km = (math.pow(10, a + b * mw) for a, b in _SIZES[kind])
        near_field = near_field_km(mw)
        planes = product(_SIZE_FACTORS, _DIPS[kind], _ALONG, _DOWN)
        east, north = np.outer(_RADII, np.sin(_AZIMUTHS)), np.outer(_RADII, np.cos(_AZIMUTHS))
        size, *shape = np.array(list(planes)).T[:, :, None, None]
        sides = size * self.length_km, np.minimum(size * width_km, _WIDEST_KM[kind])
        distances, from_above = (
            plane_distances(east, north, depth_km, *sides, *shape, from_above=each) for each in (False, True)
        )
        self._mean_joyner_boore = mean_joyner_boore(from_above, axis=(0, 2))
        log_distance = np.log10(distances + near_field)
        self._mean_distance = 10 ** log_distance.mean(axis=(0, 2)) - near_field
        harmonics = np.fft.rfft(log_distance, axis=2) / len(_AZIMUTHS)
        power = 2 * (np.abs(harmonics) ** 2).mean(axis=0)
        self._spreads = np.sqrt([harmonics[:, :, 0].real.var(axis=0), power[:, 1], power[:, 2:].sum(axis=1)])

    def distance(self, x: Floats, y: Floats, depth: float = 0.0) -> Floats:
        return read_between(self._mean_distance, *_among_radii(np.sqrt(x * x + y * y)))

    def joyner_boore(self, x: Floats, y: Floats) -> Floats:
        return read_between(self._mean_joyner_boore, *_among_radii(np.sqrt(x * x + y * y)))

    def typical_joyner_boore(self, distance: Floats) -> Floats:
        typical: Floats = np.interp(distance, self._mean_distance, self._mean_joyner_boore)
        return typical

    def spread(self, x: Floats, y: Floats) -> list[Floats]:
        """Five patterns in log10 PGV. Their squares sum to the variance that the unknown fault adds."""
        radius = at_least(np.sqrt(x * x + y * y), 1e-6)
        where = _among_radii(radius)
        even, lobe, long = (read_between(spread, *where) for spread in self._spreads)
        east, north = x / radius, y / radius
        return [
            even,
            lobe * east,
            lobe * north,
            long * (east * east - north * north),
            long * 2 * east * north,
        ]


def _among_radii(km: Floats) -> tuple[Integers, Floats]:
    radii, first = _RADII.astype(km.dtype), float(_RADII[1])
    node, _ = between_nodes(np.log(at_least(km / first, 1e-6)) / _LOG_STEP + 1, len(radii))
    return node, ((km - radii.take(node, mode="clip")) / np.diff(radii).take(node, mode="clip")).clip(0, 1)


def near_field_km(mw: float) -> float:
    """Shaking falls as 1 / (r + c). This is Si and Midorikawa's c for PGV."""
    return 0.0028 * math.pow(10, 0.5 * min(mw, 8.3))


def mean_joyner_boore(distances: Floats, axis: int | tuple[int, ...]) -> Floats:
    """The Joyner-Boore distance that gives the mean shaking."""
    mean_square = np.exp(np.log(distances**2 + _PSEUDO_DEPTH_KM**2).mean(axis=axis))
    mean: Floats = np.sqrt(np.maximum(mean_square - _PSEUDO_DEPTH_KM**2, 0))
    return mean


def _squared_beyond(values: Floats, low: Floats, high: Floats) -> Floats:
    # NumPy is slow to clip by arrays of bounds.
    return at_least(np.abs(values - (low + high) / 2) - (high - low) / 2, 0) ** 2


def plane_distances(
    east: Floats,
    north: Floats,
    depth: float,
    length: Floats,
    width: Floats,
    dip: Floats,
    along: Floats,
    down: Floats,
    *,
    from_above: bool = False,
) -> Floats:
    """To planes through the hypocentre that strike north. `from_above` gives Joyner-Boore distances."""
    sine, cosine = np.sin(np.radians(dip)), np.cos(np.radians(dip))
    above = np.minimum(down * width, max(depth - _SHALLOWEST_KM, 0) / sine)
    squared = _squared_beyond(north, -along * length, (1 - along) * length)
    if from_above:
        squared += _squared_beyond(east, -above * cosine, (width - above) * cosine)
    else:
        squared += _squared_beyond(east * cosine, depth * sine - above, depth * sine + width - above)
        squared += (east * sine + depth * cosine) ** 2
    return np.sqrt(squared)
