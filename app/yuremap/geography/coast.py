"""Land and sea anywhere on Earth, from OpenStreetMap's coastline. Lakes and rivers are land."""

import threading
from functools import lru_cache
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from yuremap.geography.coast_file import PER_DEGREE, Shores, band_of, load_shores, spans
from yuremap.model.arrays import Floats, Integers, Mask
from yuremap.model.lattice import CELLS_PER_DEGREE
from yuremap.settings import cache_folder

if TYPE_CHECKING:
    from shapely import Polygon

CREDIT = "Coastline © OpenStreetMap contributors"
_TURN = 360 * PER_DEGREE
_KEPT_BLOCKS = 512
_OPENING = threading.Lock()
_opened: dict[Path, "Coast"] = {}


def open_coast() -> "Coast | None":
    """None where roaring-landmask is not installed. The first call on a machine takes a few seconds."""
    if find_spec("roaring_landmask") is None:
        return None
    cache_dir = cache_folder()
    with _OPENING:
        if cache_dir not in _opened:
            _opened[cache_dir] = Coast(load_shores(cache_dir))
        return _opened[cache_dir]


class Coast:
    """A point is on land if the shore crosses its parallel an odd number of times to its west."""

    credit = CREDIT

    def __init__(self, shores: Shores) -> None:
        self._shores = shores
        # An event's versions and products go over the same tiles again and again.
        self._packed_cells = lru_cache(_KEPT_BLOCKS)(self._pack_cells)

    def is_land(self, lon: Floats, lat: Floats) -> Mask:
        """`lon` and `lat` broadcast. A row of longitudes with a column of latitudes is the fast case."""
        x, y = _units(lon, lat)
        if x.ndim == y.ndim == 2 and x.shape[0] == y.shape[1] == 1 and x.size and y.size:
            return self._block(x[0], y[:, 0])
        shape = np.broadcast_shapes(x.shape, y.shape)
        x, y = (np.broadcast_to(array, shape).ravel() for array in (x, y))
        land, bands = np.zeros(len(x), dtype=bool), band_of(y)
        for band in np.unique(bands):
            at = np.flatnonzero(bands == band)
            parallels, row = np.unique(y[at], return_inverse=True)
            rows, crossings = self._crossings(parallels, x[at].min(), x[at].max())
            keys, origin = np.sort(rows * 2 * _TURN + crossings), row * 2 * _TURN
            to_west = np.searchsorted(keys, origin + x[at], "right") - np.searchsorted(keys, origin - _TURN)
            land[at] = to_west % 2
        return land.reshape(shape)

    def has_land(self, lon: Floats, lat: Floats, resolution_m: int) -> Mask:
        """Which cells of a block hold any land. It takes the centres of the columns and of the rows."""
        packed = self._packed_cells(lon.astype(float).tobytes(), lat.astype(float).tobytes(), resolution_m)
        return np.unpackbits(packed, axis=1, count=len(lon)).view(bool)

    def _pack_cells(self, columns: bytes, rows: bytes, resolution_m: int) -> NDArray[np.uint8]:
        lon, lat = np.frombuffer(columns), np.frombuffer(rows)
        land = self.is_land(lon[None, :], lat[:, None])
        cell = PER_DEGREE / np.array(CELLS_PER_DEGREE[resolution_m])
        corner = np.array([lon[0], lat[-1]]) * PER_DEGREE - cell / 2
        west = (corner[0] + _TURN / 2) % _TURN - _TURN / 2
        east, south, north = west + len(lon) * cell[0], corner[1], corner[1] + len(lat) * cell[1]
        for turn in (0, _TURN) if east > _TURN / 2 else (0,):
            for band in range(*band_of(np.array([south, north]).astype(int)) + np.array([0, 1])):
                x0, y0, x1, y1 = self._edges(band, west - turn, south, east - turn, north)
                near = np.flatnonzero(np.maximum(x0, x1) >= west - turn)
                across = ((x[near] - (west - turn)) / cell[0] for x in (x0, x1))
                up = ((y[near] - south) / cell[1] for y in (y0, y1))
                column, row = _cells_along(tuple(across), tuple(up))
                inside = (column >= 0) & (column < len(lon)) & (row >= 0) & (row < len(lat))
                land[::-1][row[inside], column[inside]] = True
        return np.packbits(land, axis=1)

    def polygons(self, bbox: tuple[float, float, float, float], tolerance: float) -> list["Polygon"]:
        """The land within west, south, east, north, true to about `tolerance` degrees. It is for drawing.

        Longitudes may run past 180 either way, and the polygons' then do too.
        """
        import shapely

        west, south, east, north = bbox
        found = []
        for turn in range(int((west + 180) // 360) * 360, int(np.ceil(east + 180)), 360):
            box = west - turn, south, east - turn, north
            cut = shapely.clip_by_rect(self._whole_polygons(box, tolerance), *box)
            parts = shapely.get_parts(shapely.simplify(cut, tolerance / 2))
            parts = parts[(shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)]
            found += list(shapely.transform(parts, np.array([turn, 0.0]).__add__))
        return found

    def _whole_polygons(self, box: tuple[float, float, float, float], tolerance: float) -> list["Polygon"]:
        import shapely

        rings, step = self._shores.rings, max(tolerance * PER_DEGREE / 2, 1)
        west, south, east, north = (edge * PER_DEGREE for edge in box)
        rings = rings[(rings[:, 2] <= east) & (rings[:, 3] <= north)]
        rings = rings[(rings[:, 4] >= west) & (rings[:, 5] >= south)]
        rings = rings[(rings[:, 4:6].astype(float) - rings[:, 2:4]).max(axis=1) >= 2 * step]
        outlines: dict[int, list[Floats]] = {}
        for start, end, *_, polygon in rings.tolist():
            points = self._shores.points[start:end]
            kept = np.append(True, np.diff(points // step, axis=0).any(axis=1))
            if kept.sum() >= 4 or polygon not in outlines:
                points = points[kept] if kept.sum() >= 4 else points
                outlines.setdefault(polygon, []).append(points / PER_DEGREE)
        return [shapely.Polygon(outside, holes) for outside, *holes in outlines.values()]

    def _block(self, x: Integers, y: Integers) -> Mask:
        (meridians, column), (parallels, row) = (np.unique(array, return_inverse=True) for array in (x, y))
        toggles = np.zeros((len(parallels), len(meridians) + 1), dtype=bool)
        for first, end in pairwise([0, *np.flatnonzero(np.diff(band_of(parallels))) + 1, len(parallels)]):
            rows, crossings = self._crossings(parallels[first:end], meridians[0], meridians[-1])
            np.logical_xor.at(toggles, (first + rows, np.searchsorted(meridians, crossings)), True)
        land: Mask = np.logical_xor.accumulate(toggles, axis=1).take(row, axis=0).take(column, axis=1)
        return land

    def _crossings(self, parallels: Integers, west: float, east: float) -> tuple[Integers, Integers]:
        """Which of one band's sorted parallels the shore crosses, and where."""
        x0, y0, x1, y1 = self._edges(int(band_of(parallels[0])), west, parallels[0], east, parallels[-1])
        first, second = np.searchsorted(parallels, y0), np.searchsorted(parallels, y1)
        counts = np.abs(first - second)
        rows, edge = spans(np.minimum(first, second), counts), np.repeat(np.arange(len(counts)), counts)
        x, y = x0[edge], y0[edge]
        return rows, np.rint(x + (parallels[rows] - y) / (y1[edge] - y) * (x1[edge] - x)).astype(np.intp)

    def _edges(self, band: int, west: float, south: float, east: float, north: float) -> list[Integers]:
        """x0, y0, x1, y1 of the edges in a box and west of it, but for rings that lie wholly west."""
        shores = self._shores
        runs = shores.runs[shores.bands[band] : shores.bands[band + 1]]
        runs = runs[
            (runs[:, 2] <= east) & (runs[:, 3] <= north) & (runs[:, 4] >= west) & (runs[:, 5] >= south)
        ]
        first = spans(runs[:, 0], runs[:, 1] - runs[:, 0])
        flat = shores.points.ravel()
        return [flat.take(2 * first + offset).astype(np.intp) for offset in range(4)]


def _units(lon: Floats, lat: Floats) -> tuple[Integers, Integers]:
    x, y = (np.rint(np.asarray(array, dtype=float) * PER_DEGREE).astype(np.intp) for array in (lon, lat))
    return (x + _TURN // 2) % _TURN - _TURN // 2, y


def _cells_along(x: tuple[Floats, ...], y: tuple[Floats, ...]) -> list[Integers]:
    """The columns and rows that segments pass through, to within a quarter of a cell, given their ends."""
    counts = np.ceil(4 * np.maximum(np.abs(x[1] - x[0]), np.abs(y[1] - y[0]))).astype(np.intp)
    along = spans(0 * counts, counts) / np.repeat(counts, counts)
    return [
        np.floor(np.repeat(start, counts) + along * np.repeat(end - start, counts)).astype(np.intp)
        for start, end in (x, y)
    ]
