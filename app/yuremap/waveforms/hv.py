"""The ratio of horizontal to vertical Fourier amplitude (H/V)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import fft
from scipy.signal import detrend
from scipy.signal.windows import tukey

from yuremap.messages import Message, say
from yuremap.model.arrays import Floats
from yuremap.model.errors import InputError, Problem
from yuremap.model.record import DIRECTIONS, Record

# Steps of 1 %.
_FREQUENCIES = np.geomspace(0.2, 25, 486)
_TRANSIENT_RATIO = 3.0
_ENOUGH_WINDOWS = 5
_CLEAR_PEAK = 2.0


@dataclass(frozen=True)
class HvSettings:
    """The defaults are those of Murata et al. `bandwidth` is in Hz for Parzen, and b for Konno-Ohmachi."""

    window_s: float = 40.96
    smoothing: Literal["parzen", "konno-ohmachi"] = "parzen"
    bandwidth: float = 0.8
    horizontal: Literal["geometric", "quadratic"] = "geometric"
    periods: tuple[float, float] = (0.1, 2.0)


@dataclass(frozen=True)
class HvCurve:
    """The geometric mean over windows. `spread` is the factor of one standard deviation."""

    id: str
    hertz: Floats
    ratio: Floats
    spread: Floats
    peak_hz: float
    peak_ratio: float
    windows: int
    notes: tuple[Message, ...] = ()

    def at(self, hertz: Floats) -> Floats:
        return np.asarray(np.interp(hertz, self.hertz, self.ratio))


def hv_curve(record: Record, settings: HvSettings) -> HvCurve:
    """The H/V ratio of a microtremor recording, whose components share any one unit."""
    notes: list[Message] = []
    windows = _steady_windows(record, settings.window_s, notes)
    tapered = windows * tukey(windows.shape[-1], 0.1)
    hertz, ratios = spectral_ratios(tapered, record.rate, settings)
    ratio, spread = np.exp(np.log(ratios).mean(axis=0)), np.exp(np.log(ratios).std(axis=0))
    shortest, longest = settings.periods
    band = np.flatnonzero((hertz >= 1 / longest) & (hertz <= 1 / shortest))
    if not band.size:
        message = f"must overlap the curve, which spans {1 / hertz[-1]:.2f} to {1 / hertz[0]:.2f} s"
        raise InputError(Problem("periods", message))
    peak = band[ratio[band].argmax()]
    if peak in (band[0], band[-1]):
        notes.append(say("hv_peak_at_edge"))
    if ratio[peak] < _CLEAR_PEAK:
        notes.append(say("hv_no_clear_peak", ratio=_CLEAR_PEAK))
    found = float(hertz[peak]), float(ratio[peak])
    return HvCurve(record.sensor.id, hertz, ratio, spread, *found, len(ratios), tuple(notes))


def spectral_ratios(motion: Floats, rate: float, settings: HvSettings) -> tuple[Floats, Floats]:
    """Frequencies and smoothed H/V. The first axis of `motion` is NS, EW and UD, and its last is time."""
    north, east, up = np.abs(fft.rfft(motion))[..., 1:]
    lines = fft.rfftfreq(motion.shape[-1], 1 / rate)[1:]
    is_geometric = settings.horizontal == "geometric"
    both = np.stack([np.sqrt(north * east if is_geometric else (north**2 + east**2) / 2), up])
    hertz = _FREQUENCIES[(lines[0] <= _FREQUENCIES) & (lines[-1] >= _FREQUENCIES)]
    horizontal, vertical = np.stack([both @ _weights(lines, centre, settings) for centre in hertz], axis=-1)
    return hertz, horizontal / vertical


def _weights(lines: Floats, centre: float, settings: HvSettings) -> Floats:
    """Both windows are (sin x / x)^4. Their scale cancels in the ratio."""
    if settings.smoothing == "parzen":
        turns = 140 / (151 * settings.bandwidth) * (lines - centre)
    else:
        turns = settings.bandwidth / np.pi * np.log10(lines / centre)
    return np.asarray(np.square(np.square(np.sinc(turns))))


def _steady_windows(record: Record, seconds: float, notes: list[Message]) -> Floats:
    """Components by windows by samples, without the windows that have gaps or passing traffic."""
    missing = [f"{name} is missing" for name in DIRECTIONS if name not in record.components]
    if record.problem or missing:
        raise InputError(Problem(record.sensor.id, str(record.problem or "; ".join(missing))))
    width, length = round(seconds * record.rate), min(map(len, record.components.values()))
    if not (count := length // width):
        message = f"lasts {length / record.rate:g} s, less than one window of {seconds:g} s"
        raise InputError(Problem(record.sensor.id, message))
    rows = [record.components[name][: count * width] for name in DIRECTIONS]
    windows = np.array(rows, dtype=float).reshape(3, count, width)
    windows = windows[:, np.isfinite(windows).all(axis=(0, 2))]
    windows = windows[:, (np.ptp(windows, axis=2) > 0).all(axis=0)]
    if windows.size:
        windows = detrend(windows)
        strength = windows.std(axis=2)
        windows = windows[
            :, (strength <= _TRANSIENT_RATIO * np.median(strength, axis=1)[:, None]).all(axis=0)
        ]
    if not (steady := windows.shape[1]):
        raise InputError(Problem(record.sensor.id, "has a gap, a flat component or a burst in every window"))
    if steady < count:
        notes.append(say("hv_windows_left_out", count=count - steady, total=count))
    if steady < _ENOUGH_WINDOWS:
        notes.append(say("hv_few_windows", needed=_ENOUGH_WINDOWS, count=steady))
    return windows
