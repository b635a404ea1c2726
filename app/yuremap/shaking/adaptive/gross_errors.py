"""Wrong units and dead sensors, found by comparing each record with its neighbours."""

from dataclasses import replace

import numpy as np

from yuremap.kriging.covariance import Exponentials
from yuremap.kriging.intervals import as_uniform
from yuremap.kriging.outliers import find_outliers
from yuremap.messages import Message, say
from yuremap.model.measures import MEASURES
from yuremap.model.measures.measure import Measure
from yuremap.shaking.adaptive.evidence import Evidence, gather
from yuremap.shaking.adaptive.prior import COVARIANCE, Prior
from yuremap.shaking.network import Network
from yuremap.shaking.screening import Verdict

# In log10 PGV: a seventh of, or ten times, what the neighbours suggest. Real ground can do less than
# that, and losing a true strong record is the worse mistake.
_TOO_LOW, _TOO_HIGH = 0.85, 1.0
# A wider prior on the event's bias, so that stations are judged by each other and not by the trend.
_BIAS_WIDENING = 3.0
# In log10 PGV: a factor of five, at most of the stations.
_SUSPECT_BIAS = 0.7


def reject_gross_errors(measure: str, prior: Prior, network: Network) -> Network:
    """The network without the values that shape this measure's map and that their neighbours contradict."""
    while True:
        evidence, per_log = gather(measure, prior, network), MEASURES[measure].scatters_per_log_pgv
        judged = [
            _judged(network.verdicts[evidence.stations[row]], evidence.donors[row], misfit / per_log)
            for row, misfit in _outliers(evidence).items()
        ]
        network = network.revised(judged)
        # Where another of its values is left to speak for a station, that one has not been judged yet.
        if not any(verdict.values and not verdict.station.use for verdict in judged):
            return network


def _judged(verdict: Verdict, name: str, log_ratio: float) -> Verdict:
    if name in verdict.classes:
        record = say("recorded_class", field=f"{name}_class", label=verdict.classes[name])
    else:
        record = say("recorded_value", measure=name, value=verdict.values[name])
    gap = _gap(MEASURES[name], log_ratio)
    if verdict.station.use:
        return verdict.noted(say("outlier_kept_on_request", record=record, gap=gap))
    if log_ratio > 0:
        return verdict.without(name, say("value_far_above_neighbours", record=record, gap=gap))
    return verdict.without(name, say("value_far_below_neighbours", record=record, gap=gap))


def _outliers(evidence: Evidence) -> dict[int, float]:
    system = as_uniform(evidence.system, evidence.half_widths)
    features = system.features.copy()
    features[0] *= _BIAS_WIDENING
    # The nugget is white here, since two true records at one spot can differ.
    regional = Exponentials(COVARIANCE.sills[1:], COVARIANCE.ranges[1:])
    system = replace(system, covariance=regional, features=features, noise=system.noise + COVARIANCE.sills[0])
    allowance = evidence.half_widths / 2
    per_log = MEASURES[evidence.measure].scatters_per_log_pgv
    return find_outliers(system, _TOO_LOW * per_log + allowance, _TOO_HIGH * per_log + allowance)


def _gap(measure: Measure, log_ratio: float) -> Message:
    """How far a value is from what was expected, given in log10 PGV, in the measure's own terms."""
    size = abs(log_ratio) * measure.per_log_pgv
    if not measure.logarithmic:
        return say("gap_above", size=size) if log_ratio > 0 else say("gap_below", size=size)
    if size >= 9:
        return say("gap_powers_above", power=size) if log_ratio > 0 else say("gap_powers_below", power=size)
    return say("gap_times", factor=10**size) if log_ratio > 0 else say("gap_fraction", factor=10**size)


def common_error_warnings(prior: Prior, network: Network) -> list[Message]:
    """Say so when most records of a measure miss the trend by one large factor, rejected ones included."""
    warnings = []
    for name, measure in MEASURES.items():
        recorded = np.array([verdict.screened.get(name, np.nan) for verdict in network.verdicts])
        if not (held := np.isfinite(recorded)).any():
            continue
        excess = measure.to_level(recorded[held]) - prior.trend.surface(name, network.places[held])
        if abs(typical := float(np.median(excess)) / measure.per_log_pgv) > _SUSPECT_BIAS:
            warnings.append(
                say("units_look_wrong", measure=name, gap=_gap(measure, typical), unit=measure.unit)
            )
    return warnings
