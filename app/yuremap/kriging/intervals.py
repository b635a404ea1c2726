"""Observations known only to lie in an interval, by expectation propagation."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr

from yuremap.kriging.covariance import Floats
from yuremap.kriging.rough import MOST_EXACT, RoughSolver
from yuremap.kriging.solve import Kriging
from yuremap.kriging.system import System

_MOST_ROUNDS = 6
# How far a round may still move an estimate or its sigma, in the field's units, once it has settled.
_SETTLED = 0.03
_LEAST_PRECISION = 1e-4
# Up to this many observations, a second matrix is cheap to hold.
_MOST_KEPT = 4000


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
    current = as_uniform(system, half_widths)
    # Only the diagonal changes from round to round.
    noiseless = replace(system, noise=0 * system.noise)
    kept = noiseless.matrix() if len(system) <= _MOST_KEPT else None
    if len(system) > MOST_EXACT:
        # Rough rounds come close, and the exact ones then seldom have more to do than to confirm it.
        with suppress(np.linalg.LinAlgError):
            current = _settle_roughly(system, half_widths, current, noiseless, kept)
    kriging = Kriging.fit(current, kept)
    for _ in range(_MOST_ROUNDS):
        current, move = _round(system, half_widths, current, kriging.weights, kriging.precision.diagonal())
        if move < _SETTLED:
            break
        # Released first, so that two large inverses are never held at once.
        del kriging
        kriging = Kriging.fit(current, kept)
    return kriging


def _settle_roughly(
    system: System, half_widths: Floats, current: System, noiseless: System, kept: Floats | None
) -> System:
    solver = RoughSolver(system, noiseless.matrix(np.float32) if kept is None else kept)
    for _ in range(_MOST_ROUNDS):
        weights, diagonal = solver.solve(current.values, current.noise)
        with np.errstate(all="ignore"):
            following, move = _round(system, half_widths, current, weights, diagonal)
        if not np.isfinite(following.values + following.noise).all():
            raise np.linalg.LinAlgError("float32 cannot tell these observations apart")
        if move < _SETTLED:
            break
        current = following
    return current


def _round(
    system: System, half_widths: Floats, current: System, weights: Floats, diagonal: Floats
) -> tuple[System, float]:
    """The next values and noises, and how far they move an estimate or its sigma."""
    wide = np.flatnonzero(half_widths)
    low, high = (system.values - half_widths)[wide], (system.values + half_widths)[wide]
    values, noise = current.values.copy(), current.noise.copy()
    added, weights, diagonal = (noise - system.noise)[wide], weights[wide], diagonal[wide]
    others_mean, others_variance = values[wide] - weights / diagonal, 1 / diagonal - added
    mean, variance = truncated_moments(others_mean, others_variance, low, high)
    mean_now, variance_now = values[wide] - added * weights, added * (1 - added * diagonal)
    move = max(np.abs(mean_now - mean).max(), np.abs(variance_now**0.5 - variance**0.5).max())
    precision = np.maximum(1 / variance - 1 / others_variance, _LEAST_PRECISION)
    values[wide] = mean + (mean - others_mean) / (others_variance * precision)
    noise[wide] = system.noise[wide] + 1 / precision
    return replace(system, values=values, noise=noise), float(move)
