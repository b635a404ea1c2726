"""The published method: simple kriging of base-layer residuals, with correlation exp(-d / 20 km)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from yuremap.kriging.colocated import group_labels, group_means
from yuremap.kriging.covariance import Exponentials
from yuremap.kriging.solve import Kriging
from yuremap.kriging.system import System
from yuremap.messages import Message, first_few, say
from yuremap.model.arrays import Floats
from yuremap.model.errors import InputError, Problem
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import ON_BASE
from yuremap.model.places import Places
from yuremap.model.text import listing
from yuremap.shaking.field import KrigedLayer, Pairs
from yuremap.shaking.network import Network
from yuremap.shaking.relations import conversion_error
from yuremap.shaking.screening import Verdict
from yuremap.shaking.trend import Trend

_CORRELATION = Exponentials(sills=(1.0,), ranges=(20.0,))
_SAME_SPOT_KM = 0.05
_SIGMA = {"pgv": 0.23, "si": 0.23, "pga": 0.27, "intensity": 0.46}
# A residual's size in each measure for one unit of log10 PGV.
_SCALE = {"pgv": 1.0, "si": 1.0, "pga": 1.0, "intensity": ON_BASE[1]}
# The paper has figures for no others.
SAWADA_MEASURES = tuple(_SIGMA)


@dataclass(frozen=True)
class Sawada2008:
    trend: Trend
    layers: Mapping[str, KrigedLayer]
    # For each measure to map, the one whose residuals it takes.
    donors: Mapping[str, str]

    @classmethod
    def fit(
        cls, trend: Trend, network: Network, measures: Sequence[str], warnings: list[Message]
    ) -> tuple["Sawada2008", Network]:
        """The field, and the network with what became of its stations."""
        network = network.revised([v.rejected(why) for v in network.verdicts if (why := _why_unusable(v))])
        donors, layers = {}, {}
        for measure in measures:
            donors[measure] = _choose_donor(measure, network, warnings)
            network = _note_lacking(measure, donors[measure], network, warnings)
        for name in dict.fromkeys(donors.values()):
            layers[name], network = _krige(name, trend, network, warnings)
            if count := sum(name in verdict.classes for verdict in network.verdicts):
                warnings.append(say("class_middle_used", measure=name, count=count))
        return cls(trend, layers, donors), network

    def features(self, layer: str, places: Places) -> Floats:
        return np.empty((0, *places.x.shape))

    def combine(self, places: Places, kriged: Pairs) -> Pairs:
        result = {}
        for measure, donor in self.donors.items():
            residual, unexplained = kriged[donor]
            variance = unexplained * (
                _SIGMA[measure] ** 2 + self.trend.variance_beyond_range(measure, places)
            )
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


def check_measures(measures: Sequence[str]) -> None:
    if others := [name for name in measures if name not in SAWADA_MEASURES]:
        raise InputError(Problem("options.measures", "needs the method adaptive", listing(others)))


def _why_unusable(verdict: Verdict) -> Message | None:
    if verdict.sigma:
        return say("sawada2008_cannot_use_estimate")
    if verdict.values.keys() & SAWADA_MEASURES:
        return None
    if others := [name for name in verdict.values if not MEASURES[name].is_spectral]:
        return say("sawada2008_cannot_use_measures", measures=others)
    return say("sawada2008_cannot_use_spectra")


def _choose_donor(measure: str, network: Network, warnings: list[Message]) -> str:
    closest_first = sorted(_SIGMA, key=lambda name: conversion_error(measure, name))
    counts = {name: int(np.isfinite(network.levels(name)).sum()) for name in closest_first}
    donor = measure
    if not counts[measure] and any(counts.values()):
        # The closest relative, unless it would leave out most of the stations that another one has.
        donor = next(name for name in closest_first if 2 * counts[name] > max(counts.values()))
        warnings.append(say("measure_converted", measure=measure, donors=[donor]))
    return donor


def _note_lacking(measure: str, donor: str, network: Network, warnings: list[Message]) -> Network:
    if not (lacking := [v for v in network.verdicts if v.used and donor not in v.values]):
        return network
    ids = first_few([verdict.id for verdict in lacking])
    warnings.append(say("stations_lack_measure", measure=measure, count=len(lacking), donor=donor, ids=ids))
    note = say("station_lacks_measure", donor=donor, measure=measure)
    return network.revised([verdict.noted(note) for verdict in lacking])


def _krige(
    measure: str, trend: Trend, network: Network, warnings: list[Message]
) -> tuple[KrigedLayer, Network]:
    levels = network.levels(measure)
    held = np.flatnonzero(np.isfinite(levels))
    places = network.places[held]
    residuals, saturated = trend.residual(measure, places, levels[held])
    if capped := [network.verdicts[index] for index in held[saturated]]:
        warnings.append(say("stations_saturated", measure=measure, ids=first_few([v.id for v in capped])))
        note = say("station_saturated", measure=measure)
        network = network.revised([replace(verdict, saturated=True).noted(note) for verdict in capped])
    groups = group_labels(places.x, places.y, _SAME_SPOT_KM)
    note = say("station_averaged", measure=measure, metres=_SAME_SPOT_KM * 1000)
    network = network.revised(
        [network.verdicts[index].noted(note) for index in held[np.bincount(groups)[groups] > 1]]
    )
    x, y, values = (group_means(groups, array) for array in (places.x, places.y, residuals))
    # A trace of noise, since the centres of two groups can coincide.
    system = System(x, y, values, _CORRELATION, np.empty((0, len(x))), noise=np.full(len(x), 1e-10))
    rows = np.full(len(levels), -1)
    rows[held] = groups
    return KrigedLayer(Kriging.fit(system), rows), network
