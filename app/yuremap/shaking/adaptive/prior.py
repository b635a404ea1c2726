"""What the adaptive method expects of residuals before it has seen any, in units of the measure's scatter."""

import math
from dataclasses import dataclass

import numpy as np

from yuremap.kriging.covariance import Exponentials
from yuremap.model.arrays import Floats, at_least, log10
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import INTENSITY
from yuremap.model.places import Places
from yuremap.model.unknown_rupture import UnknownRupture
from yuremap.shaking.trend import Trend

# The first term stands in for a nugget, so that the map still returns what a station recorded.
COVARIANCE = Exponentials(sills=(0.3, 0.35, 0.45), ranges=(0.5, 10.0, 60.0))
STATION_NOISE = 0.001
CORRECTIONS = ("bias", "log_distance", "distance", "log_avs30")
PER_KM = math.sqrt(0.5) / 100
_LEAST_REACH_KM = 200.0

# What is left about `yuremap_japan`, in earthquakes that were held out of its fit (docs/accuracy.md).
_LEARNED_COVARIANCE = Exponentials(sills=(0.3, 0.14, 0.28), ranges=(0.5, 14.0, 80.0))
_LEARNED_SIGMAS = (0.6, 0.3, 0.15, 0.7)
_WEAK_SIGMA = 1.2
_WIDER_IF_STRONG, _WIDER_IF_NEAR, _NEAR_KM = 0.25, 0.4, 50.0


def corrections(distance: Floats, log_avs30: Floats) -> list[Floats]:
    return [np.ones_like(distance), log10(distance + 10) - 1.9, (distance - 100) * PER_KM, log_avs30 - 2.55]


@dataclass(frozen=True)
class Prior:
    trend: Trend
    # The distance corrections stop growing here, where the stations end.
    reach_km: float
    # And here, where they begin.
    nearest_km: float

    @classmethod
    def for_stations(cls, trend: Trend, distances: Floats) -> "Prior":
        nearest_km = float(distances.min()) if trend.learned and distances.size else 0.0
        return cls(trend, float(distances.max(initial=_LEAST_REACH_KM)), nearest_km)

    @property
    def covariance(self) -> Exponentials:
        sills = self._blend(COVARIANCE.sills, _LEARNED_COVARIANCE.sills)
        return Exponentials(sills, self._blend(COVARIANCE.ranges, _LEARNED_COVARIANCE.ranges))

    @property
    def correction_sigmas(self) -> tuple[float, ...]:
        # The archive has few deep earthquakes, so their level is half as sure.
        bias = _LEARNED_SIGMAS[0] * float(np.interp(self.trend.source.depth_km, (120, 300), (1, 2)))
        return self._blend((1.0, 1.0, 1.0, 1.0), (bias, *_LEARNED_SIGMAS[1:]))

    def features(self, measure: str, places: Places) -> Floats:
        """The event's bias, its corrections to the distance and soil slopes, and its unknown fault."""
        unscaled = corrections(places.distance.clip(self.nearest_km, self.reach_km), places.log_avs30)
        features = [sigma * each for sigma, each in zip(self.correction_sigmas, unscaled, strict=True)]
        if isinstance(rupture := self.trend.source.rupture, UnknownRupture):
            size = MEASURES[measure].scatters_per_log_pgv
            features += [size * pattern for pattern in rupture.spread(places.x, places.y)]
        if self.trend.learned and measure == INTENSITY.name:
            # Where little is expected, only the stations that shook more are listed. With a term of their
            # own, they do not tilt the distance slope.
            expected = at_least(self.trend.surface(measure, places), 0)
            features.append(self.trend.learned * _WEAK_SIGMA / 2 * np.log1p(np.exp(2 * (1 - expected))))
        return np.array(features)

    def widening(self, measure: str, places: Places) -> Floats | float:
        """A factor on the variance. Near the source, records scatter more."""
        if not self.trend.learned:
            return 1.0
        wider: Floats = _WIDER_IF_NEAR * np.exp((places.distance / -_NEAR_KM).clip(-20, 0))
        if measure == INTENSITY.name:
            # The covariance is mostly fitted to weak records, whose scatter the cut at 0.5 narrows.
            wider += _WIDER_IF_STRONG * ((self.trend.surface(measure, places) - 1) / 2).clip(0, 1)
        return 1 + self.trend.learned * wider

    def _blend(self, published: tuple[float, ...], learned: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(a + self.trend.learned * (b - a) for a, b in zip(published, learned, strict=True))
