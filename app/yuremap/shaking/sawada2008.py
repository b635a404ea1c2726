"""The published method: simple kriging of base-layer residuals, with correlation exp(-d / 20 km)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from yuremap.gmpe.equation import INTENSITY_PER_LOG_PGV
from yuremap.kriging.covariance import Exponentials
from yuremap.kriging.solve import Kriging
from yuremap.kriging.spots import spot_labels, spot_means
from yuremap.model.arrays import Floats
from yuremap.model.places import Places
from yuremap.model.text import counted, listing
from yuremap.shaking.field import Pairs
from yuremap.shaking.network import Network
from yuremap.shaking.trend import Trend

_CORRELATION = Exponentials(sills=(1.0,), ranges=(20.0,))
_SAME_SPOT_KM = 0.05
_SIGMA = {"pgv": 0.23, "si": 0.23, "pga": 0.27, "intensity": 0.46}
# A residual's size in each measure for one unit of log10 PGV.
_SCALE = {"pgv": 1.0, "si": 1.0, "pga": 1.0, "intensity": INTENSITY_PER_LOG_PGV}
# For each measure, the ones that can stand in for it, with the conversion's error in units of log10 PGV.
_DONORS = {
    "pgv": {"si": 0.10, "intensity": 0.15, "pga": 0.22},
    "si": {"pgv": 0.10, "intensity": 0.10, "pga": 0.20},
    "pga": {"intensity": 0.15, "si": 0.20, "pgv": 0.22},
    "intensity": {"si": 0.10, "pgv": 0.15, "pga": 0.15},
}


@dataclass(frozen=True)
class Sawada2008:
    trend: Trend
    layers: Mapping[str, Kriging]
    # For each measure to map, the one whose residuals it takes.
    donors: Mapping[str, str]

    @classmethod
    def fit(
        cls, trend: Trend, network: Network, measures: Sequence[str], warnings: list[str]
    ) -> "Sawada2008":
        donors = {measure: _choose_donor(measure, network, warnings) for measure in measures}
        layers = {name: _krige(name, trend, network, warnings) for name in dict.fromkeys(donors.values())}
        if classes := [v.id for v in network.verdicts if v.intensity_range and "intensity" in layers]:
            warnings.append(
                f"The middle of the class stands for the intensity at {counted(len(classes), 'station')}."
            )
        return cls(trend, layers, donors)

    def features(self, layer: str, places: Places) -> Floats:
        return np.empty((0, *places.x.shape))

    def combine(self, places: Places, kriged: Pairs) -> Pairs:
        result = {}
        for measure, donor in self.donors.items():
            residual, unexplained = kriged[donor]
            variance = unexplained * _SIGMA[measure] ** 2
            if donor != measure:
                residual = residual * (_SCALE[measure] / _SCALE[donor])
                variance += (_DONORS[measure][donor] * _SCALE[measure]) ** 2
            result[measure] = self.trend.surface(measure, places, residual), np.sqrt(variance)
        return result


def _choose_donor(measure: str, network: Network, warnings: list[str]) -> str:
    counts = {name: int(np.isfinite(network.levels(name)).sum()) for name in (measure, *_DONORS[measure])}
    donor = measure
    if not counts[measure] and network.verdicts:
        # The closest relative, unless it would leave out most of the stations that another one has.
        donor = next(name for name in _DONORS[measure] if 2 * counts[name] > max(counts.values()))
        warnings.append(f"No station has {measure}. It is converted from {donor}, with a wider sigma.")
    if lacking := [verdict for verdict in network.verdicts if donor not in verdict.values]:
        for verdict in lacking:
            verdict.notes.append(f"it has no {donor}, so it does not shape the {measure} map")
        warnings.append(
            f"The {measure} map is not shaped by {counted(len(lacking), 'station')} with no {donor}: "
            f"{listing([verdict.id for verdict in lacking])}."
        )
    return donor


def _krige(measure: str, trend: Trend, network: Network, warnings: list[str]) -> Kriging:
    levels = network.levels(measure)
    held = np.flatnonzero(np.isfinite(levels))
    places = network.places[held]
    residuals, saturated = trend.residual(measure, places, levels[held])
    capped = [network.verdicts[index] for index in held[saturated]]
    for verdict in capped:
        verdict.saturated = True
        verdict.notes.append(
            f"saturated: its {measure} is above the soil's limit, which the map shows instead"
        )
    if capped:
        warnings.append(
            f"The {measure} at {listing([verdict.id for verdict in capped])} is above the soil's limit "
            "(saturated), so the map reads lower than the record there."
        )
    spots = spot_labels(places.x, places.y, _SAME_SPOT_KM)
    for index in held[np.bincount(spots)[spots] > 1]:
        network.verdicts[index].notes.append(f"its {measure} is averaged with stations within 50 m")
    x, y, values = (spot_means(spots, array) for array in (places.x, places.y, residuals))
    # A trace of noise, since the centres of two spots can coincide.
    return Kriging.fit(x, y, values, _CORRELATION, noise=1e-10)
