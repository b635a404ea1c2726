"""Fits the adaptive method to an event's stations."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from yuremap.kriging.covariance import Exponentials
from yuremap.kriging.intervals import as_uniform, fit_intervals
from yuremap.kriging.likelihood import fit_covariance
from yuremap.model.arrays import Floats
from yuremap.model.measures.jma_intensity import intensity_from_log_pgv
from yuremap.model.text import counted
from yuremap.shaking.adaptive.evidence import Evidence, gather
from yuremap.shaking.adaptive.field import AdaptiveField
from yuremap.shaking.adaptive.gross_errors import common_error_warnings, reject_gross_errors
from yuremap.shaking.adaptive.prior import Prior
from yuremap.shaking.adaptive.with_terms import Terms
from yuremap.shaking.field import KrigedLayer
from yuremap.shaking.learning.history import History
from yuremap.shaking.network import Network
from yuremap.shaking.relations import VELOCITY_FAMILY, conversion_error
from yuremap.shaking.trend import Trend

_FIT_WITHIN_KM = 200.0
# More stations than this add little to five parameters, and cost their number cubed.
_MOST_FITTED = 800
_ENOUGH_OF_ITS_OWN = 50
# Keeps two records at nearly one spot from ruling the likelihood.
_FIT_NOISE = 0.02

# The covariance, and the shares of the station terms.
_Tuning = tuple[Exponentials, Floats]


def fit_adaptive(
    trend: Trend,
    network: Network,
    measures: Sequence[str],
    warnings: list[str],
    history: History | None = None,
) -> AdaptiveField:
    prior = Prior.for_stations(trend, network.places.distance)
    screened: set[str] = set()
    # A rejection can take away a measure's last record, and so change which layers there are.
    while pending := [name for name in _layers(measures, network) if name not in screened]:
        reject_gross_errors(pending[0], prior, network)
        screened.add(pending[0])
    warnings += common_error_warnings(prior, network)
    prior = Prior.for_stations(trend, network.places.distance[[bool(v.values) for v in network.verdicts]])
    layers, term_shares, tunings = {}, {}, dict[str, _Tuning]()
    for name in _layers(measures, network):
        evidence = gather(name, prior, network)
        teacher = _teacher(evidence)
        if teacher not in tunings:
            taught = evidence if teacher == name else gather(teacher, prior, network)
            tunings[teacher] = _tune(taught, prior, network, history)
        covariance, shares = tunings[teacher]
        system = replace(evidence.system, covariance=covariance)
        if history is not None:
            system = Terms.of(name, prior, history).join(system, shares)
            if name in measures and (taught_on := history.donor(name)) != name:
                warnings.append(
                    f"{history.terms.label} has no {name} terms, so its {taught_on} terms are converted."
                )
            term_shares[name] = round(float(shares[0]), 3), round(float(shares.sum()), 3)
        rows = np.full(len(network.verdicts), -1)
        rows[evidence.stations] = np.arange(len(evidence.stations))
        half_widths = np.pad(evidence.half_widths, (0, len(system) - len(evidence.system)))
        layers[name] = KrigedLayer(fit_intervals(system, half_widths), rows)
        warnings += _conversion_warnings(evidence) if name in measures else []
    donors = {name: _donor(name, network) for name in measures}
    for name, donor in donors.items():
        if donor != name:
            warnings.append(f"No station has {name}. It is converted from {donor}, with a wider sigma.")
    if estimated := sum(bool(verdict.sigma and verdict.values) for verdict in network.verdicts):
        warnings.append(
            f"{counted(estimated, 'station')}: estimated, not recorded, and weighted by their sigma."
        )
    return AdaptiveField(prior, layers, donors, _recorded_gap(network), term_shares)


def _donor(measure: str, network: Network) -> str:
    """The layer to read a measure from. A velocity measure that no station has follows one that they do."""
    held = network.measures
    if measure not in VELOCITY_FAMILY or not held:
        return measure
    relatives = [name for name in VELOCITY_FAMILY if name in held] or ["pgv"]
    return min(relatives, key=lambda name: conversion_error(measure, name))


def _layers(measures: Sequence[str], network: Network) -> list[str]:
    names = [_donor(name, network) for name in measures]
    # These two are reconciled, and neither map may depend on whether the other was asked for.
    pair = [_donor("pgv", network), _donor("intensity", network)]
    return list(dict.fromkeys(pair + names if set(pair) & set(names) else names))


def _teacher(evidence: Evidence) -> str:
    """The measure to fit the covariance to, since converted records carry errors of their own."""
    counts = Counter(evidence.donors)
    if not counts or counts[evidence.measure] >= min(_ENOUGH_OF_ITS_OWN, max(counts.values())):
        return evidence.measure
    return max(sorted(counts), key=counts.__getitem__)


def _tune(evidence: Evidence, prior: Prior, network: Network, history: History | None) -> _Tuning:
    distance = network.places.distance[evidence.stations]
    own = np.flatnonzero([donor == evidence.measure for donor in evidence.donors])
    nearest_first = own[np.argsort(distance[own], kind="stable")]
    # An offshore or deep event may have no station that close.
    count = np.clip(np.count_nonzero(distance[own] <= _FIT_WITHIN_KM), _ENOUGH_OF_ITS_OWN, _MOST_FITTED)
    system = as_uniform(evidence.system, evidence.half_widths)[nearest_first[:count]]
    system = replace(system, noise=system.noise + _FIT_NOISE)
    if history is None:
        return fit_covariance(system), np.zeros(2)
    return Terms.of(evidence.measure, prior, history).tune(system)


def _conversion_warnings(evidence: Evidence) -> list[str]:
    converted = Counter(donor for donor in evidence.donors if donor != evidence.measure)
    if not converted:
        return []
    name, origins = evidence.measure, " or ".join(converted)
    if converted.total() == len(evidence.donors):
        return [f"No station has {name}. It is converted from {origins}, with a wider sigma."]
    where = counted(converted.total(), "station")
    return [f"The {name} at {where} is converted from {origins}, and weighs less than a record."]


def _recorded_gap(network: Network) -> float:
    """How far intensity lies above what PGV implies, where stations recorded both."""
    if not {"pgv", "intensity"} <= set(network.measures):
        return 0.0
    gaps = network.levels("intensity") - intensity_from_log_pgv(network.levels("pgv"))
    return float(np.nansum(gaps) / (np.isfinite(gaps).sum() + 3))
