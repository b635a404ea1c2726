"""Stations, sites and cells, as the equations see them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from yuremap.model.arrays import Floats, Integers, Mask, log10

AVS30_RANGE = (100.0, 1500.0)


@dataclass(frozen=True)
class Places:
    """Arrays of one shape: km east and north of the epicentre, km to the fault, and AVS30."""

    x: Floats
    y: Floats
    distance: Floats
    avs30: Floats
    # By name, the other distances and site values that an equation declared.
    declared: Mapping[str, Floats] = field(default_factory=dict)
    # For a block of cells, one row and one column. None for places in no direction, as on a curve.
    lon: Floats | None = None
    lat: Floats | None = None
    # If the places are some of that block's cells, what picks them from an array of the whole.
    pick: Callable[[Floats], Floats] | None = None

    @cached_property
    def log_avs30(self) -> Floats:
        """V of the amplification equations: log10 of AVS30, held to their range."""
        return log10(np.clip(self.avs30, *AVS30_RANGE))

    @cached_property
    def memo(self) -> dict[object, Floats]:
        """Where a costly term that several measures share is kept, under a key of all it depends on."""
        return {}

    def site_value(self, name: str) -> Floats:
        """A declared site value, NaN where no grid has it."""
        return self.declared.get(name, np.array(np.nan))

    def by_degrees(self, surface: Callable[[Floats, Floats], Floats]) -> Floats:
        """A function of longitude and latitude at the places, which must have them."""
        assert self.lon is not None and self.lat is not None  # noqa: PT018
        values = surface(self.lon, self.lat)
        return values if self.pick is None else self.pick(values)

    def rounded(self) -> "Places":
        """In float32, as cells are."""
        x, y, distance, avs30 = np.array([self.x, self.y, self.distance, self.avs30], dtype=np.float32)
        return replace(self, x=x, y=y, distance=distance, avs30=avs30)

    def on(self, avs30: Floats) -> "Places":
        return replace(self, avs30=avs30)

    def __getitem__(self, which: Integers | Mask | slice) -> "Places":
        declared = {name: values[which] for name, values in self.declared.items()}
        some = Places(self.x[which], self.y[which], self.distance[which], self.avs30[which], declared)
        if self.lon is None or self.lat is None:
            return some
        if (pick := self.pick) is not None:
            return replace(some, lon=self.lon, lat=self.lat, pick=lambda whole: pick(whole)[which])
        lon, lat = (np.broadcast_to(degrees, self.x.shape)[which] for degrees in (self.lon, self.lat))
        return replace(some, lon=lon, lat=lat)
