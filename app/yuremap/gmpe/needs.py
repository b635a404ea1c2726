"""What an equation can declare that it needs. Each is one entry here, which the pipeline acts on."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from yuremap.gmpe.volcanic_front import subducting_plate
from yuremap.messages import Message, first_few, say
from yuremap.model.arrays import Floats
from yuremap.model.measures.measure import Measure
from yuremap.model.source import Source


@dataclass(frozen=True)
class Distance:
    """A distance from the source in km."""

    # At points, given as km east and north of the epicentre.
    at: Callable[[Source, Floats, Floats], Floats]
    # Its typical value at a rupture distance, for a curve that has no direction.
    typical: Callable[[Source, Floats], Floats]


def _plate_assumed(equation: str, source: Source) -> Message | None:
    plate = subducting_plate(source)
    return say("plate_inferred", plate=plate) if plate else None


def _d1400_assumed(equation: str, grids: Sequence[str]) -> Message:
    if grids:
        return say("d1400_assumed_beyond_grids", equation=equation, grids=first_few(grids))
    return say("d1400_assumed", equation=equation)


def _larger_over_mean(measure: Measure) -> float:
    """Beyer and Bommer (2006): 1.1 for peaks and up to 0.15 s, rising with log period to 1.2 at 0.8 s."""
    rise = math.log(measure.period / 0.15) / math.log(0.8 / 0.15) if measure.is_spectral else 0.0
    return math.log10(1.1 + 0.1 * min(max(rise, 0.0), 1.0))


# Every place has this one, since the methods need it whatever the equation.
RUPTURE = "rupture"
JOYNER_BOORE = "joyner_boore"
DISTANCES = {
    RUPTURE: Distance(lambda source, x, y: source.rupture.distance(x, y), lambda source, km: km),
    JOYNER_BOORE: Distance(
        lambda source, x, y: source.rupture.joyner_boore(x, y),
        lambda source, km: source.rupture.typical_joyner_boore(km),
    ),
}

# By the field of `Event` and `Source`: what to say, given the equation's name, if the event left it out.
# None is for those that `resolve_source` reports itself, since every result states them.
SOURCE_VALUES: dict[str, Callable[[str, Source], Message | None] | None] = {
    "mw": None,
    "depth_km": None,
    "type": None,
    "mj": lambda equation, source: say("mj_converted_from_mw", equation=equation, mj=source.mj),
    "plate": _plate_assumed,
    "rake": lambda equation, source: say("rake_not_given", equation=equation),
}

# The site values that have grids of their own: what to say, given the equation's name and the grids'.
# Every place has `avs30`.
SITE_VALUES: dict[str, Callable[[str, Sequence[str]], Message]] = {"d1400": _d1400_assumed}

# By horizontal component: what to add to a measure's level to get the larger horizontal's.
COMPONENTS: dict[str, Callable[[Measure], float]] = {
    "larger_horizontal": lambda measure: 0.0,
    "geometric_mean": _larger_over_mean,
    # Beyer and Bommer find the median over rotations equal to the geometric mean.
    "rotd50": _larger_over_mean,
}
