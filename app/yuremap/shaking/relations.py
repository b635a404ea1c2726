"""How well one measure tells another."""

import math

from yuremap.model.arrays import Floats
from yuremap.model.conversion import (
    INTENSITY_PER_LOG_PGV,
    LOG_SI_PER_PGV,
    intensity_from_log_pgv,
    log_pgv_from_intensity,
)
from yuremap.model.measures import MEASURES
from yuremap.model.places import Places
from yuremap.shaking.trend import Trend

# These follow from each other at the surface, whatever the event. The rest do only relative to their trends.
VELOCITY_FAMILY = ("pgv", "si", "intensity")

_ERRORS = {
    frozenset(pair.split()): error
    for pair, error in {
        "pgv si": 0.10,
        "si intensity": 0.10,
        "pgv intensity": 0.15,
        "pga intensity": 0.15,
        "pga si": 0.20,
        "pga pgv": 0.22,
    }.items()
}
# The period in seconds whose response each measure is most like.
_PERIODS = {"pga": 0.15, "intensity": 0.5, "si": 0.8, "pgv": 1.0}


def conversion_error(measure: str, donor: str) -> float:
    """The sigma of a conversion, in units of log10 PGV."""
    if measure == donor:
        return 0.0
    first, second = (MEASURES[name].period or _PERIODS[name] for name in (measure, donor))
    by_period = min(0.12 + 0.2 * abs(math.log10(first / second)), 0.35)
    return _ERRORS.get(frozenset((measure, donor)), by_period)


def per_log_pgv(measure: str) -> float:
    """A measure's change in level for one unit of log10 PGV."""
    return INTENSITY_PER_LOG_PGV if measure == "intensity" else 1.0


def convert(level: Floats, donor: str, measure: str, trend: Trend, places: Places) -> Floats:
    """A level at the surface, as that of another measure."""
    if donor == measure:
        return level
    if donor == "intensity":
        log_pgv = log_pgv_from_intensity(level)
    else:
        log_pgv = level - _above_log_pgv(donor, trend, places)
    if measure == "intensity":
        return intensity_from_log_pgv(log_pgv)
    return log_pgv + _above_log_pgv(measure, trend, places)


def _above_log_pgv(measure: str, trend: Trend, places: Places) -> Floats | float:
    if measure in VELOCITY_FAMILY:
        return LOG_SI_PER_PGV if measure == "si" else 0.0
    return trend.surface(measure, places) - trend.surface("pgv", places)
