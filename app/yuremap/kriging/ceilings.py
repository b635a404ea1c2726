"""Places where the field is known only to lie under a ceiling, by expectation propagation."""

import numpy as np

from yuremap.kriging.cholesky import invert
from yuremap.kriging.covariance import Floats
from yuremap.kriging.intervals import truncated_moments
from yuremap.kriging.solve import Kriging
from yuremap.kriging.system import System

_MOST_ROUNDS = 25
# Neighbouring ceilings all push the same way, so a whole step would overshoot.
_STEP = 0.6
_SETTLED = 0.02
_LEAST_PRECISION = 1e-6
_SIGMAS_TO_THE_FLOOR = 40.0


def as_observations(known: Kriging, ceilings: System) -> tuple[Floats, Floats]:
    """Values and noises that change the field as the ceilings would. One that cannot bind has a vast noise.

    The values of `ceilings` are the ceilings. The rounds cost nothing for the `known` observations.
    """
    between = known.system.between(ceilings.x, ceilings.y, ceilings.features)
    expected, covariance = (
        between.T @ known.weights,
        ceilings.matrix() - known.precision.times(between.T) @ between,
    )
    room, count = ceilings.values - expected, len(ceilings)
    precision, pull = np.full(count, _LEAST_PRECISION), np.zeros(count)
    others_mean, others_variance = np.zeros(count), covariance.diagonal()
    for _ in range(_MOST_ROUNDS if count else 0):
        floor = np.minimum(room, others_mean) - _SIGMAS_TO_THE_FLOOR * np.sqrt(others_variance)
        mean, variance = truncated_moments(others_mean, others_variance, floor, room)
        precision += _STEP * (np.maximum(1 / variance - 1 / others_variance, _LEAST_PRECISION) - precision)
        pull += _STEP * (mean / variance - others_mean / others_variance - pull)
        inverse, _ = invert(covariance + np.diag(1 / precision))
        values, before = pull / precision, others_mean
        others_mean = values - inverse @ values / inverse.diagonal()
        others_variance = 1 / inverse.diagonal() - 1 / precision
        if np.abs(others_mean - before).max() < _SETTLED:
            break
    return expected + pull / precision, ceilings.noise + 1 / precision
