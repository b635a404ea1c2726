"""The AVS30 of every cell and point: from the grids, else from nearby stations and the default."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from yuremap.kriging.covariance import distances
from yuremap.model.arrays import Floats, Integers
from yuremap.model.frame import KM_PER_DEGREE
from yuremap.model.grid import UNCOVERED, WATER, Grids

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
class Soil:
    grids: Grids
    default_avs30: float
    soundings: Soundings

    def at_cells(self, lon: Floats, lat: Floats, x: Floats, y: Floats) -> tuple[Floats, Integers]:
        """AVS30 and its origin on a block, given its columns' longitudes and its rows' latitudes."""
        avs30, origin = self.grids.sample(lon[None, :], lat[:, None])
        if (uncovered := origin == UNCOVERED).any():
            np.copyto(avs30, self._blend_cells(x, y), where=uncovered)
        return avs30, origin

    def at_points(self, lon: Floats, lat: Floats, x: Floats, y: Floats, own: Floats) -> PointSoil:
        """AVS30 at points. `own` outranks the grids, and a point in water takes the nearest land's value."""
        sampled, origin = self.grids.sample(lon, lat)
        origin[np.isfinite(own)] = OWN
        avs30, moved_km = np.where(origin == OWN, own, sampled), np.zeros(len(lon))
        all_wet = np.flatnonzero(origin == WATER)
        for wet in (
            all_wet[start : start + _SEARCH_BATCH] for start in range(0, len(all_wet), _SEARCH_BATCH)
        ):
            values, origins = self._around(lon[wet], lat[wet])
            nearest, landed = (origins >= 0).argmax(axis=1), (origins >= 0).any(axis=1)
            ashore, found = wet[landed], (landed, nearest[landed])
            avs30[ashore], origin[ashore] = values[found], origins[found]
            moved_km[ashore] = np.abs(_SEARCH_STEPS_KM[nearest[landed]])
        uncovered = origin == UNCOVERED
        avs30[uncovered] = self._blend_points(x[uncovered], y[uncovered])
        return PointSoil(avs30, origin, moved_km)

    def describe(self, origin: int) -> str:
        if origin >= 0:
            return f"grid {self.grids.infos[origin].name}"
        return {OWN: "own", WATER: "water", UNCOVERED: "default"}[origin]

    def _around(self, lon: Floats, lat: Floats) -> tuple[Floats, Integers]:
        degrees = _SEARCH_STEPS_KM / KM_PER_DEGREE
        east = np.outer(1 / np.maximum(np.cos(np.radians(lat)), 0.01), degrees.real)
        return self.grids.sample(lon[:, None] + east, lat[:, None] + degrees.imag)

    def _blend_points(self, x: Floats, y: Floats) -> Floats:
        known = self.soundings
        pairs = KDTree(np.column_stack([x, y])).sparse_distance_matrix(
            KDTree(np.column_stack([known.x, known.y])), STATION_REACH_KM, output_type="ndarray"
        )
        weights = _station_weight(pairs["v"])
        total = np.bincount(pairs["i"], weights * known.avs30[pairs["j"]], len(x))
        blended: Floats = (total + self.default_avs30) / (np.bincount(pairs["i"], weights, len(x)) + 1)
        return blended

    def _blend_cells(self, x: Floats, y: Floats) -> Floats:
        known, reach = self.soundings, STATION_REACH_KM
        total, weight = np.full(x.shape, self.default_avs30), np.ones(x.shape)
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
