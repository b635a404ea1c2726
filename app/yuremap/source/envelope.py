"""The power that each subfault sends to a place, in time.

This unit motion is Yuremap's substitute for that of Kuse et al. (2008), whose coefficients are not to be had.
Powers add, as in Nakahara et al. (1998). For a subfault of side d, D km from the hypocentre and R km away:

    X = sqrt(R^2 + d^2 / 6)    onset = D / vr + X / 3.3 - d / (4 vr)    p = hypot(0.5 + 0.02 X, d / (4 vr))
    power(t) = X^-2 10^(-0.006 X) [0.9 k(t - onset, p) + 0.1 k(t - onset, 4 p)]
    k(t, p) = 4 t^2 / p^3 exp(-2 t / p)
"""

from dataclasses import dataclass

import numpy as np

from yuremap.model.arrays import Floats
from yuremap.source.subfaults import Subfaults

S_VELOCITY_KM_S = 3.3
_CODA_SHARE, _CODA_STRETCH = 0.1, 4.0


@dataclass(frozen=True)
class Paths:
    """From every subfault to one place. Times are seconds after the origin."""

    distance: Floats
    side: Floats
    from_hypocentre: Floats
    s_arrival: float

    @classmethod
    def to(cls, subfaults: Subfaults, x: float, y: float) -> "Paths":
        place, areas = np.array([x, y, 0]), subfaults.areas
        distance = np.sqrt(np.sum((subfaults.centres - place) ** 2, axis=1) + areas / 6)
        s_arrival = float(np.linalg.norm(subfaults.hypocentre - place)) / S_VELOCITY_KM_S
        return cls(distance, np.sqrt(areas), subfaults.from_hypocentre, s_arrival)

    @property
    def scattering(self) -> Floats:
        """The seconds over which each path spreads a pulse."""
        return 0.5 + 0.02 * self.distance

    def _timing(self, rupture_velocity: float) -> tuple[Floats, Floats]:
        crossing = self.side / (4 * rupture_velocity)
        onset = self.from_hypocentre / rupture_velocity + self.distance / S_VELOCITY_KM_S - crossing
        return onset, np.hypot(self.scattering, crossing)

    def powers(self, times: Floats, rupture_velocity: float) -> Floats:
        """A row for each time, and a column for each subfault."""
        onset, rise = self._timing(rupture_velocity)
        since = np.maximum(times[:, None] - onset, 0)
        shape = (1 - _CODA_SHARE) * _pulse(since, rise) + _CODA_SHARE * _pulse(since, _CODA_STRETCH * rise)
        return np.asarray(shape * 10 ** (-0.006 * self.distance) / self.distance**2)

    def silent_after(self, rupture_velocity: float) -> float:
        """When the last coda has lost 99 % of its power."""
        onset, rise = self._timing(rupture_velocity)
        return float(np.max(onset + 4.2 * _CODA_STRETCH * rise))


def _pulse(since: Floats, rise: Floats) -> Floats:
    return np.asarray(4 * since**2 / rise**3 * np.exp(-2 * since / rise))
