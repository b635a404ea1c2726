"""What an equation can declare that it needs. Each is one entry here, which the pipeline acts on."""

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


# Every place has this one, since the methods need it whatever the equation.
RUPTURE = "rupture"
DISTANCES = {RUPTURE: Distance(lambda source, x, y: source.rupture.distance(x, y), lambda source, km: km)}

# By the field of `Event` and `Source`: what to say, given the equation's name, if the event left it out.
# None is for those that `resolve_source` reports itself, since every result states them.
SOURCE_VALUES: dict[str, Callable[[str, Source], Message | None] | None] = {
    "mw": None,
    "depth_km": None,
    "type": None,
    "mj": lambda equation, source: say("mj_converted_from_mw", equation=equation, mj=source.mj),
    "plate": _plate_assumed,
}

# The site values that have grids of their own: what to say, given the equation's name and the grids'.
# Every place has `avs30`.
SITE_VALUES: dict[str, Callable[[str, Sequence[str]], Message]] = {"d1400": _d1400_assumed}

# By horizontal component: what to add to a measure's level to get the larger horizontal's.
COMPONENTS: dict[str, Callable[[Measure], float]] = {"larger_horizontal": lambda measure: 0.0}
