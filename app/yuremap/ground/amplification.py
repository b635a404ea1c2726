"""From the base layer to the surface and back (Sawada et al. 2008, eqs. 2.2 to 2.13).

All of it works on levels: log10 of the value, or the intensity. `v` is log10 of AVS30.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from yuremap.model.arrays import Floats, Mask, exp10, log10
from yuremap.model.places import AVS30_RANGE


class Amplification(Protocol):
    def to_surface(self, base: Floats, v: Floats) -> Floats: ...

    def to_base(self, surface: Floats, v: Floats) -> tuple[Floats, Mask]:
        """The base level, and where the record is at or above the soil's limit and so has no inverse."""


@dataclass(frozen=True)
class Linear:
    """log(surface / base) = intercept + slope v."""

    intercept: float
    slope: float

    def to_surface(self, base: Floats, v: Floats) -> Floats:
        return base + (self.intercept + self.slope * v)

    def to_base(self, surface: Floats, v: Floats) -> tuple[Floats, Mask]:
        return surface - (self.intercept + self.slope * v), np.zeros(surface.shape, dtype=bool)


@dataclass(frozen=True)
class Saturating:
    """Linear up to X1, then a parabola that levels off at the limit XL when the base reaches X2.

    With s = a X / XL and its value at the knee q = a X1 / XL, the parabola is
    surface / XL = s - (s - q)^2 / (4 (1 - q)), and X2 is at s = 2 - q.
    """

    weak: Linear
    limit: Linear

    @staticmethod
    def _knee(v: Floats) -> Floats:
        # PGA's q. The paper's X1 for SI lacks a constant, so SI borrows the same q.
        return exp10((2.024 - 0.75 * v) + (1.4 * v - 0.8) - (v + 0.778))

    def to_surface(self, base: Floats, v: Floats) -> Floats:
        log_limit, knee = self.limit.intercept + self.limit.slope * v, self._knee(v)
        share = np.minimum(exp10(self.weak.to_surface(base, v) - log_limit), 2 - knee)
        share -= np.maximum(share - knee, 0) ** 2 / (4 * (1 - knee))
        return log_limit + log10(np.maximum(share, 1e-30))

    def to_base(self, surface: Floats, v: Floats) -> tuple[Floats, Mask]:
        log_limit, knee = self.limit.intercept + self.limit.slope * v, self._knee(v)
        share = exp10(surface - log_limit)
        bent = 2 - knee - 2 * np.sqrt(np.maximum(1 - share, 0) * (1 - knee))
        base, _ = self.weak.to_base(log_limit + log10(np.where(share <= knee, share, bent)), v)
        return base, share >= 1


class Intensity:
    """A constant gain up to I1, then a straight line to the limit IL at I2."""

    @staticmethod
    def _shape(v: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The gain, I1, IL, and the slope of the surface intensity between I1 and I2."""
        gain, first, second, limit = 2.699 - v, 0.8 + 2.25 * v, 1.15 + 2.4 * v, 2.2 + 2.0 * v
        return gain, first, limit, (limit - first - gain) / (second - first)

    def to_surface(self, base: Floats, v: Floats) -> Floats:
        gain, first, limit, slope = self._shape(v)
        surface: Floats = np.minimum(base + gain - (1 - slope) * np.maximum(base - first, 0), limit)
        return surface

    def to_base(self, surface: Floats, v: Floats) -> tuple[Floats, Mask]:
        gain, first, limit, slope = self._shape(v)
        linear = np.minimum(surface, limit) - gain
        return np.where(linear <= first, linear, first + (linear - first) / slope), surface >= limit


# J-SHIS uses Fujimoto and Midorikawa (2006).
PGV_AMPLIFICATIONS = {"midorikawa_1994": Linear(1.83, -0.66), "jshis": Linear(2.367, -0.852)}
_NONLINEAR: dict[str, Amplification] = {
    "pga": Saturating(weak=Linear(2.024, -0.75), limit=Linear(0.778, 1.0)),
    "si": Saturating(weak=Linear(1.889, -0.7), limit=Linear(0.48, 0.8)),
    "intensity": Intensity(),
}


def amplification_of(measure: str, pgv_form: str = "midorikawa_1994") -> Amplification:
    return PGV_AMPLIFICATIONS[pgv_form] if measure == "pgv" else _NONLINEAR[measure]


def weak_amplification(measure: str, avs30: float) -> float:
    """What the soil adds to a measure's level in weak shaking."""
    return (
        float(amplification_of(measure).to_surface(np.array(-2.0), log10(np.clip(avs30, *AVS30_RANGE)))) + 2
    )
