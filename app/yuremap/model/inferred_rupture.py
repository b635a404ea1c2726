"""A fault that the stations have narrowed down, as the average over the planes that they allow."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from yuremap.model.arrays import Floats, Integers, between_nodes, read_between
from yuremap.model.unknown_rupture import UnknownRupture, mean_joyner_boore, near_field_km, plane_distances

# Distances are tabled on a square lattice that is fine near the fault and coarse far from it.
_NODES = 241
_TABLED_KM = 4000.0


@dataclass(frozen=True)
class Planes:
    """Planes through the hypocentre. It lies a share `along` the length, and `down` the width."""

    length: Floats
    width: Floats
    strike: Floats
    dip: Floats
    along: Floats
    down: Floats

    def __getitem__(self, which: Integers | slice) -> "Planes":
        return Planes(*(getattr(self, column.name)[which] for column in fields(self)))

    def distances(self, depth_km: float, x: Floats, y: Floats, *, from_above: bool = False) -> Floats:
        """From each plane (rows) to each point. `from_above` gives Joyner-Boore distances."""
        length, width, strike, dip, along, down = (
            getattr(self, column.name)[:, None].astype(x.dtype) for column in fields(self)
        )
        sine, cosine = np.sin(np.radians(strike)), np.cos(np.radians(strike))
        across, ahead = x * cosine - y * sine, x * sine + y * cosine
        return plane_distances(
            across, ahead, depth_km, length, width, dip, along, down, from_above=from_above
        )


@dataclass(frozen=True)
class Finding:
    """What may be said of a fault when the planes agree. `strike` is under 180, since dip is not resolved."""

    strike: float
    length_km: tuple[float, float]
    # Its two ends, in km east and north of the epicentre.
    ends: tuple[tuple[float, float], tuple[float, float]]


class InferredRupture(UnknownRupture):
    """Its distance is the one that gives the mean shaking over `planes`."""

    def __init__(self, mw: float, depth_km: float, planes: Planes, finding: Finding | None) -> None:
        super().__init__(mw, "crustal", depth_km)
        self.finding = finding
        self._scale_km = float(np.median(planes.length)) / 2
        self._edge = math.asinh(_TABLED_KM / self._scale_km)
        self._planes, near_field = planes, near_field_km(mw)
        self._table = self._tabled(lambda km: np.exp(np.log(km + near_field).mean(axis=0)) - near_field)

    @cached_property
    def _table_from_above(self) -> Floats:
        return self._tabled(lambda km: mean_joyner_boore(km, axis=0), from_above=True)

    def _tabled(self, mean: Callable[[Floats], Floats], *, from_above: bool = False) -> Floats:
        axis = self._scale_km * np.sinh(np.linspace(-self._edge, self._edge, _NODES, dtype=np.float32))
        # A few rows at a time, which stay in the cache.
        x, y = (np.array_split(each.ravel(), _NODES // 4) for each in np.meshgrid(axis, axis))
        parts = (
            self._planes.distances(self._depth, *at, from_above=from_above) for at in zip(x, y, strict=True)
        )
        return np.concatenate([mean(km) for km in parts]).reshape(_NODES, _NODES)

    def distance(self, x: Floats, y: Floats, depth: float = 0.0) -> Floats:
        return self._read(self._table, x, y)

    def joyner_boore(self, x: Floats, y: Floats) -> Floats:
        return self._read(self._table_from_above, x, y)

    def spread(self, x: Floats, y: Floats) -> list[Floats]:
        """Once the strike is known, less is left for the patterns to find."""
        patterns = super().spread(x, y)
        return [pattern / 2 for pattern in patterns] if self.finding else patterns

    def _read(self, table: Floats, x: Floats, y: Floats) -> Floats:
        """Bilinearly. SciPy's interpolators take four times as long."""
        (row, down), (column, across) = (
            between_nodes((np.arcsinh(km / self._scale_km) / self._edge + 1) * ((_NODES - 1) / 2), _NODES)
            for km in (y, x)
        )
        first, flat = row * _NODES + column, table.ravel()
        upper, lower = (read_between(flat[start:], first, across) for start in (0, _NODES))
        return upper + down * (lower - upper)
