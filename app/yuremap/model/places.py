"""Stations, sites and cells, as the equations see them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from yuremap.model.arrays import Floats, Integers, Mask, log10

AVS30_RANGE = (100.0, 1500.0)


@dataclass(frozen=True)
class Places:
    """Arrays of one shape: km east and north of the epicentre, km to the fault, AVS30, and D1400 in m."""

    x: Floats
    y: Floats
    distance: Floats
    avs30: Floats
    d1400: Floats | None = None

    @cached_property
    def log_avs30(self) -> Floats:
        """V of the amplification equations: log10 of AVS30, held to their range."""
        return log10(np.clip(self.avs30, *AVS30_RANGE))

    def __getitem__(self, which: Integers | Mask | slice) -> "Places":
        d1400 = None if self.d1400 is None else self.d1400[which]
        return Places(self.x[which], self.y[which], self.distance[which], self.avs30[which], d1400)
