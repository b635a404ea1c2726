"""Wrong units, dead sensors and suspect records, found by comparing each record with its neighbours."""

from dataclasses import replace

import numpy as np

from yuremap.kriging.covariance import Exponentials
from yuremap.kriging.intervals import as_uniform
from yuremap.kriging.outliers import DOUBTFUL, Outlier, find_outliers
from yuremap.kriging.system import System
from yuremap.messages import Message, say
from yuremap.model.arrays import Floats, Mask
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import INTENSITY
from yuremap.model.measures.measure import Measure
from yuremap.model.places import Places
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
# The share of its pull that a suspect keeps: when barely doubtful, and at the least.
_MOST_PULL, _LEAST_PULL = 0.4, 0.03
# So few stations cannot outvote the trend by more than these sigmas, unless more than as many others do.
_FEW, _CREDIBLE_SIGMAS = 2, 2.5


def reject_gross_errors(measure: str, prior: Prior, network: Network) -> Network:
    """The network without the values that their neighbours contradict, and with doubts on suspect ones.

    Only the values that shape this measure's map are judged.
    """
    while True:
        evidence, judged = gather(measure, prior, network, with_doubts=False), []
        per_log, again = MEASURES[measure].scatters_per_log_pgv, False
        outliers, against_the_trend = _outliers(evidence, prior, network)
        for row, outlier in outliers.items():
            at, name = evidence.stations[row], evidence.donors[row]
            verdict, log_ratio = network.verdicts[at], outlier.misfit / per_log
            if outlier.severity < 1 or against_the_trend or _is_protected(verdict, name, log_ratio):
                doubt = outlier.variance / per_log**2 * (1 / _pull(outlier, against_the_trend) - 1)
                judged.append(_doubted(verdict, name, log_ratio, doubt, against_the_trend))
            else:
                judged.append(_rejected(verdict, name, log_ratio, prior, network.places[at : at + 1]))
                # Where another of its values is left to speak for a station, that one is judged next.
                again |= bool(judged[-1].values)
        network = network.revised(judged)
        if not again:
            return network


def _outliers(evidence: Evidence, prior: Prior, network: Network) -> tuple[dict[int, Outlier], bool]:
    """Also whether only the trend speaks against them."""
    system = as_uniform(evidence.system, evidence.half_widths)
    allowance = evidence.half_widths / 2
    per_log = MEASURES[evidence.measure].scatters_per_log_pgv
    below, above = _TOO_LOW * per_log + allowance, _TOO_HIGH * per_log + allowance
    blatant = None
    if 0 < len(system) <= 2 * _FEW:
        variance = _variance_about_the_trend(system, evidence, prior, network)
        incredible = _incredible(system, variance, evidence, network)
        if incredible.all() and len(system) <= _FEW:
            pairs = enumerate(zip(system.values.tolist(), variance.tolist(), strict=True))
            return {row: Outlier(misfit, spread, 1) for row, (misfit, spread) in pairs}, True
        if 0 < incredible.sum() <= _FEW:
            # The trend decides who is judged first. The other stations must still confirm it.
            blatant = incredible & (np.abs(system.values) > _CREDIBLE_SIGMAS / DOUBTFUL * np.sqrt(variance))
    features = system.features.copy()
    features[0] *= _BIAS_WIDENING
    # The nugget is white here, since two true records at one spot can differ.
    regional = Exponentials(COVARIANCE.sills[1:], COVARIANCE.ranges[1:])
    system = replace(system, covariance=regional, features=features, noise=system.noise + COVARIANCE.sills[0])
    return find_outliers(system, below, above, blatant), False


def _variance_about_the_trend(system: System, evidence: Evidence, prior: Prior, network: Network) -> Floats:
    beyond = prior.trend.variance_beyond_range(evidence.measure, network.places[evidence.stations])
    variance: Floats = system.matrix().diagonal() + beyond / MEASURES[evidence.measure].scatter ** 2
    return variance


def _incredible(system: System, variance: Floats, evidence: Evidence, network: Network) -> Mask:
    """An agency has checked what it publishes, so that outranks the trend."""
    published = np.array([network.verdicts[at].published_class is not None for at in evidence.stations])
    incredible: Mask = (np.abs(system.values) > _CREDIBLE_SIGMAS * np.sqrt(variance)) & ~published
    return incredible


def _is_protected(verdict: Verdict, name: str, log_ratio: float) -> bool:
    is_published = name == INTENSITY.name and verdict.published_class is not None
    return bool(verdict.station.use) or (is_published and log_ratio > 0)


def _pull(outlier: Outlier, against_the_trend: bool) -> float:
    """The share of its weight that a suspect keeps. It runs out as the suspect nears rejection."""
    if not against_the_trend:
        return max(_MOST_PULL * (1 - outlier.severity) / (1 - DOUBTFUL), _LEAST_PULL)
    credible = _CREDIBLE_SIGMAS * outlier.variance**0.5 / abs(outlier.misfit)
    # A high record may mean too small a magnitude, so its pull fades more slowly than a low one's.
    return float(credible ** (2 if outlier.misfit > 0 else 4))


def _record(verdict: Verdict, name: str) -> Message:
    if name in verdict.classes:
        return say("recorded_class", field=f"{name}_class", label=verdict.classes[name])
    return say("recorded_value", measure=name, value=verdict.values[name])


def _doubted(verdict: Verdict, name: str, log_ratio: float, doubt: float, against_the_trend: bool) -> Verdict:
    if name in verdict.doubts:
        return verdict
    record, gap = _record(verdict, name), _gap(MEASURES[name], log_ratio)
    if verdict.station.use:
        note, doubt = say("outlier_kept_on_request", record=record, gap=gap), 0.0
    elif against_the_trend:
        note = say("value_suspect_against_equation", record=record, gap=gap)
    else:
        note = say("value_suspect", record=record, gap=gap)
    return replace(verdict, doubts={**verdict.doubts, name: doubt}).noted(note)


def _rejected(verdict: Verdict, name: str, log_ratio: float, prior: Prior, place: Places) -> Verdict:
    """Without this value, and without any other that is half as far out the same way: they are one fault."""
    excess = {
        each: float(MEASURES[each].to_level(np.array(value)) - prior.trend.surface(each, place)[0])
        / MEASURES[each].per_log_pgv
        for each, value in verdict.values.items()
    }
    for each in excess:
        its_ratio = log_ratio + excess[each] - excess[name]
        shares_it = its_ratio > _TOO_HIGH / 2 if log_ratio > 0 else its_ratio < -_TOO_LOW / 2
        if each == name or (shares_it and not _is_protected(verdict, each, its_ratio)):
            record, gap = _record(verdict, each), _gap(MEASURES[each], its_ratio)
            if log_ratio > 0:
                verdict = verdict.without(each, say("value_far_above_neighbours", record=record, gap=gap))
            else:
                verdict = verdict.without(each, say("value_far_below_neighbours", record=record, gap=gap))
    return verdict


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
    screened = {name for verdict in network.verdicts for name in verdict.screened}
    for name, measure in MEASURES.items():
        if name not in screened:
            continue
        recorded = np.array([verdict.screened.get(name, np.nan) for verdict in network.verdicts])
        if not (held := np.isfinite(recorded)).any():
            continue
        excess = measure.to_level(recorded[held]) - prior.trend.surface(name, network.places[held])
        middle = np.sort(excess)[[(len(excess) - 1) // 2, len(excess) // 2]] / measure.per_log_pgv
        if abs(typical := float(np.clip(0, *middle))) > _SUSPECT_BIAS:
            warnings.append(
                say("units_look_wrong", measure=name, gap=_gap(measure, typical), unit=measure.unit)
            )
    return warnings
