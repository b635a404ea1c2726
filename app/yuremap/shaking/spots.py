"""Changes to a map that reach no farther than a cell or two."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from yuremap.model.arrays import Floats
from yuremap.model.places import Places

FADE_KM = 0.2


@dataclass(frozen=True)
class Spots:
    """Each shift, by measure, applies whole within the radius of its spot, and fades out just beyond."""

    x: Floats
    y: Floats
    radius_km: float
    shifts: Mapping[str, Floats]

    def at(self, places: Places) -> dict[str, Floats]:
        """The shift of each measure. It is empty if no spot is near."""
        x, y, reach = places.x, places.y, self.radius_km + FADE_KM
        if not x.size:
            return {}
        near = (self.x > x.min() - reach) & (self.x < x.max() + reach)
        near &= (self.y > y.min() - reach) & (self.y < y.max() + reach)
        if not near.any():
            return {}
        total, sums = np.zeros_like(x), {name: np.zeros_like(x) for name in self.shifts}
        for spot in np.flatnonzero(near):
            within = (np.abs(x - float(self.x[spot])) < reach) & (np.abs(y - float(self.y[spot])) < reach)
            away = np.hypot(x[within] - self.x[spot], y[within] - self.y[spot])
            weight = np.clip((reach - away) / FADE_KM, 0, 1)
            total[within] += weight
            for name, shifts in self.shifts.items():
                sums[name][within] += weight * shifts[spot]
        return {name: each / np.maximum(total, 1) for name, each in sums.items()}
