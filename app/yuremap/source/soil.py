"""A motion carried up or down a soil column.

It is linear without curves. With them it is frequency-dependent equivalent-linear (Sugito et al. 1994):
a layer's strain at frequency f is 0.65 peak F(f) / max F, where F is its smoothed strain spectrum.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from yuremap.ground.profile import ROCK_VS
from yuremap.ground.soil_names import soil_kind
from yuremap.messages import Message, first_few, say
from yuremap.model.arrays import Floats
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.soil_column import MAX_DEPTH_M, MAX_LAYERS, SoilColumn, SoilCurve, SoilLayer
from yuremap.model.text import quoted
from yuremap.source.sh_waves import LARGEST_EXPONENT, Amplitude, Complexes, Waves

# `rock` is an outcrop of the half-space. A borehole's sensor also feels the wave that the surface sends back.
Level = Literal["surface", "rock", "borehole"]

# Layers times samples.
MAX_WORK = 20_000_000
MOST_ITERATIONS = 30
# For soil, and for layers above ROCK_VS. The damping floors are those of Kuse et al. (2008).
_DAMPING, _DENSITY = (0.05, 0.025), (1.8, 2.0)
_EFFECTIVE_STRAIN = 0.65
_SMOOTHING_HZ = 1.0
_TOLERANCE = 0.02
# A layer that softens is cut until it is a quarter of a wavelength at this frequency.
_RESOLVED_HZ = 10.0
# Going down undoes damping, which would raise a record's noise without bound.
_MOST_DOWNWARD_GAIN = 10.0
_LARGEST_TRUSTED_STRAIN = 0.01
_PADDING_S = 30


@dataclass(frozen=True)
class Response:
    gal: Floats
    # For the equivalent-linear method: the most that any component took, and the largest strain in any layer.
    iterations: int = 0
    converged: bool = True
    peak_strain: float | None = None
    warnings: tuple[Message, ...] = ()


@dataclass(frozen=True)
class Passage:
    """From where to where. A borehole's sensor is at `depth_m`, or else at the top of the half-space."""

    start: Level = "rock"
    end: Level = "surface"
    depth_m: float | None = None

    def __post_init__(self) -> None:
        for name, level in (("from", self.start), ("to", self.end)):
            if level not in get_args(Level):
                raise InputError(Problem(name, "must be surface, rock or borehole", quoted(level)))
        if self.start == self.end:
            raise InputError(Problem("to", "is where the motion already is", self.end))
        if self.depth_m is not None and "borehole" not in (self.start, self.end):
            raise InputError(
                Problem("depth", "is that of a borehole's sensor, and neither end is a borehole")
            )
        if self.depth_m is not None and not 0 < self.depth_m <= MAX_DEPTH_M:
            raise InputError(Problem("depth", f"must be above 0 and at most {MAX_DEPTH_M:,.0f} m"))


class _Ground:
    """A column's layers as arrays, with the curve of each layer that softens."""

    def __init__(self, column: SoilColumn, curves: Sequence[SoilCurve], passage: Passage) -> None:
        pieces = _pieces(column, curves)
        self.curves = {index: curve for index, (_, curve) in enumerate(pieces) if curve}
        self.thickness, self.vs, self.density, self.damping = np.array([_properties(p) for p, _ in pieces]).T
        self.passage, self.depth_m = passage, passage.depth_m or column.depth_m

    def waves(self, hertz: Floats, strains: Floats | None) -> Waves:
        """`strains` has a row for each layer that softens."""
        vs, damping = self.vs[:, None], self.damping[:, None]
        if strains is not None:
            vs, damping = (np.repeat(each, len(hertz), axis=1) for each in (vs, damping))
            for (index, curve), logs in zip(self.curves.items(), np.log(strains), strict=True):
                known = np.log(curve.strain)
                vs[index] *= np.sqrt(np.interp(logs, known, curve.modulus))
                damping[index] = np.maximum(damping[index], np.interp(logs, known, curve.damping))
        return Waves.of(hertz, self.thickness, self.density, vs, damping)

    def gain(self, waves: Waves) -> tuple[Complexes, Floats]:
        """From the passage's start to its end, and the factor that bounds the damping that is undone."""
        start, end = self.at(waves, self.passage.start), self.at(waves, self.passage.end)
        undone = np.minimum((end.exponent - start.exponent).real, LARGEST_EXPONENT)
        return end.over(start), np.exp(np.minimum(math.log(_MOST_DOWNWARD_GAIN) - undone, 0))

    def at(self, waves: Waves, level: Level) -> Amplitude:
        return waves.outcrop() if level == "rock" else waves.motion(0 if level == "surface" else self.depth_m)


def respond(
    gal: Floats,
    rate: float,
    column: SoilColumn,
    passage: Passage,
    curves: Sequence[SoilCurve] = (),
    site: str = "",
) -> Response:
    """Each row of `gal` at the passage's end, on the same time axis. `site` names it in warnings."""
    ground, count, name = _Ground(column, curves, passage), gal.shape[1], column.id or column.source
    if len(ground.thickness) * count > MAX_WORK:
        message = (
            f"{count:,} samples through {len(ground.thickness)} layers are past the limit of {MAX_WORK:,}"
        )
        raise LimitError(Problem(name, f"{message} for their product; cut the record to the earthquake"))
    period = 4 * float(np.sum(ground.thickness[:-1] / ground.vs[:-1]))
    size = fft.next_fast_len(count + round((_PADDING_S + period) * rate), real=True)
    # The mean is carried as a wave of almost no frequency.
    hertz = np.maximum(fft.rfftfreq(size, 1 / rate), 1e-9)
    rows, iterations, change, peak, capped_hz = [], 0, 0.0, 0.0, math.inf
    for spectrum in fft.rfft(gal, size):
        waves = ground.waves(hertz, None)
        if ground.curves:
            waves, steps, last_change, strain = _softened(ground, waves, spectrum, hertz, size)
            iterations, change, peak = max(iterations, steps), max(change, last_change), max(peak, strain)
        gain, cap = ground.gain(waves)
        capped_hz = hertz[cap < 1].min(initial=capped_hz)
        rows.append(fft.irfft(spectrum * gain * cap, size)[:count])
    warnings = [*column.notes, *_curve_warnings(column, curves, name)]
    if capped_hz < 2 * _RESOLVED_HZ:
        warnings.append(say("downward_gain_capped", profile=name, gain=_MOST_DOWNWARD_GAIN, hertz=capped_hz))
    if not (converged := change <= _TOLERANCE):
        warnings.append(say("soil_not_converged", profile=site or name, iterations=iterations, change=change))
    if peak > _LARGEST_TRUSTED_STRAIN:
        warnings.append(say("soil_strain_too_large", profile=site or name, strain=peak))
    return Response(np.array(rows), iterations, converged, peak if ground.curves else None, tuple(warnings))


def _softened(
    ground: _Ground, waves: Waves, spectrum: Complexes, hertz: Floats, size: int
) -> tuple[Waves, int, float, float]:
    """The waves in the softened column, the iterations, the last relative change, and the peak strain."""
    metres = -0.01 * spectrum / (2 * np.pi * hertz) ** 2
    metres[0] = 0
    width = max(round(_SMOOTHING_HZ / hertz[1]), 1) | 1
    steps, change, peaks = 0, math.inf, np.zeros(1)
    while change > _TOLERANCE and steps < MOST_ITERATIONS:
        given, cap = ground.at(waves, ground.passage.start), ground.gain(waves)[1]
        spectra = np.array([waves.strain(index).over(given) for index in ground.curves]) * (metres * cap)
        peaks = np.abs(fft.irfft(spectra, size)).max(axis=1)
        smooth = np.maximum(uniform_filter1d(np.abs(spectra), width, mode="mirror"), 1e-100)
        strains = _EFFECTIVE_STRAIN * peaks[:, None] * smooth / smooth.max(axis=1, keepdims=True)
        before, waves = waves, ground.waves(hertz, np.maximum(strains, 1e-12))
        # The wavenumber holds both the modulus and the damping.
        band = hertz <= 2 * _RESOLVED_HZ
        steps, change = steps + 1, float(np.abs(waves.wavenumber / before.wavenumber - 1)[:, band].max())
    return waves, steps, change, float(peaks.max())


def _properties(layer: SoilLayer) -> tuple[float, float, float, float]:
    hard = layer.vs > ROCK_VS
    damping = _DAMPING[hard] if layer.damping is None else layer.damping
    return layer.thickness_m, layer.vs, layer.density or _DENSITY[hard], damping


def _pieces(column: SoilColumn, curves: Sequence[SoilCurve]) -> list[tuple[SoilLayer, SoilCurve | None]]:
    pieces: list[tuple[SoilLayer, SoilCurve | None]] = []
    for layer in column.layers[:-1]:
        curve = _curve_of(layer, curves)
        wanted = math.ceil(layer.thickness_m * 4 * _RESOLVED_HZ / layer.vs) if curve else 1
        count = min(wanted, max(round(MAX_LAYERS * layer.thickness_m / column.depth_m), 1))
        pieces += [(replace(layer, thickness_m=layer.thickness_m / count), curve)] * count
    return [*pieces, (column.layers[-1], None)]


def _curve_of(layer: SoilLayer, curves: Sequence[SoilCurve]) -> SoilCurve | None:
    """The curve of its soil's name, or else of its kind, or else for a soft layer the one without a name."""
    named = {curve.soil.casefold(): curve for curve in curves}
    if layer.soil and layer.soil.casefold() in named:
        return named[layer.soil.casefold()]
    kind = soil_kind(layer.soil)
    alike = [curve for curve in curves if kind and soil_kind(curve.soil) == kind]
    return named.get(kind or "?") or next(iter(alike), named.get("") if layer.vs <= ROCK_VS else None)


def _curve_warnings(column: SoilColumn, curves: Sequence[SoilCurve], name: str) -> list[Message]:
    soft = [layer for layer in column.layers[:-1] if layer.vs < ROCK_VS and not _curve_of(layer, curves)]
    names = list(dict.fromkeys(layer.soil or f"{layer.vs:.0f} m/s" for layer in soft))
    return [say("layers_have_no_curve", profile=name, layers=first_few(names))] if curves and soft else []
