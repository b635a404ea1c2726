"""Measures of the ground's own motion. Acceleration is in gal, with a row for each component."""

import math
from collections.abc import Callable

import numpy as np
from scipy import fft

from yuremap.model.arrays import Floats

PGV_BAND_HZ = (0.1, 10.0)
_HIGH_CUT = (0.000155, 0.00134, 0.009664, 0.0557, 0.241, 0.694, 1.0)
_INTENSITY_SECONDS = 0.3
# Zeros that keep a filter's ringing from wrapping round the record.
_PADDING_SECONDS = 30


def filtered(gal: Floats, rate: float, gain: Callable[[Floats], Floats], integrate: bool = False) -> Floats:
    """The record through a zero-phase filter, which is given the frequencies above zero."""
    count = gal.shape[-1]
    size = fft.next_fast_len(count + round(_PADDING_SECONDS * rate), real=True)
    hertz = fft.rfftfreq(size, 1 / rate)[1:]
    spectrum = fft.rfft(gal, size)
    spectrum[..., 1:] *= gain(hertz) / (2j * np.pi * hertz) if integrate else gain(hertz)
    spectrum[..., 0] = 0
    return np.asarray(fft.irfft(spectrum, size)[..., :count])


def jma_intensity(gal: Floats, rate: float) -> float:
    """JMA's instrumental intensity of three components, not rounded."""

    def gain(hertz: Floats) -> Floats:
        low_cut = 1 - np.exp(-((hertz / 0.5) ** 3))
        return np.asarray(np.sqrt(low_cut / hertz / np.polyval(_HIGH_CUT, (hertz / 10) ** 2)))

    squares = np.sum(filtered(gal, rate, gain) ** 2, axis=0)
    rank = math.ceil(_INTENSITY_SECONDS * rate - 1e-3)
    return math.log10(np.partition(squares, -rank)[-rank]) + 0.94


def peak_velocity(gal: Floats, rate: float) -> float:
    """The largest velocity of any row, through fourth-order Butterworth gains at 0.1 and 10 Hz."""
    low, high = PGV_BAND_HZ

    def gain(hertz: Floats) -> Floats:
        return np.asarray(1 / np.sqrt((1 + (low / hertz) ** 8) * (1 + (hertz / high) ** 8)))

    return float(np.abs(filtered(gal, rate, gain, integrate=True)).max())


def power_and_duration(gal: Floats, rate: float) -> tuple[float, float]:
    """One component's total power, and the time from 5 % to 95 % of it (Kuse et al. 2008)."""
    power = np.cumsum(gal**2) / rate
    first, last = np.searchsorted(power, [0.05 * power[-1], 0.95 * power[-1]])
    return float(power[-1]), float(last - first) / rate
