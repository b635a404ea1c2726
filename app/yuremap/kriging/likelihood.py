"""The covariance that makes the observations most probable, under a prior."""

from dataclasses import replace

import numpy as np

from yuremap.kriging.cholesky import invert
from yuremap.kriging.covariance import Exponentials, Floats, distances
from yuremap.kriging.system import System

_MOST_STEPS = 30
_LONGEST_STEP = 1.0
# In log probability. Parameters this close to the peak give the same map.
_CONVERGED = 0.005


def fit_covariance(system: System, known: Floats | float = 0.0) -> Exponentials:
    """Fit every sill, and every range but the first, which stands in for a nugget.

    The system's own covariance is the start, and the mean of a unit-variance prior on the logs.
    `known` is a further covariance matrix of the observations, which is not fitted.
    Newton steps on the average information need a third of the solves that a quasi-Newton method does.
    """
    start, count = system.covariance, len(system.covariance.sills)
    if not len(system):
        return start
    apart = distances(system.x, system.y, system.x, system.y)
    fixed = replace(system, covariance=Exponentials((), ())).matrix() + known
    prior = np.log([*start.sills, *start.ranges[1:]])

    def covariance_at(logs: Floats) -> Exponentials:
        values = np.exp(logs).tolist()
        return Exponentials(tuple(values[:count]), (start.ranges[0], *values[count:]))

    def assess(logs: Floats) -> tuple[float, Floats, Floats]:
        """The log posterior, its gradient, and its curvature."""
        covariance = covariance_at(logs)
        terms = [term(apart) for term in covariance.terms]
        precision, log_determinant = invert(sum(terms, fixed))
        weights = precision @ system.values
        slopes = terms + [term * apart / r for term, r in zip(terms[1:], covariance.ranges[1:], strict=True)]
        pushed = np.array([slope @ weights for slope in slopes])
        traces = np.array([np.vdot(precision, slope) for slope in slopes])
        offset = logs - prior
        score = -0.5 * (system.values @ weights + log_determinant + offset @ offset)
        curvature = 0.5 * pushed @ precision @ pushed.T + np.eye(len(logs))
        return float(score), 0.5 * (pushed @ weights - traces) - offset, curvature

    logs, damping = prior, 1.0
    score, gradient, curvature = assess(logs)
    for _ in range(_MOST_STEPS):
        step = damping * np.linalg.solve(curvature, gradient)
        if gradient @ step / 2 < _CONVERGED:
            break
        step *= min(1.0, _LONGEST_STEP / np.abs(step).max())
        trial = assess(logs + step)
        if trial[0] > score:
            logs, damping, (score, gradient, curvature) = logs + step, 1.0, trial
        else:
            damping /= 3
    return covariance_at(logs)
