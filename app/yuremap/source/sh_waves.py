"""Vertical SH waves in level layers whose modulus is G (1 + 2 i h)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from yuremap.model.arrays import Floats

Complexes = NDArray[np.complex128]
LARGEST_EXPONENT = 200


@dataclass(frozen=True)
class Amplitude:
    """`factor` times exp(`exponent`), by frequency. Damping makes the whole overflow in a deep column."""

    factor: Complexes
    exponent: Complexes

    def over(self, other: "Amplitude") -> Complexes:
        exponent = self.exponent - other.exponent
        return np.asarray(
            self.factor
            / other.factor
            * np.exp(np.minimum(exponent.real, LARGEST_EXPONENT) + 1j * exponent.imag)
        )


@dataclass(frozen=True)
class Waves:
    """The upgoing wave at the top of each layer, and the downgoing wave as a multiple of it."""

    thickness: Floats
    wavenumber: Complexes
    up: list[Amplitude]
    reflected: list[Complexes]

    @classmethod
    def of(cls, hertz: Floats, thickness: Floats, density: Floats, vs: Floats, damping: Floats) -> "Waves":
        """`vs` and `damping` have a row for each layer, and a column for each frequency or one for all."""
        velocity = vs * np.sqrt(1 + 2j * damping)
        wavenumber, impedance = 2 * np.pi * hertz / velocity, density[:, None] * velocity
        ones = np.ones(len(hertz), dtype=complex)
        up, reflected = [Amplitude(ones, 0 * ones)], [ones]
        for index, metres in enumerate(thickness[:-1]):
            phase, contrast = 1j * wavenumber[index] * metres, impedance[index] / impedance[index + 1]
            down = reflected[-1] * np.exp(-2 * phase)
            gain = ((1 + contrast) + (1 - contrast) * down) / 2
            up.append(Amplitude(up[-1].factor * gain, up[-1].exponent + phase))
            reflected.append(((1 - contrast) + (1 + contrast) * down) / 2 / gain)
        return cls(thickness, wavenumber, up, reflected)

    def outcrop(self) -> Amplitude:
        """The motion that the half-space would have with no soil on it."""
        return Amplitude(2 * self.up[-1].factor, self.up[-1].exponent)

    def motion(self, depth: float) -> Amplitude:
        tops = np.append(0, np.cumsum(self.thickness[:-1]))
        index = int(np.searchsorted(tops, depth, side="right")) - 1
        up, down = self._within(index, depth - tops[index])
        return Amplitude(up.factor * (1 + down), up.exponent)

    def strain(self, index: int) -> Amplitude:
        """In the middle of a layer, for motion as displacement in metres."""
        up, down = self._within(index, self.thickness[index] / 2)
        return Amplitude(1j * self.wavenumber[index] * up.factor * (1 - down), up.exponent)

    def _within(self, index: int, metres: float) -> tuple[Amplitude, Complexes]:
        phase, top = 1j * self.wavenumber[index] * metres, self.up[index]
        return Amplitude(top.factor, top.exponent + phase), self.reflected[index] * np.exp(-2 * phase)
