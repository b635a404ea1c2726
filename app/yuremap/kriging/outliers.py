"""Observations that the others contradict."""

import numpy as np
from scipy.spatial import KDTree

from yuremap.kriging.covariance import Floats
from yuremap.kriging.solve import Kriging
from yuremap.kriging.system import System

_SIGMAS = 4.0
# A noisy network raises the bar, but only so far: many gross errors look like noise too.
_MOST_INFLATION = 1.5
_MEDIAN_TO_SIGMA = 1.4826
_NEIGHBOURS = 15
# Wrong neighbours vouch for each other. Past this multiple of the limits, the local median outvotes them.
_BLATANT = 1.4


def find_outliers(system: System, below: Floats, above: Floats) -> dict[int, float]:
    """The outliers by index, each with its difference from what the remaining observations predict.

    An outlier is both improbable and more than `below` under or `above` over its leave-one-out estimate.
    The worst goes first, since it makes its neighbours look wrong too. Fewer than half ever go.
    """
    kriging = Kriging.fit(system)
    weights, diagonal = kriging.weights.copy(), kriging.precision.diagonal().copy()
    standing = np.ones(len(system), dtype=bool)
    # Striking an observation out of the inverse subtracts one outer product, kept here as its vector.
    struck = np.empty((0, len(system)))
    blatant = _far_from_local_median(system, _BLATANT * below, _BLATANT * above)
    while len(struck) < max(1, (len(system) - 1) // 2) and standing.any():
        misfit = np.where(standing, weights / diagonal, 0)
        surprise = np.abs(misfit) * np.sqrt(diagonal)
        bar = _SIGMAS * np.clip(_MEDIAN_TO_SIGMA * np.median(surprise[standing]), 1, _MOST_INFLATION)
        gross = (surprise > bar) & ((misfit < -below) | (misfit > above))
        suspects = blatant & standing if (blatant & standing).any() else gross
        if not suspects.any():
            break
        worst = int(np.argmax(np.where(suspects, surprise, -1)))
        column = (kriging.precision[worst] - struck[:, worst] @ struck) / np.sqrt(diagonal[worst])
        weights -= column * weights[worst] / np.sqrt(diagonal[worst])
        standing[worst] = False
        diagonal = np.where(standing, diagonal - column**2, 1)
        struck = np.vstack([struck, column])
    # Judged again without any of them, which clears one that was only in bad company.
    out = np.flatnonzero(~standing)
    misfit = np.linalg.solve(kriging.precision[np.ix_(out, out)], kriging.weights[out])
    gross = (misfit < -below[out]) | (misfit > above[out])
    return dict(zip(out[gross].tolist(), misfit[gross].tolist(), strict=True))


def _far_from_local_median(system: System, below: Floats, above: Floats) -> np.ndarray:
    if len(system) < 5:
        return np.zeros(len(system), dtype=bool)
    points = np.column_stack([system.x, system.y])
    _, neighbours = KDTree(points).query(points, min(_NEIGHBOURS, len(system)))
    excess = system.values - np.median(system.values[neighbours], axis=1)
    far: np.ndarray = (excess < -below) | (excess > above)
    return far
