"""Wrong units and dead sensors, found by comparing each record with its neighbours."""

from dataclasses import replace

import numpy as np

from yuremap.kriging.covariance import Exponentials
from yuremap.kriging.intervals import as_uniform
from yuremap.kriging.outliers import find_outliers
from yuremap.model.measures import MEASURES
from yuremap.shaking.adaptive.evidence import Evidence, gather
from yuremap.shaking.adaptive.prior import COVARIANCE, Prior, scale
from yuremap.shaking.network import Network
from yuremap.shaking.relations import per_log_pgv

# In log10 PGV: a seventh of, or ten times, what the neighbours suggest. Real ground can do less than
# that, and losing a true strong record is the worse mistake.
_TOO_LOW, _TOO_HIGH = 0.85, 1.0
# A wider prior on the event's bias, so that stations are judged by each other and not by the trend.
_BIAS_WIDENING = 3.0
# In log10 PGV: a factor of five, at most of the stations.
_SUSPECT_BIAS = 0.7


def reject_gross_errors(measure: str, prior: Prior, network: Network) -> None:
    """Reject the values that shape this measure's map and that their neighbours contradict."""
    again = True
    while again:
        evidence, again = gather(measure, prior, network), False
        for row, misfit in _outliers(evidence).items():
            verdict, donor = network.verdicts[evidence.stations[row]], evidence.donors[row]
            record = f"{donor} {verdict.values[donor]:g}"
            if donor == "intensity" and verdict.intensity_range is not None:
                record = f"intensity_class {verdict.station.intensity_class}"
            finding = _finding(donor, misfit * scale(measure) / per_log_pgv(measure))
            reason = f"{record} is {finding} what its neighbours suggest"
            if verdict.station.use:
                if (note := f"kept on request, though {reason}") not in verdict.notes:
                    verdict.notes.append(note)
                continue
            cause = "a wrong unit or position" if misfit > 0 else "a dead sensor, or a wrong unit or position"
            verdict.reject_value(donor, f"{reason}: {cause}? Set use to true to keep it")
            # Another of its values now speaks for the station, and has not been judged yet.
            again |= bool(verdict.values)


def _outliers(evidence: Evidence) -> dict[int, float]:
    system = as_uniform(evidence.system, evidence.half_widths)
    features = system.features.copy()
    features[0] *= _BIAS_WIDENING
    # The nugget is white here, since two true records at one spot can differ.
    regional = Exponentials(COVARIANCE.sills[1:], COVARIANCE.ranges[1:])
    system = replace(system, covariance=regional, features=features, noise=system.noise + COVARIANCE.sills[0])
    allowance = evidence.half_widths / 2
    per_log = per_log_pgv(evidence.measure) / scale(evidence.measure)
    return find_outliers(system, _TOO_LOW * per_log + allowance, _TOO_HIGH * per_log + allowance)


def _finding(measure: str, log_ratio: float) -> str:
    if not MEASURES[measure].logarithmic:
        return f"{abs(log_ratio) * per_log_pgv(measure):.1f} {'above' if log_ratio > 0 else 'below'}"
    factor = f"{10 ** abs(log_ratio):,.0f}" if abs(log_ratio) < 9 else f"10^{abs(log_ratio):.0f}"
    return f"{factor} times" if log_ratio > 0 else f"1/{factor} of"


def common_error_warnings(prior: Prior, network: Network) -> list[str]:
    """Say so when most records of a measure miss the trend by one large factor, rejected ones included."""
    warnings = []
    for measure in MEASURES:
        recorded = np.array([verdict.screened.get(measure, np.nan) for verdict in network.verdicts])
        if not (held := np.isfinite(recorded)).any():
            continue
        excess = MEASURES[measure].to_level(recorded[held]) - prior.trend.surface(
            measure, network.places[held]
        )
        if abs(typical := float(np.median(excess)) / per_log_pgv(measure)) > _SUSPECT_BIAS:
            warnings.append(
                f"The stations' {measure} is typically {_finding(measure, typical)} what is expected. "
                f"Check the units ({MEASURES[measure].unit}) and the magnitude."
            )
    return warnings
