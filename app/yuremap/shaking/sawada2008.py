"""The published method: simple kriging of base-layer residuals, with correlation exp(-d / 20 km)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from yuremap.gmpe.equation import BASE_INTENSITY_PER_LOG_PGV
from yuremap.kriging.colocated import group_labels, group_means
from yuremap.kriging.covariance import Exponentials
from yuremap.kriging.solve import Kriging
from yuremap.kriging.system import System
from yuremap.model.arrays import Floats
from yuremap.model.errors import InputError, Problem
from yuremap.model.places import Places
from yuremap.model.text import counted, listing
from yuremap.shaking.field import KrigedLayer, Pairs
from yuremap.shaking.network import Network
from yuremap.shaking.relations import conversion_error
from yuremap.shaking.trend import Trend

_CORRELATION = Exponentials(sills=(1.0,), ranges=(20.0,))
_SAME_SPOT_KM = 0.05
_SIGMA = {"pgv": 0.23, "si": 0.23, "pga": 0.27, "intensity": 0.46}
# A residual's size in each measure for one unit of log10 PGV.
_SCALE = {"pgv": 1.0, "si": 1.0, "pga": 1.0, "intensity": BASE_INTENSITY_PER_LOG_PGV}


@dataclass(frozen=True)
class Sawada2008:
    trend: Trend
    layers: Mapping[str, KrigedLayer]
    # For each measure to map, the one whose residuals it takes.
    donors: Mapping[str, str]

    @classmethod
    def fit(
        cls, trend: Trend, network: Network, measures: Sequence[str], warnings: list[str]
    ) -> "Sawada2008":
        _refuse_what_it_cannot_use(network, measures)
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
                variance += (conversion_error(measure, donor) * _SCALE[measure]) ** 2
            result[measure] = self.trend.surface(measure, places, residual), np.sqrt(variance)
        return result

    def describe(self) -> dict[str, Any]:
        return {
            name: {
                "stations": layer.stations,
                "sills": [round(_SIGMA[name] ** 2, 6)],
                "ranges_km": list(_CORRELATION.ranges),
            }
            for name, layer in self.layers.items()
        }


def _refuse_what_it_cannot_use(network: Network, measures: Sequence[str]) -> None:
    if spectral := [name for name in measures if name not in _SIGMA]:
        raise InputError(Problem("options.measures", "needs the method adaptive", listing(spectral)))
    for verdict in network.verdicts:
        if verdict.sigma or not verdict.values.keys() & _SIGMA:
            what = "an estimate" if verdict.sigma else "spectral accelerations"
            verdict.rejection, verdict.values = f"sawada2008 cannot use {what}; the method adaptive can", {}


def _choose_donor(measure: str, network: Network, warnings: list[str]) -> str:
    closest_first = sorted(_SIGMA, key=lambda name: conversion_error(measure, name))
    counts = {name: int(np.isfinite(network.levels(name)).sum()) for name in closest_first}
    donor = measure
    if not counts[measure] and any(counts.values()):
        # The closest relative, unless it would leave out most of the stations that another one has.
        donor = next(name for name in closest_first if 2 * counts[name] > max(counts.values()))
        warnings.append(f"No station has {measure}. It is converted from {donor}, with a wider sigma.")
    if lacking := [verdict for verdict in network.verdicts if verdict.used and donor not in verdict.values]:
        for verdict in lacking:
            verdict.notes.append(f"it has no {donor}, so it does not shape the {measure} map")
        warnings.append(
            f"The {measure} map is not shaped by {counted(len(lacking), 'station')} with no {donor}: "
            f"{listing([verdict.id for verdict in lacking])}."
        )
    return donor


def _krige(measure: str, trend: Trend, network: Network, warnings: list[str]) -> KrigedLayer:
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
    groups = group_labels(places.x, places.y, _SAME_SPOT_KM)
    for index in held[np.bincount(groups)[groups] > 1]:
        network.verdicts[index].notes.append(f"its {measure} is averaged with stations within 50 m")
    x, y, values = (group_means(groups, array) for array in (places.x, places.y, residuals))
    # A trace of noise, since the centres of two groups can coincide.
    system = System(x, y, values, _CORRELATION, np.empty((0, len(x))), noise=np.full(len(x), 1e-10))
    rows = np.full(len(levels), -1)
    rows[held] = groups
    return KrigedLayer(Kriging.fit(system), rows)
