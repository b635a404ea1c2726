"""Acceleration on the base layer, by Boore's (2003) stochastic method with Campbell's (2003) constants.

    S = 1e-20 * 0.55 * 2 / (sqrt(2) * 4 pi * 2.8 * 3.5^3) * M0 (2 pi f)^2 / (1 + (f / fc)^2)
    spectrum = S amp(f) exp(-pi kappa f) sqrt(sum_j w_j G(X_j)^2 exp(-2 pi f X_j / (3.5 Q)))

The stress and kappa are Yuremap's, tuned to Si and Midorikawa's (1999) PGV.
"""

import math

import numpy as np
from scipy import fft

from yuremap.model.arrays import Floats
from yuremap.source.envelope import Paths
from yuremap.source.inversion import Radiation

RATE_HZ = 100.0
# The spectrum has no phase, so it spreads the motion a little before its onset too.
BEFORE_ORIGIN_S = 10.0
_STRESS_BAR, _KAPPA_S = 150.0, 0.03
_VELOCITY_KM_S, _DENSITY = 3.5, 2.8
_SPREADING_TURNS_KM = 40.0
_CRUST_HZ = (0.01, 0.09, 0.16, 0.51, 0.84, 1.25, 2.26, 3.17, 6.05, 16.6, 61.2)
_CRUST_GAIN = (1.00, 1.10, 1.18, 1.42, 1.58, 1.74, 2.06, 2.25, 2.58, 3.13, 4.00)
_ENVELOPE_STEP_S = 0.1


def fourier_spectrum(hertz: Floats, mw: float, distance: Floats, shares: Floats) -> Floats:
    """Of one horizontal component, in cm/s."""
    moment = 10 ** (1.5 * mw + 16.05)
    corner = 4.9e6 * _VELOCITY_KM_S * (_STRESS_BAR / moment) ** (1 / 3)
    constant = 1e-20 * 0.55 * 2 / (math.sqrt(2) * 4 * math.pi * _DENSITY * _VELOCITY_KM_S**3)
    source = constant * moment * (2 * np.pi * hertz) ** 2 / (1 + (hertz / corner) ** 2)
    site = np.interp(np.log(hertz), np.log(_CRUST_HZ), _CRUST_GAIN) * np.exp(-np.pi * _KAPPA_S * hertz)
    spreading = 1 / np.sqrt(distance * np.minimum(distance, _SPREADING_TURNS_KM))
    loss_per_km = 2 * np.pi * hertz / (_VELOCITY_KM_S * 100 * hertz**0.7)
    path = np.sqrt(np.exp(-np.outer(loss_per_km, distance)) @ (shares * spreading**2))
    return np.asarray(source * site * path)


def sample_count(radiation: Radiation, paths: Paths) -> int:
    seconds = math.ceil(paths.silent_after(radiation.rupture_velocity)) + 2 * BEFORE_ORIGIN_S
    return round(seconds * RATE_HZ)


def base_motion(radiation: Radiation, paths: Paths, mw: float, random: np.random.Generator) -> Floats:
    """Two independent horizontal rows in gal, from BEFORE_ORIGIN_S before the origin."""
    count = sample_count(radiation, paths)
    times = np.arange(count) / RATE_HZ - BEFORE_ORIGIN_S
    coarse = np.arange(times[0], times[-1], _ENVELOPE_STEP_S)
    power = np.interp(times, coarse, paths.powers(coarse, radiation.rupture_velocity) @ radiation.shares)
    noise = random.standard_normal((count, 2)).T * np.sqrt(power)
    size = fft.next_fast_len(2 * count, real=True)
    spectrum = fft.rfft(noise, size)
    spectrum /= np.sqrt(np.mean(np.abs(spectrum) ** 2, axis=1, keepdims=True))
    spectrum[:, 0] = 0
    spectrum[:, 1:] *= fourier_spectrum(
        fft.rfftfreq(size, 1 / RATE_HZ)[1:], mw, paths.distance, radiation.shares
    )
    return np.asarray(fft.irfft(spectrum, size)[:, :count] * RATE_HZ)
