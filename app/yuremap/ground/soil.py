"""The AVS30 of every cell and point: from the grids, else from nearby stations and the default."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from yuremap.kriging.covariance import distances
from yuremap.model.arrays import Floats, Integers, Mask
from yuremap.model.frame import stepped
from yuremap.model.grid import UNCOVERED, WATER, Grids, Land

# More origins of a value, beside a grid's index, WATER and UNCOVERED.
OWN = -3
COAST_REACH_KM = 3.0
STATION_REACH_KM = 3.0
# Where to look for land, nearest first: rings of 32 steps, each as km east + i km north.
_SEARCH_STEPS_KM = np.outer(np.geomspace(0.02, COAST_REACH_KM, 28), 1j ** (np.arange(32) / 8)).ravel()
_SEARCH_BATCH = 500


def _station_weight(distance_km: Floats) -> Floats:
    """Sawada's borehole weight, 10 / r^2 against the background's 1, faded to nothing at the reach."""
    squared = np.maximum(distance_km * distance_km, 1e-6)
    weight: Floats = 10 / squared * np.maximum(1 - squared / STATION_REACH_KM**2, 0) ** 2
    return weight


def _is_among(origin: Integers, wanted: list[int]) -> Mask:
    """Ten times as quick as `np.isin` on a tile."""
    found: Mask = np.logical_or.reduce([origin == each for each in wanted])
    return found


@dataclass(frozen=True)
class Soundings:
    """Stations that bring their own AVS30, in frame coordinates."""

    x: Floats
    y: Floats
    avs30: Floats


@dataclass(frozen=True)
class PointSoil:
    """AVS30 at points, its origin, and the km to the land cell that gave it (0 for a point on land)."""

    avs30: Floats
    origin: Integers
    moved_km: Floats


@dataclass(frozen=True)
class Sea:
    """The cells of a map that hold no land."""

    land: Land
    resolution_m: int


@dataclass(frozen=True)
class Soil:
    grids: Grids
    default_avs30: float
    soundings: Soundings
    # It blanks cells, never points, and gives way to a real grid's data.
    sea: Sea | None = None

    def at_cells(self, lon: Floats, lat: Floats, x: Floats, y: Floats) -> tuple[Floats, Integers]:
        """AVS30 and its origin on a block, given its columns' longitudes and its rows' latitudes."""
        avs30, origin = self.from_grids(lon, lat)
        return self.with_soundings(avs30, origin, x, y), origin

    def from_grids(self, lon: Floats, lat: Floats) -> tuple[Floats, Integers]:
        """The first half of `at_cells`, which settles each cell's origin."""
        avs30, origin = self.grids.sample(lon[None, :], lat[:, None])
        if self.sea is not None and (unsure := self._needs_coast(origin)).any():
            wet = unsure & ~self.sea.land.has_land(lon, lat, self.sea.resolution_m)
            np.copyto(avs30, np.nan, where=wet)
            np.copyto(origin, WATER, where=wet)
        return avs30, origin

    def with_soundings(self, avs30: Floats, origin: Integers, x: Floats, y: Floats) -> Floats:
        """The second half, which fills in `avs30` where no grid of the user's has a value."""
        avs30[origin == UNCOVERED] = self.default_avs30
        if len(self.soundings.x) and (assumed := self._is_assumed(origin)).any():
            np.copyto(avs30, self._blend_cells(x, y, avs30), where=assumed)
        return avs30

    def is_sea(self, lon: Floats, lat: Floats, origin: Integers) -> Mask:
        """Which of these scattered cells the coast blanks, given their centres and their points' origins."""
        wet = np.zeros(len(lon), dtype=bool)
        if self.sea is not None:
            for at in np.flatnonzero(self._needs_coast(origin) & ~self.sea.land.is_land(lon, lat)):
                wet[at] = not self.sea.land.has_land(lon[[at]], lat[[at]], self.sea.resolution_m).item()
        return wet

    def _needs_coast(self, origin: Integers) -> Mask:
        return _is_among(origin, [UNCOVERED, *(i for i, info in enumerate(self.grids.infos) if info.rough)])

    def _is_assumed(self, origin: Integers) -> Mask:
        return _is_among(origin, [UNCOVERED, *(i for i, info in enumerate(self.grids.infos) if info.builtin)])

    def at_points(self, lon: Floats, lat: Floats, x: Floats, y: Floats, own: Floats) -> PointSoil:
        """AVS30 at points. `own` outranks the grids, and a point in water takes the nearest land's value."""
        avs30, origin, moved_km = own.astype(float), np.full(len(lon), OWN, np.int16), np.zeros(len(lon))
        lacking = ~np.isfinite(own)
        avs30[lacking], origin[lacking] = self.grids.sample(lon[lacking], lat[lacking])
        all_wet = np.flatnonzero(origin == WATER)
        for wet in (
            all_wet[start : start + _SEARCH_BATCH] for start in range(0, len(all_wet), _SEARCH_BATCH)
        ):
            around = stepped(lon[wet], lat[wet], _SEARCH_STEPS_KM)
            values, origins = self.grids.sample(*around)
            dry = origins >= 0
            if self.sea is not None:
                bare = ~dry.any(axis=1)
                dry[bare] = self.sea.land.is_land(around[0][bare], around[1][bare]) & (origins[bare] != WATER)
            nearest, landed = dry.argmax(axis=1), dry.any(axis=1)
            ashore, found = wet[landed], (landed, nearest[landed])
            avs30[ashore], origin[ashore] = values[found], origins[found]
            moved_km[ashore] = np.abs(_SEARCH_STEPS_KM[nearest[landed]])
        avs30[origin == UNCOVERED] = self.default_avs30
        assumed = self._is_assumed(origin)
        avs30[assumed] = self._blend_points(x[assumed], y[assumed], avs30[assumed])
        return PointSoil(avs30, origin, moved_km)

    def describe(self, origin: int) -> str:
        if origin >= 0:
            return f"grid {self.grids.infos[origin].name}"
        return {OWN: "own", WATER: "water", UNCOVERED: "default"}[origin]

    def _blend_points(self, x: Floats, y: Floats, background: Floats) -> Floats:
        known = self.soundings
        pairs = KDTree(np.column_stack([x, y])).sparse_distance_matrix(
            KDTree(np.column_stack([known.x, known.y])), STATION_REACH_KM, output_type="ndarray"
        )
        weights = _station_weight(pairs["v"])
        total = np.bincount(pairs["i"], weights * known.avs30[pairs["j"]], len(x))
        blended: Floats = (total + background) / (np.bincount(pairs["i"], weights, len(x)) + 1)
        return blended

    def _blend_cells(self, x: Floats, y: Floats, background: Floats) -> Floats:
        known, reach = self.soundings, STATION_REACH_KM
        total, weight = background.copy(), np.ones_like(background)
        # Each row's and column's box in the frame tells which of them a station can reach.
        spans = [(x.min(axis), x.max(axis), y.min(axis), y.max(axis)) for axis in (1, 0)]
        nearby = np.flatnonzero(
            (np.abs(known.x - np.clip(known.x, spans[0][0].min(), spans[0][1].max())) < reach)
            & (np.abs(known.y - np.clip(known.y, spans[0][2].min(), spans[0][3].max())) < reach)
        )
        east, north = known.x[nearby, None], known.y[nearby, None]
        in_rows, in_columns = (
            (east > left - reach) & (east < right + reach) & (north > low - reach) & (north < high + reach)
            for left, right, low, high in spans
        )
        for station, row_mask, column_mask in zip(nearby, in_rows, in_columns, strict=True):
            rows, columns = np.flatnonzero(row_mask), np.flatnonzero(column_mask)
            if rows.size and columns.size:
                window = slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
                share = _station_weight(distances(known.x[station], known.y[station], x[window], y[window]))
                total[window] += share * known.avs30[station]
                weight[window] += share
        return total / weight
