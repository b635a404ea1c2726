"""Finds a crustal fault from the stations' peaks, by weighing planes through the hypocentre."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import softmax

from yuremap.gmpe.needs import JOYNER_BOORE
from yuremap.kriging.cholesky import invert
from yuremap.kriging.cores import on_cores
from yuremap.kriging.intervals import as_uniform
from yuremap.kriging.likelihood import fit_covariance
from yuremap.kriging.system import chunks
from yuremap.model.arrays import Floats
from yuremap.model.inferred_rupture import Finding, InferredRupture, Planes
from yuremap.model.measures import MEASURES
from yuremap.model.places import Places
from yuremap.model.source import Source
from yuremap.shaking.adaptive.evidence import gather
from yuremap.shaking.adaptive.gross_errors import reject_gross_errors
from yuremap.shaking.adaptive.prior import Prior
from yuremap.shaking.network import Network
from yuremap.shaking.screening import Verdict
from yuremap.shaking.trend import Trend

_LEAST_MW = 6.5
_DRAWN, _KEPT = 4000, 64
_LEAST_COUNTING = 30
_WIDEST_KM = 20.0
# Farther stations say nothing of the fault, and cost their number cubed.
_MOST_STATIONS = 300
_LEAST_STATIONS = 5
# Keeps two records at nearly one spot from ruling the likelihood.
_NOISE = 0.02
# The length of the mean of the planes' doubled strikes, which is 1 if all agree.
_DECISIVE = 0.9
_FEATURES_OF_AN_UNKNOWN_FAULT = slice(4, 9)


def witnesses(source: Source, verdicts: Sequence[Verdict]) -> list[Verdict]:
    """The stations to search by, or none: a small fault changes no map, and subduction ones suffer."""
    used = [verdict for verdict in verdicts if verdict.used]
    if source.type != "crustal" or source.mw < _LEAST_MW or len(used) < _LEAST_STATIONS:
        return []
    away = source.frame.distance(*np.array([(each.station.lon, each.station.lat) for each in used]).T)
    return [used[row] for row in np.sort(np.argsort(away, kind="stable")[:_MOST_STATIONS])]


def infer_rupture(trend: Trend, network: Network) -> InferredRupture:
    """`network` holds the nearest stations, and `trend` allows for a fault in any direction."""
    source, planes = trend.source, _draw(trend.source.mw)
    weights = _weigh(planes, trend, network)
    # Evenly through the cumulative weight, in order of strike, so that few planes stand for all.
    order = np.argsort(planes.strike)
    kept = order[np.searchsorted(np.cumsum(weights[order]), (np.arange(_KEPT) + 0.5) / _KEPT)]
    return InferredRupture(source.mw, source.depth_km, planes[kept], _finding(planes, weights))


def _draw(mw: float) -> Planes:
    """Sizes scatter about Utsu's (1977). A fault too wide for the crust may be longer instead."""
    # This generator's stream is frozen, so that a stored version can be fitted again with any NumPy.
    random, usual = np.random.RandomState(0), 10 ** (0.5 * mw - 1.85)
    length = usual * 10 ** random.normal(0, 0.2, _DRAWN)
    return Planes(
        length=length * max(1, usual / 2 / _WIDEST_KM) ** random.uniform(0, 1, _DRAWN),
        width=np.minimum(length / 2, _WIDEST_KM),
        strike=random.uniform(0, 360, _DRAWN),
        dip=random.uniform(35, 90, _DRAWN),
        along=random.uniform(0.02, 0.98, _DRAWN),
        down=random.uniform(0.2, 0.9, _DRAWN),
    )


def _weigh(planes: Planes, trend: Trend, network: Network) -> Floats:
    """Each plane's probability, from the measure that most stations have. One factorisation serves all."""
    held = Counter(name for verdict in network.verdicts for name in verdict.values)
    measure = max(network.measures, key=held.__getitem__)
    prior = Prior.for_stations(trend, network.places.distance)
    evidence = gather(measure, prior, reject_gross_errors(measure, prior, network))
    system, places = as_uniform(evidence.system, evidence.half_widths), network.places[evidence.stations]
    system = replace(system, noise=system.noise + _NOISE)
    features = np.delete(system.features, _FEATURES_OF_AN_UNKNOWN_FAULT, axis=0)
    precision, _ = invert(replace(system, covariance=fit_covariance(system), features=features).matrix())
    expected, places = trend.surface(measure, places), places.rounded()

    def misfits(some: slice) -> Floats:
        change = trend.surface(measure, _under(planes[some], trend.source, places)) - expected
        residuals = system.values - change / MEASURES[measure].scatter
        return np.asarray(np.vecdot(residuals @ precision, residuals))

    return _tempered(-np.concatenate(on_cores(misfits, chunks(_DRAWN, 2 * len(system)))) / 2)


def _tempered(log_likelihood: Floats) -> Floats:
    """No fault is one plane, so the weights are softened until more than a lucky few of them count."""
    weights: Floats = softmax(log_likelihood)
    while weights @ weights > 1 / _LEAST_COUNTING:
        weights = softmax(log_likelihood := 0.9 * log_likelihood)
    return weights


def _under(planes: Planes, source: Source, places: Places) -> Places:
    """The places with a row of distances for each plane."""
    distances, declared = (
        partial(planes.distances, source.depth_km, places.x, places.y),
        dict(places.declared),
    )
    if JOYNER_BOORE in declared:
        declared[JOYNER_BOORE] = distances(from_above=True)
    return replace(places, distance=distances(), declared=declared)


def _finding(planes: Planes, weights: Floats) -> Finding | None:
    agreement = weights @ np.exp(2j * np.radians(planes.strike))
    if abs(agreement) < _DECISIVE:
        return None
    strike = np.angle(agreement) / 2 % np.pi
    facing = np.cos(np.radians(planes.strike) - strike) > 0
    behind = planes.length * np.where(facing, planes.along, 1 - planes.along)
    start, end = (
        (float(km * np.sin(strike)), float(km * np.cos(strike)))
        for km in (-weights @ behind, weights @ (planes.length - behind))
    )
    order = np.argsort(planes.length)
    low, high = planes.length[order[np.searchsorted(np.cumsum(weights[order]), (0.05, 0.95))]].tolist()
    return Finding(float(np.degrees(strike)), (low, high), (start, end))
