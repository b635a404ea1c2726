"""The response of damped oscillators, and the indices made from it: SI and FSIv."""

from functools import lru_cache

import numpy as np
from scipy.linalg import expm
from scipy.signal import lfilter

from yuremap.model.arrays import Floats

DAMPING = 0.05
SI_DAMPING = 0.2
# 0.1 to 2.5 s, closer together where spectra change fastest.
INDEX_PERIODS = np.concatenate([np.arange(4, 12) / 40, np.arange(6, 12) / 20, np.arange(6, 26) / 10])
_LOWEST_LEVEL = 0.01


@lru_cache(maxsize=2048)
def _recursion(period: float, damping: float, rate: float) -> tuple[Floats, Floats, Floats]:
    """The numerators for relative velocity and absolute acceleration, and their denominator.

    They are exact for ground acceleration that is linear between samples (Nigam and Jennings 1969).
    """
    omega = 2 * np.pi / period
    restoring = np.array([-(omega**2), -2 * damping * omega])
    # The state is displacement, velocity, the ground's acceleration and its change over a step.
    step = expm(np.array([[0, 1, 0, 0], [*restoring, -1, 0], [0, 0, 0, rate], [0, 0, 0, 0]]) / rate)
    free, new = step[:2, :2], step[:2, 3]
    old, trace = step[:2, 2] - new, np.trace(free)
    shifted = free - trace * np.eye(2)
    state = np.array([new, old + shifted @ new, shifted @ old])
    return state[:, 1].copy(), state @ restoring, np.array([1, -trace, np.linalg.det(free)])


def relative_velocity(gal: Floats, rate: float, period: float, damping: float) -> Floats:
    numerator, _, denominator = _recursion(period, damping, rate)
    return np.asarray(lfilter(numerator, denominator, gal))


def spectral_acceleration(gal: Floats, rate: float, period: float) -> float:
    """The peak absolute acceleration at 5 % damping, over all the rows of `gal`."""
    _, numerator, denominator = _recursion(period, DAMPING, rate)
    return float(np.abs(lfilter(numerator, denominator, gal)).max())


def spectrum_intensity(gal: Floats, rate: float) -> float:
    """SI: the mean over 0.1 to 2.5 s of the peak relative velocity at 20 % damping."""
    peaks = [np.abs(relative_velocity(gal, rate, period, SI_DAMPING)).max() for period in INDEX_PERIODS]
    return float(np.trapezoid(peaks, INDEX_PERIODS) / np.ptp(INDEX_PERIODS))


def fatigue_index(gal: Floats, rate: float) -> float:
    """FSIv (Murata et al., eq. 5) at 5 % damping, in cm^3/s^2."""
    volumes = [cycle_volume(relative_velocity(gal, rate, period, DAMPING)) for period in INDEX_PERIODS]
    return float(np.trapezoid(volumes, INDEX_PERIODS))


def cycle_volume(velocity: Floats) -> float:
    """The integral of C(s) s^2 from 1 % of the peak to the peak, where C(s) counts the cycles that reach s.

    Each swing between two zero crossings is half a cycle, so one that peaks at p adds (p^3 - lowest^3) / 6.

    >>> round(cycle_volume(np.array([0.0, 3, 6, 3, -3, 0])), 3)
    40.5
    """
    negative = velocity < 0
    starts = np.append(0, np.flatnonzero(negative[1:] != negative[:-1]) + 1)
    peaks = np.maximum.reduceat(np.abs(velocity), starts)
    lowest = _LOWEST_LEVEL * peaks.max()
    return float(np.sum(peaks[peaks > lowest] ** 3 - lowest**3) / 6)
