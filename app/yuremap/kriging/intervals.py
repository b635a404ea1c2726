"""Observations known only to lie in an interval, by expectation propagation."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from yuremap.kriging.covariance import Floats
from yuremap.kriging.precision import Precision
from yuremap.kriging.rough import RoughSolver, is_large
from yuremap.kriging.solve import Kriging
from yuremap.kriging.system import System

_MOST_ROUNDS = 6
# How far a round may still move an estimate or its sigma, in the field's units, once it has settled.
_SETTLED = 0.03
_LEAST_PRECISION = 1e-4
# Of the others' precision. Beside less than this, float32 cannot tell what the others say.
_LEAST_SHARE = 1e-3
# A large inverse is mended for each sigma that is out by this share, if they are at most this share of all.
_NEGLIGIBLE, _FEW_TO_MEND = 0.01, 0.2


def truncated_moments(mean: Floats, variance: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The mean and the variance of normal distributions cut to intervals."""
    sigma = np.sqrt(variance)
    # Mirrored into the lower tail, where the log of the probability keeps its digits.
    side = np.where(low + high > 2 * mean, -1.0, 1.0)
    a, b = np.sort([side * (low - mean) / sigma, side * (high - mean) / sigma], axis=0)
    log_mass = log_ndtr(b) + np.log1p(-np.exp(log_ndtr(a) - log_ndtr(b)))
    at_a, at_b = (np.exp(-0.5 * edge**2 - log_mass) / np.sqrt(2 * np.pi) for edge in (a, b))
    shift = at_a - at_b
    return mean + side * sigma * shift, variance * np.clip(1 + a * at_a - b * at_b - shift**2, 1e-6, 1)


def as_uniform(system: System, half_widths: Floats) -> System:
    """The quick approximation: each interval's middle, with the variance of a uniform spread."""
    return replace(system, noise=system.noise + half_widths**2 / 3)


def fit_intervals(system: System, half_widths: Floats) -> Kriging:
    """Krige values that are each known only to within a half width, which is 0 for an exact one.

    Each interval is replaced by the value and noise that leave the field as the interval itself would,
    given the other observations. Its estimate therefore lies inside it.
    """
    if not half_widths.any():
        return Kriging.fit(system)
    kriging = _first_fit(system, half_widths)
    for _ in range(_MOST_ROUNDS):
        step = _Round.of(system, half_widths, kriging.system, kriging.weights, kriging.precision.diagonal())
        off = step.sigma_change > _NEGLIGIBLE
        if is_large(system) and off.sum() <= _FEW_TO_MEND * len(system):
            # New values cost nothing, and a few new noises far less than a new inverse.
            following, rows = step.following(off), step.rows[off]
            more = (following.noise - kriging.system.noise)[rows]
            kriging = Kriging.of(following, kriging.precision.with_noise(rows, more))
            if step.move < _SETTLED and step.sigma_change.max() < 4 * _NEGLIGIBLE:
                break
        elif step.move < _SETTLED:
            break
        else:
            # Released first, so that two large inverses are never held at once.
            del kriging
            kriging = Kriging.fit(step.following())
    return kriging


def _first_fit(system: System, half_widths: Floats) -> Kriging:
    current = as_uniform(system, half_widths)
    if not is_large(system):
        return Kriging.fit(current)
    # These rounds leave few noises to mend, so that one factorisation is usually enough.
    solver = RoughSolver(system)
    for solve in (solver.nearby, solver.overall):
        current = _Round.of(system, half_widths, current, *solve(current)).following()
    return Kriging.of(current, Precision.of(current, solver.spatial))


class _Normal(NamedTuple):
    mean: Floats
    variance: Floats


@dataclass(frozen=True)
class _Round:
    """What is known at the `rows` that are intervals: from the others, now, and with the interval itself."""

    current: System
    rows: np.ndarray
    # The noise that now stands for each interval.
    added: Floats
    others: _Normal
    now: _Normal
    wanted: _Normal

    @classmethod
    def of(
        cls, system: System, half_widths: Floats, current: System, weights: Floats, diagonal: Floats
    ) -> "_Round":
        rows = np.flatnonzero(half_widths)
        low, high = (system.values - half_widths)[rows], (system.values + half_widths)[rows]
        values, added = current.values[rows], (current.noise - system.noise)[rows]
        weights, diagonal = weights[rows], diagonal[rows]
        others = _Normal(values - weights / diagonal, np.maximum(1 / diagonal - added, system.noise[rows]))
        now = _Normal(values - added * weights, added * (1 - added * diagonal))
        return cls(current, rows, added, others, now, _Normal(*truncated_moments(*others, low, high)))

    @property
    def move(self) -> float:
        """How far the next round moves an estimate or its sigma."""
        sigmas = self.now.variance**0.5 - self.wanted.variance**0.5
        return float(max(np.abs(self.now.mean - self.wanted.mean).max(), np.abs(sigmas).max()))

    @property
    def sigma_change(self) -> Floats:
        return np.asarray(np.abs(np.sqrt(self.now.variance / self.wanted.variance) - 1))

    def following(self, new_noise: np.ndarray | bool = True) -> System:
        """With the next values, and the next noises where they are asked for."""
        others, wanted = self.others, self.wanted
        least = _LEAST_SHARE / others.variance if is_large(self.current) else _LEAST_PRECISION
        precision = np.maximum(1 / wanted.variance - 1 / others.variance, least)
        added = np.where(new_noise, 1 / precision, self.added)
        values, noise = self.current.values.copy(), self.current.noise.copy()
        values[self.rows] = wanted.mean + (wanted.mean - others.mean) * added / others.variance
        noise[self.rows] += added - self.added
        return replace(self.current, values=values, noise=noise)
