"""Shaking at a survey point, from a reference record and the H/V ratios at both (Murata et al., eqs. 1-4)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from yuremap.model.arrays import Floats
from yuremap.model.record import Measured
from yuremap.model.source import Source
from yuremap.waveforms.hv import HvCurve, HvSettings, spectral_ratios
from yuremap.waveforms.measure import measure_motion
from yuremap.waveforms.motion import filtered

_MURATA = HvSettings()
_AVERAGED_HZ = 1 / np.linspace(*_MURATA.periods, 191)


@dataclass(frozen=True)
class Reference:
    """The reference station: its row, its acceleration (NS, EW, UD), and its microtremors' H/V."""

    measured: Measured
    gal: Floats
    rate: float
    curve: HvCurve


def distance_correction(source: Source, reference: Mapping[str, Any], point: Mapping[str, Any]) -> float:
    """Alpha (eq. 2): the ratio of Kamiyama's peak accelerations."""
    lon, lat = ([point[key], reference[key]] for key in ("lon", "lat"))
    reach = source.rupture.distance(*source.frame.project(lon, lat)) + 10 ** (0.014 + 0.218 * source.mj)
    return float((reach[0] / reach[1]) ** -1.64)


def amplitude_correction(reference: Reference, point: HvCurve) -> float:
    """Beta at the reference over beta at the point (eq. 3). The reference's record stands in at both."""
    shaken = np.interp(_AVERAGED_HZ, *spectral_ratios(reference.gal, reference.rate, _MURATA))
    here, there = (np.mean(c.at(_AVERAGED_HZ) / c.peak_ratio / shaken) for c in (reference.curve, point))
    return float(here / there)


def period_correction(reference: HvCurve, point: HvCurve, hertz: Floats) -> Floats:
    """Gamma as printed (eq. 4): the point's vertical spectrum over the reference's."""
    contrast = (
        1.2 * max(reference.peak_ratio / point.peak_ratio, point.peak_ratio / reference.peak_ratio) + 1.6
    )
    softer_hz = min(reference.peak_hz, point.peak_hz)
    gamma: Floats = (1 - contrast) / 2 * np.tanh(softer_hz / hertz - 1) + (contrast + 1) / 2
    return gamma if reference.peak_hz >= point.peak_hz else 1 / gamma


def transfer(reference: Reference, point: HvCurve, alpha: float = 1.0, printed_gamma: bool = False) -> Floats:
    """The point's acceleration (eq. 1), with the reference's phase."""
    scale = amplitude_correction(reference, point) * reference.curve.peak_ratio / point.peak_ratio
    shortest, longest = _MURATA.periods

    def gain(hertz: Floats) -> Floats:
        # Microtremors say little beyond the method's periods, so the ratio fades to 1 within an octave.
        trust = np.clip(1 + np.minimum(np.log2(hertz * longest), -np.log2(hertz * shortest)), 0, 1)
        site = (scale * point.at(hertz) / reference.curve.at(hertz)) ** trust
        gamma = period_correction(reference.curve, point, hertz) if printed_gamma else np.ones_like(hertz)
        return np.asarray(alpha * gamma * np.array([site, site, np.ones_like(site)]))

    return filtered(reference.gal, reference.rate, gain)


def estimate_point(
    reference: Reference, place: Mapping[str, Any], curve: HvCurve, source: Source, printed_gamma: bool
) -> tuple[Measured, Floats]:
    """A survey point's row and its acceleration."""
    alpha = distance_correction(source, reference.measured.station, place)
    gal = transfer(reference, curve, alpha, printed_gamma)
    values, indices = measure_motion(gal, reference.rate)
    known = reference.measured
    return Measured({**place, **values}, known.event, indices, curve.notes, known.synthetic), gal
