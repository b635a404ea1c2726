"""How well one measure tells another."""

import math

from yuremap.model.arrays import Floats
from yuremap.model.measures import MEASURES
from yuremap.model.measures.peaks import PGV
from yuremap.model.places import Places
from yuremap.shaking.trend import Trend


def conversion_error(measure: str, donor: str) -> float:
    """The sigma of a conversion, in units of log10 PGV."""
    if measure == donor:
        return 0.0
    first, second = MEASURES[measure], MEASURES[donor]
    by_period = min(0.12 + 0.2 * abs(math.log10(first.period / second.period)), 0.35)
    return first.conversion_errors.get(donor, second.conversion_errors.get(measure, by_period))


def convert(level: Floats, donor: str, measure: str, trend: Trend, places: Places) -> Floats:
    """A level at the surface, as that of another measure."""
    if donor == measure:
        return level
    given, wanted = MEASURES[donor].pgv_relation, MEASURES[measure].pgv_relation
    log_pgv = given.to_log_pgv(level) if given else level - _above_log_pgv(donor, trend, places)
    return wanted.from_log_pgv(log_pgv) if wanted else log_pgv + _above_log_pgv(measure, trend, places)


def _above_log_pgv(measure: str, trend: Trend, places: Places) -> Floats:
    return trend.surface(measure, places) - trend.surface(PGV.name, places)
