"""Fits the adaptive method to an event's stations."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from yuremap.kriging.covariance import Exponentials
from yuremap.kriging.intervals import as_uniform, fit_intervals
from yuremap.kriging.likelihood import fit_covariance
from yuremap.messages import Message, say
from yuremap.model.arrays import Floats
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import INTENSITY, intensity_from_log_pgv
from yuremap.model.measures.peaks import PGV
from yuremap.shaking.adaptive.evidence import Evidence, gather
from yuremap.shaking.adaptive.field import AdaptiveField
from yuremap.shaking.adaptive.gross_errors import common_error_warnings, reject_gross_errors
from yuremap.shaking.adaptive.prior import Prior
from yuremap.shaking.adaptive.unlisted import weigh_unlisted, with_bounds
from yuremap.shaking.adaptive.with_terms import Terms
from yuremap.shaking.cut import Cut, Unlisted
from yuremap.shaking.field import KrigedLayer
from yuremap.shaking.history import History
from yuremap.shaking.network import Network
from yuremap.shaking.relations import conversion_error
from yuremap.shaking.trend import Trend

_FIT_WITHIN_KM = 200.0
# More stations than this add little to five parameters, and cost their number cubed.
_MOST_FITTED = 800
_ENOUGH_OF_ITS_OWN = 50
# Keeps two records at nearly one spot from ruling the likelihood.
_FIT_NOISE = 0.02
# The stations that a cut leaves scatter too little. If it takes more than this share, the prior stands.
_MOST_CUT = 0.1

# The covariance, and the shares of the station terms.
_Tuning = tuple[Exponentials, Floats]


def fit_adaptive(
    trend: Trend,
    network: Network,
    measures: Sequence[str],
    warnings: list[Message],
    history: History | None = None,
    cut: Cut | None = None,
) -> tuple[AdaptiveField, Network, Unlisted | None]:
    """The field, the network without its gross errors, and what became of the stations of a cut."""
    prior = Prior.for_stations(trend, network.places.distance)
    screened: set[str] = set()
    # A rejection can take away a measure's last record, and so change which layers there are.
    while pending := [name for name in _layers(measures, network) if name not in screened]:
        network = reject_gross_errors(pending[0], prior, network)
        screened.add(pending[0])
    warnings += common_error_warnings(prior, network)
    distances = network.places.distance[[bool(verdict.values) for verdict in network.verdicts]]
    prior = Prior.for_stations(trend, distances)
    unlisted = None if cut is None else weigh_unlisted(cut, prior, network, warnings)
    if unlisted:
        prior = Prior.for_stations(trend, np.append(distances, unlisted.places.distance[unlisted.binding]))

    @cache
    def terms_of(measure: str) -> Terms | None:
        return None if history is None else Terms.of(measure, prior, history)

    layers, term_shares, strongest, tunings = {}, {}, {}, dict[str, _Tuning]()
    for name in _layers(measures, network):
        evidence = gather(name, prior, network)
        teacher, strongest[name] = _teacher(evidence), evidence.strongest
        if teacher not in tunings:
            taught = evidence if teacher == name else gather(teacher, prior, network)
            tunings[teacher] = _tune(taught, network, terms_of(teacher), unlisted)
        covariance, shares = tunings[teacher]
        system = replace(evidence.system, covariance=covariance)
        if unlisted:
            system = with_bounds(system, name, prior, unlisted)
        if terms := terms_of(name):
            system = terms.join(system, shares)
            term_shares[name] = round(float(shares[0]), 3), round(float(shares.sum()), 3)
        if history and name in measures and (taught_on := history.donor(name)) != name:
            warnings.append(say("terms_converted", terms=history.terms.label, measure=name, donor=taught_on))
        rows = np.full(len(network.verdicts), -1)
        rows[evidence.stations] = np.arange(len(evidence.stations))
        half_widths = np.pad(evidence.half_widths, (0, len(system) - len(evidence.system)))
        layers[name] = KrigedLayer(fit_intervals(system, half_widths), rows)
        warnings += _conversion_warnings(evidence) if name in measures else []
    donors = {name: _donor(name, network) for name in measures}
    for name, donor in donors.items():
        if donor != name:
            warnings.append(say("measure_converted", measure=name, donors=[donor]))
    if estimated := sum(bool(verdict.sigma and verdict.values) for verdict in network.verdicts):
        warnings.append(say("stations_estimated", count=estimated))
    nearest_km = float(distances.min()) if distances.size else 0.0
    field = AdaptiveField(prior, layers, donors, _recorded_gap(network), term_shares, strongest, nearest_km)
    return field, network, unlisted


def _donor(measure: str, network: Network) -> str:
    """The layer to read a measure from. One tied to PGV that no station has follows one that they do."""
    held = network.measures
    if MEASURES[measure].pgv_relation is None or not held:
        return measure
    relatives = [name for name in held if MEASURES[name].pgv_relation] or [PGV.name]
    return min(relatives, key=lambda name: conversion_error(measure, name))


def _layers(measures: Sequence[str], network: Network) -> list[str]:
    names = [_donor(name, network) for name in measures]
    # These two are reconciled, and neither map may depend on whether the other was asked for.
    pair = [_donor(PGV.name, network), _donor(INTENSITY.name, network)]
    return list(dict.fromkeys(pair + names if set(pair) & set(names) else names))


def _teacher(evidence: Evidence) -> str:
    """The measure to fit the covariance to, since converted records carry errors of their own."""
    counts = Counter(evidence.donors)
    if not counts or counts[evidence.measure] >= min(_ENOUGH_OF_ITS_OWN, max(counts.values())):
        return evidence.measure
    return max(sorted(counts), key=counts.__getitem__)


def _tune(evidence: Evidence, network: Network, terms: Terms | None, unlisted: Unlisted | None) -> _Tuning:
    distance = network.places.distance[evidence.stations]
    own = np.flatnonzero([donor == evidence.measure for donor in evidence.donors])
    nearest_first = own[np.argsort(distance[own], kind="stable")]
    # An offshore or deep event may have no station that close.
    count = np.clip(np.count_nonzero(distance[own] <= _FIT_WITHIN_KM), _ENOUGH_OF_ITS_OWN, _MOST_FITTED)
    if unlisted is not None:
        reach = distance[nearest_first[:count]].max(initial=0)
        if np.count_nonzero(unlisted.places.distance[unlisted.below] <= reach) > _MOST_CUT * count:
            nearest_first = nearest_first[:0]
    system = as_uniform(evidence.system, evidence.half_widths)[nearest_first[:count]]
    system = replace(system, noise=system.noise + _FIT_NOISE)
    return (fit_covariance(system), np.zeros(2)) if terms is None else terms.tune(system)


def _conversion_warnings(evidence: Evidence) -> list[Message]:
    converted = Counter(donor for donor in evidence.donors if donor != evidence.measure)
    if not converted:
        return []
    name, donors = evidence.measure, list(converted)
    if converted.total() == len(evidence.donors):
        return [say("measure_converted", measure=name, donors=donors)]
    return [say("measure_partly_converted", measure=name, count=converted.total(), donors=donors)]


def _recorded_gap(network: Network) -> float:
    """How far intensity lies above what PGV implies, where stations recorded both."""
    if not {PGV.name, INTENSITY.name} <= set(network.measures):
        return 0.0
    gaps = network.levels(INTENSITY.name) - intensity_from_log_pgv(network.levels(PGV.name))
    return float(np.nansum(gaps) / (np.isfinite(gaps).sum() + 3))
