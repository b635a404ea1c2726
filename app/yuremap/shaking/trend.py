"""The shaking to expect with no stations: an equation on the base layer, and the soil above it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from yuremap.gmpe import FALLBACK_EQUATION, yuremap_japan
from yuremap.gmpe.equation import Equation
from yuremap.ground.amplification import Amplification, Linear, amplification_of
from yuremap.model.arrays import Floats, Mask
from yuremap.model.measures import MEASURES
from yuremap.model.places import Places
from yuremap.model.source import Source

_NONE = Linear(0.0, 0.0)


def _equation_for(chosen: Equation, measure: str) -> Equation:
    return chosen if measure in chosen.gives else FALLBACK_EQUATION


def equations_for(chosen: Equation, measures: Iterable[str]) -> list[Equation]:
    """The equations that give these measures their trends, each once."""
    return list(dict.fromkeys(_equation_for(chosen, measure) for measure in measures))


@dataclass(frozen=True, eq=False)
class Trend:
    source: Source
    equation: Equation
    pgv_amplification: str

    @cached_property
    def learned(self) -> float:
        """How much it takes from JMA's archive, from 0 to 1."""
        return yuremap_japan.weight(self.source) if self.equation is yuremap_japan.EQUATION else 0.0

    def equation_for(self, measure: str) -> Equation:
        return _equation_for(self.equation, measure)

    def base(self, measure: str, places: Places) -> Floats:
        return self.equation_for(measure).predict(measure, self.source, places)

    def surface(self, measure: str, places: Places, residual: Floats | None = None) -> Floats:
        """The level at the surface, given the residual on the base layer. With none, callers share it."""
        amplify = self._amplification(measure).to_surface
        if residual is not None:
            return amplify(self.base(measure, places) + residual, places.log_avs30)
        if (self, measure) not in places.memo:
            places.memo[self, measure] = level = amplify(self.base(measure, places), places.log_avs30)
            level.setflags(write=False)
        return places.memo[self, measure]

    def residual(self, measure: str, places: Places, surface: Floats) -> tuple[Floats, Mask]:
        """The residual on the base layer, and where the record is above the soil's limit."""
        base, saturated = self._amplification(measure).to_base(surface, places.log_avs30)
        return base - self.base(measure, places), saturated

    def variance_beyond_range(self, measure: str, places: Places) -> Floats | float:
        """What the level's variance gains, with no stations, where the equation is extrapolated."""
        in_log_pgv = self.equation_for(measure).variance_beyond_range(self.source, places.distance)
        return in_log_pgv * MEASURES[measure].per_log_pgv ** 2

    def _amplification(self, measure: str) -> Amplification:
        if self.equation_for(measure).has_soil_term:
            return _NONE
        amplification = amplification_of(measure, self.pgv_amplification)
        assert amplification is not None, f"an equation for {measure} needs a soil term"
        return amplification
