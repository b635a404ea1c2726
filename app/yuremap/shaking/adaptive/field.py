"""The fitted adaptive method: from kriged residuals to measures that agree with each other."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from yuremap.model.arrays import Floats
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import INTENSITY, intensity_from_log_pgv
from yuremap.model.measures.peaks import PGV
from yuremap.model.places import Places
from yuremap.shaking.adaptive.prior import CORRECTIONS, PER_KM, Prior, corrections
from yuremap.shaking.adaptive.restraint import restrained
from yuremap.shaking.field import KrigedLayer, Pairs
from yuremap.shaking.relations import conversion_error, convert

# In intensity: about two sigmas of the relation between PGV and intensity.
_WIDEST_GAP = 0.6
# In intensity squared. Where both maps are surer than this, records are speaking, and they stand.
_SURE = 0.01
_FEW_STATIONS = 10
# In units of the scatter, squared.
_VARIANCE_WITH_NO_STATION = 2.0


@dataclass(frozen=True)
class AdaptiveField:
    prior: Prior
    layers: Mapping[str, KrigedLayer]
    # For each measure to map, the layer that it is read from.
    donors: Mapping[str, str]
    # Intensity less what PGV implies, at the stations with both.
    recorded_gap: float
    # By layer, the share of a station term that holds in weak and in strong shaking.
    term_shares: Mapping[str, tuple[float, float]]
    # By layer, the level of the strongest record.
    strongest: Mapping[str, float]
    # From the source to the nearest station.
    nearest_km: float

    def features(self, layer: str, places: Places) -> Floats:
        return self.prior.features(layer, places)

    def combine(self, places: Places, kriged: Pairs) -> Pairs:
        trend = self.prior.trend
        mapped: dict[str, tuple[Floats, Floats]] = {}
        for name, (mean, variance) in kriged.items():
            scatter = MEASURES[name].scatter
            level = trend.surface(name, places) + scatter * (mean - self._growth(name, places))
            level = restrained(name, level, variance, trend, self.strongest[name], places)
            # The stations that tell the event's bias also tell how far its equation is out.
            untold = (variance / _VARIANCE_WITH_NO_STATION).clip(0, 1) ** 2
            variance = scatter**2 * self.prior.widening(name, places) * variance
            mapped[name] = level, variance + untold * trend.variance_beyond_range(name, places)
        pgv, jma = PGV.name, INTENSITY.name
        if pgv in mapped and jma in mapped:
            mapped[pgv], mapped[jma] = self._reconcile(mapped[pgv], mapped[jma])
        result = {}
        for name, donor in self.donors.items():
            level, variance = mapped[donor]
            if donor != name:
                level = self._follow(level, donor, name, places)
                in_log_pgv = variance / MEASURES[donor].per_log_pgv ** 2 + conversion_error(name, donor) ** 2
                variance = in_log_pgv * MEASURES[name].per_log_pgv ** 2
            result[name] = level, np.sqrt(variance)
        return result

    def _growth(self, layer: str, places: Places) -> Floats | float:
        """How far the corrections outgrow their size at the nearest station, at places nearer than that."""
        if self.prior.nearest_km or not (nearer := places.distance < self.nearest_km).any():
            return 0.0
        fitted = (self.layers[layer].kriging.coefficients[:3] * self.prior.correction_sigmas[:3]).tolist()

        def correction(km: Floats) -> Floats:
            bias, by_log, by_km, _ = corrections(np.minimum(km, self.prior.reach_km), km)
            total: Floats = fitted[0] * bias + fitted[1] * by_log + fitted[2] * by_km
            return total

        most, here = abs(float(correction(np.array(self.nearest_km)))), correction(places.distance)
        return np.where(nearer, here - here.clip(-most, most), 0)

    def _follow(self, level: Floats, donor: str, measure: str, places: Places) -> Floats:
        """Convert a map. As stations thin out to none, the result returns to the measure's own trend."""
        trend = self.prior.trend
        converted = convert(level, donor, measure, trend, places)
        if (share := 1 - self.layers[donor].stations / _FEW_STATIONS) <= 0:
            return converted
        implied = convert(trend.surface(donor, places), donor, measure, trend, places)
        return converted + share * (trend.surface(measure, places) - implied)

    def _reconcile(
        self, pgv: tuple[Floats, Floats], intensity: tuple[Floats, Floats]
    ) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats]]:
        """Close any gap wider than real records show. The less certain map gives way."""
        gap = intensity[0] - intensity_from_log_pgv(pgv[0]) - self.recorded_gap
        excess = gap - np.clip(gap, -_WIDEST_GAP, _WIDEST_GAP)
        total = intensity[1] + pgv[1] * INTENSITY.per_log_pgv**2
        step = excess * total / (total * total + _SURE**2)
        return (
            (pgv[0] + step * pgv[1] * INTENSITY.per_log_pgv, pgv[1]),
            (intensity[0] - step * intensity[1], intensity[1]),
        )

    def describe(self) -> dict[str, Any]:
        """By layer, in its own units. The corrections multiply 1, log(r + 10) - 1.9, r - 100 and V - 2.55."""
        described = {}
        for name, layer in self.layers.items():
            covariance, unit = layer.kriging.system.covariance, MEASURES[name].scatter
            slopes = layer.kriging.coefficients[:4] * unit * np.array([1, 1, PER_KM, 1])
            slopes *= self.prior.correction_sigmas
            described[name] = {
                "stations": layer.stations,
                "corrections": dict(zip(CORRECTIONS, slopes.round(6).tolist(), strict=True)),
                "sills": [round(sill * unit**2, 6) for sill in covariance.sills],
                "ranges_km": [round(reach, 2) for reach in covariance.ranges],
            }
            if name in self.term_shares:
                described[name]["term_shares"] = dict(
                    zip(("weak", "strong"), self.term_shares[name], strict=True)
                )
        return described
