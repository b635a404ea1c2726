"""Observations that the others contradict."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from yuremap.kriging.covariance import Floats
from yuremap.kriging.rough import is_large, partial_inverse
from yuremap.kriging.system import System

_SIGMAS = 4.0
# A noisy network raises the bar, but only so far: many gross errors look like noise too.
_MOST_INFLATION = 1.5
_MEDIAN_TO_SIGMA = 1.4826
_NEIGHBOURS = 15
_TINY = 1e-12
# Wrong neighbours vouch for each other. Past this multiple of the limits, the local median outvotes them.
_BLATANT = 1.4
# The severity from which an observation is doubtful.
DOUBTFUL = 0.7


@dataclass(frozen=True)
class Outlier:
    """An observation less what the sound ones predict, and that difference's variance."""

    misfit: float
    variance: float
    # The share of the way to being gross that it has gone, which is 1 for one that is.
    severity: float


def find_outliers(
    system: System, below: Floats, above: Floats, blatant: np.ndarray | None = None
) -> dict[int, Outlier]:
    """The gross and the doubtful observations, by index.

    A gross one is both improbable and more than `below` under or `above` over its leave-one-out estimate.
    The worst goes first, since it makes its neighbours look wrong too. Fewer than half ever go, except
    for those that the caller knows to be `blatant`.
    """
    if not len(system):
        return {}
    inverse = partial_inverse(system)
    if not is_large(system):
        inverse.refine(np.arange(len(system)))
    weights_of_all = inverse.times(system.values)
    weights, lost = weights_of_all.copy(), np.zeros(len(system))
    standing, severity = np.ones(len(system), dtype=bool), np.zeros(len(system))
    # Striking an observation out of the inverse subtracts one outer product, kept here as its vector.
    struck = np.empty((0, len(system)))
    most = max(1, (len(system) - 1) // 2, 0 if blatant is None else int(blatant.sum()))
    if blatant is None:
        blatant = _far_from_local_median(system, _BLATANT * below, _BLATANT * above)

    def share_of_limit(misfit: Floats, which: np.ndarray | slice = slice(None)) -> Floats:
        share: Floats = np.maximum(-misfit / below[which], misfit / above[which])
        return share

    while len(struck) < most and standing.any():
        diagonal = np.where(standing, inverse.diagonal - lost, 1).clip(_TINY, None)
        misfit = np.where(standing, weights / diagonal, 0)
        surprise = np.abs(misfit) * np.sqrt(diagonal)
        bar = _SIGMAS * np.clip(_MEDIAN_TO_SIGMA * np.median(surprise[standing]), 1, _MOST_INFLATION)
        now = np.minimum(surprise / bar, share_of_limit(misfit))
        # Where the diagonal is only bounded, these are too high. That clears most, unless it raises the bar.
        if (unsure := ~inverse.is_exact & (blatant | (now > DOUBTFUL) | (bar > _SIGMAS))).any():
            inverse.refine(np.flatnonzero(unsure))
            continue
        next_out = next((each for each in (blatant & standing, now > 1, now > DOUBTFUL) if each.any()), None)
        if next_out is None:
            break
        worst = int(np.argmax(np.where(next_out, surprise, -1)))
        column = (inverse.row(worst) - struck[:, worst] @ struck) / np.sqrt(diagonal[worst])
        weights -= column * weights[worst] / np.sqrt(diagonal[worst])
        standing[worst], severity[worst] = False, 1 if blatant[worst] else min(now[worst], 1)
        lost += column**2
        struck = np.vstack([struck, column])
    # Judged again without any of them, which clears one that was only in bad company.
    out = np.flatnonzero(~standing)
    covariance = np.linalg.inv(inverse.among(out))
    misfit = covariance @ weights_of_all[out]
    severity = np.minimum(severity[out], share_of_limit(misfit, out))
    rows = np.column_stack([misfit, covariance.diagonal(), severity]).tolist()
    return {int(index): Outlier(*row) for index, row in zip(out, rows, strict=True) if row[2] > DOUBTFUL}


def _far_from_local_median(system: System, below: Floats, above: Floats) -> np.ndarray:
    if len(system) < 5:
        return np.zeros(len(system), dtype=bool)
    points = np.column_stack([system.x, system.y])
    _, neighbours = KDTree(points).query(points, min(_NEIGHBOURS, len(system)))
    excess = system.values - np.median(system.values[neighbours], axis=1)
    far: np.ndarray = (excess < -below) | (excess > above)
    return far
