"""From the base layer to the surface and back (Sawada et al. 2008, eqs. 2.2 to 2.13).

All of it works on levels: log10 of the value, or the intensity. `v` is log10 of AVS30.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from yuremap.model.arrays import Floats, Mask, at_least, exp10, log10
from yuremap.model.measures import MEASURES
from yuremap.model.measures.measure import PgvRelation
from yuremap.model.measures.peaks import PGV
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


class JmaIntensity:
    """A constant gain up to I1, then a straight line to the limit IL at I2."""

    @staticmethod
    def _shape(v: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The gain, I1, IL, and the slope of the surface intensity between I1 and I2."""
        gain, first, second, limit = 2.699 - v, 0.8 + 2.25 * v, 1.15 + 2.4 * v, 2.2 + 2.0 * v
        return gain, first, limit, (limit - first - gain) / (second - first)

    def to_surface(self, base: Floats, v: Floats) -> Floats:
        gain, first, limit, slope = self._shape(v)
        surface: Floats = np.minimum(base + gain - (1 - slope) * at_least(base - first, 0), limit)
        return surface

    def to_base(self, surface: Floats, v: Floats) -> tuple[Floats, Mask]:
        gain, first, limit, slope = self._shape(v)
        linear = np.minimum(surface, limit) - gain
        return np.where(linear <= first, linear, first + (linear - first) / slope), surface >= limit


@dataclass(frozen=True)
class ThroughPgv:
    """For a measure with no published amplification: that of the PGV that it stands for."""

    relation: PgvRelation
    pgv: Linear

    def to_surface(self, base: Floats, v: Floats) -> Floats:
        return self.relation.from_log_pgv(self.pgv.to_surface(self.relation.base_to_log_pgv(base), v))

    def to_base(self, surface: Floats, v: Floats) -> tuple[Floats, Mask]:
        log_pgv, saturated = self.pgv.to_base(self.relation.to_log_pgv(surface), v)
        return self.relation.base_from_log_pgv(log_pgv), saturated


# J-SHIS uses Fujimoto and Midorikawa (2006).
PGV_AMPLIFICATIONS = {"midorikawa_1994": Linear(1.83, -0.66), "jshis": Linear(2.367, -0.852)}
# Sawada's own, by measure.
_NONLINEAR: dict[str, Amplification] = {
    "pga": Saturating(weak=Linear(2.024, -0.75), limit=Linear(0.778, 1.0)),
    "si": Saturating(weak=Linear(1.889, -0.7), limit=Linear(0.48, 0.8)),
    "intensity": JmaIntensity(),
}


def amplification_of(measure: str, pgv_form: str = "midorikawa_1994") -> Amplification | None:
    """None for a measure that only an equation with its own soil term can give."""
    pgv, relation = PGV_AMPLIFICATIONS[pgv_form], MEASURES[measure].pgv_relation
    if measure == PGV.name:
        return pgv
    return _NONLINEAR.get(measure, ThroughPgv(relation, pgv) if relation else None)


def weak_amplification(measure: str, avs30: float) -> float:
    """What the soil adds in weak shaking to log10 of the measure, or of the PGV that it stands for."""
    amplification, stand_in = amplification_of(measure), MEASURES[measure].pgv_stand_in
    assert amplification is not None
    weak, v = np.array(-1.0), log10(np.clip(avs30, *AVS30_RANGE))
    if stand_in is None:
        return float(amplification.to_surface(weak, v) - weak)
    return float(
        stand_in.base_to_log_pgv(amplification.to_surface(stand_in.base_from_log_pgv(weak), v)) - weak
    )
