"""What the adaptive method expects of residuals before it has seen any, in units of the measure's scatter."""

import math
from dataclasses import dataclass

import numpy as np

from yuremap.kriging.covariance import Exponentials
from yuremap.model.arrays import Floats, log10
from yuremap.model.measures import MEASURES
from yuremap.model.places import Places
from yuremap.model.unknown_rupture import UnknownRupture
from yuremap.shaking.trend import Trend

# The first term stands in for a nugget, so that the map still returns what a station recorded.
COVARIANCE = Exponentials(sills=(0.3, 0.35, 0.45), ranges=(0.5, 10.0, 60.0))
STATION_NOISE = 0.001
CORRECTIONS = ("bias", "log_distance", "distance", "log_avs30")
PER_KM = math.sqrt(0.5) / 100
_LEAST_REACH_KM = 200.0


def corrections(distance: Floats, log_avs30: Floats) -> list[Floats]:
    return [np.ones_like(distance), log10(distance + 10) - 1.9, (distance - 100) * PER_KM, log_avs30 - 2.55]


@dataclass(frozen=True)
class Prior:
    trend: Trend
    # The distance corrections stop growing here, where the stations end.
    reach_km: float

    @classmethod
    def for_stations(cls, trend: Trend, distances: Floats) -> "Prior":
        return cls(trend, float(distances.max(initial=_LEAST_REACH_KM)))

    def features(self, measure: str, places: Places) -> Floats:
        """The event's bias, its corrections to the distance and soil slopes, and its unknown fault."""
        features = corrections(np.minimum(places.distance, self.reach_km), places.log_avs30)
        if isinstance(rupture := self.trend.source.rupture, UnknownRupture):
            size = MEASURES[measure].scatters_per_log_pgv
            features += [size * pattern for pattern in rupture.spread(places.x, places.y)]
        return np.array(features)
