"""The shaking to expect with no stations: an equation on the base layer, and the soil above it."""

from dataclasses import dataclass

from yuremap.gmpe.equation import Equation
from yuremap.ground.amplification import AMPLIFICATIONS
from yuremap.model.arrays import Floats, Mask
from yuremap.model.places import Places
from yuremap.model.source import Source


@dataclass(frozen=True)
class Trend:
    source: Source
    equation: Equation

    def base(self, measure: str, places: Places) -> Floats:
        return self.equation.predict(measure, self.source, places)

    def surface(self, measure: str, places: Places, residual: Floats | float = 0.0) -> Floats:
        """The level at the surface, given the residual on the base layer."""
        return AMPLIFICATIONS[measure].to_surface(self.base(measure, places) + residual, places.log_avs30)

    def residual(self, measure: str, places: Places, surface: Floats) -> tuple[Floats, Mask]:
        """The residual on the base layer, and where the record is above the soil's limit."""
        base, saturated = AMPLIFICATIONS[measure].to_base(surface, places.log_avs30)
        return base - self.base(measure, places), saturated
