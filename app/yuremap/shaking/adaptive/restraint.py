"""Strong shaking does not grow by the factor that weak shaking does, so corrections fade near a limit."""

from dataclasses import replace
from functools import cache

import numpy as np

from yuremap.gmpe import si_midorikawa_1999
from yuremap.ground.amplification import amplification_of
from yuremap.model.arrays import Floats
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import INTENSITY, JMA_CLASSES, log_pgv_from_intensity
from yuremap.model.places import AVS30_RANGE, Places
from yuremap.shaking.trend import Trend

# Just under the top class, which takes a record or the equation itself.
_HIGHEST_INFERRED = JMA_CLASSES.spans[JMA_CLASSES.labels[-1]][0] - 0.05
# In log10 PGV: how far under the limit the bend begins, and the least room that is left above it.
_BEND, _LEAST_ROOM = 0.25, 0.05
# In units of the scatter, squared. Below this variance a record nearby is speaking.
_UNSUPPORTED = 0.3
# A base level at which any soil has reached its limit.
_OVERWHELMING = 10.0


def restrained(
    measure: str, level: Floats, variance: Floats, trend: Trend, strongest: float, places: Places
) -> Floats:
    """The level, bent toward its limit wherever it exceeds the equation and what any record supports."""
    per_log = MEASURES[measure].per_log_pgv
    if not (high := level > _lowest_limit(measure) - _BEND * per_log).any():
        return level
    limits = _limits(measure, places.log_avs30[high])
    assert limits is not None
    of_soil, limit = limits
    # What was learned from the archive's weaker shaking is a correction too.
    published = replace(trend, equation=si_midorikawa_1999.EQUATION) if trend.learned else trend
    expected = published.surface(measure, places[high])
    knee = np.maximum(np.maximum(expected, np.minimum(strongest, of_soil)), limit - _BEND * per_log)
    room, excess = np.maximum(limit - knee, _LEAST_ROOM * per_log), np.maximum(level[high] - knee, 0)
    level = level.copy()
    level[high] -= (excess - room * np.tanh(excess / room)) * np.minimum(variance[high] / _UNSUPPORTED, 1)
    return level


@cache
def _lowest_limit(measure: str) -> float:
    limits = _limits(measure, np.log10(AVS30_RANGE[:1]))
    return np.inf if limits is None else float(limits[1][0])


def _limits(measure: str, log_avs30: Floats) -> tuple[Floats, Floats] | None:
    """The soil's limit, and the most that corrections give. A measure tied to PGV takes intensity's."""
    relation = MEASURES[measure].pgv_relation
    if (soil := amplification_of(INTENSITY.name if relation else measure)) is None:
        return None
    of_soil = soil.to_surface(np.full(log_avs30.shape, _OVERWHELMING), log_avs30)
    if relation is None:
        return of_soil, of_soil
    both = relation.from_log_pgv(
        log_pgv_from_intensity(np.array([of_soil, of_soil.clip(max=_HIGHEST_INFERRED)]))
    )
    return both[0], both[1]
