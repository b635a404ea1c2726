"""What every station says of one measure: its own record, or its closest other one, converted."""

import math
from dataclasses import dataclass
from itertools import chain

import numpy as np

from yuremap.kriging.covariance import Exponentials
from yuremap.kriging.system import SharedError, System
from yuremap.model.arrays import Floats, Integers
from yuremap.model.measures import MEASURES
from yuremap.shaking.adaptive.prior import STATION_NOISE, Prior
from yuremap.shaking.network import Network
from yuremap.shaking.relations import conversion_error, convert
from yuremap.shaking.screening import Verdict

# Half of a conversion's error is each station's own. The rest is the region's or the whole event's.
_SHARED_BY_CONVERSIONS = Exponentials(sills=(0.25, 0.25), ranges=(30.0, math.inf))
_SHARED_BY_ESTIMATES = Exponentials(sills=(0.5,), ranges=(math.inf,))


@dataclass(frozen=True)
class Evidence:
    """Residuals at the surface, in units of the measure's scatter. A class is its middle and a half width."""

    measure: str
    stations: Integers
    donors: list[str]
    system: System
    half_widths: Floats
    # The highest level that any of the records can stand for.
    strongest: float


def gather(measure: str, prior: Prior, network: Network, *, with_doubts: bool = True) -> Evidence:
    stations = np.flatnonzero([bool(verdict.values) for verdict in network.verdicts])
    verdicts, places = [network.verdicts[index] for index in stations], network.places[stations]
    errors = {name: conversion_error(measure, name) for name in network.measures}
    donors = [measure if measure in v.values else min(v.values, key=errors.__getitem__) for v in verdicts]
    recorded = (
        np.fromiter(chain.from_iterable(map(recorded_bounds, verdicts, donors)), float).reshape(-1, 2).T
    )
    bounds, per_error = np.empty_like(recorded), MEASURES[measure].scatters_per_log_pgv
    shared = []
    for donor in dict.fromkeys(donors):
        given = np.array(donors) == donor
        levels = MEASURES[donor].to_level(recorded[:, given])
        bounds[:, given] = convert(levels, donor, measure, prior.trend, places[given])
        if donor != measure:
            shared.append(SharedError(given * errors[donor] * per_error, _SHARED_BY_CONVERSIONS))
    for reference in dict.fromkeys(v.station.estimated_from for v in verdicts if v.sigma):
        sizes = np.array([v.sigma if v.station.estimated_from == reference else 0.0 for v in verdicts])
        shared.append(SharedError(sizes * per_error, _SHARED_BY_ESTIMATES))
    ground_sigma = network.ground_sigma(measure, prior.trend)[stations]
    noise = STATION_NOISE + (ground_sigma / MEASURES[measure].scatter) ** 2
    for error in shared:
        noise += error.sizes**2 * (1 - error.correlation.variance)
    if with_doubts:
        doubts = [verdict.doubts.get(donor, 0.0) for verdict, donor in zip(verdicts, donors, strict=True)]
        noise += np.array(doubts) * per_error**2
    low, high = (bounds - prior.trend.surface(measure, places)) / MEASURES[measure].scatter
    features = prior.features(measure, places)
    system = System(places.x, places.y, (low + high) / 2, prior.covariance, features, noise, tuple(shared))
    return Evidence(measure, stations, donors, system, (high - low) / 2, float(bounds.max(initial=-np.inf)))


def recorded_bounds(verdict: Verdict, measure: str) -> tuple[float, float]:
    if measure in verdict.classes and (classes := MEASURES[measure].classes):
        return classes.bounds(verdict.classes[measure])
    return verdict.values[measure], verdict.values[measure]
