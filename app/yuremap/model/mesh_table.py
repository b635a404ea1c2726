"""Values by standard mesh code (JIS X 0410), held so that the sea between islands takes no memory."""

import numpy as np

from yuremap.model.arrays import Floats, Integers, Mask
from yuremap.model.lattice import CELLS_PER_DEGREE, Lattice

RESOLUTION_BY_DIGITS = {8: 1000, 9: 500, 10: 250}
# Japan's land touches about 176 first-level meshes.
_NEARLY_NATIONAL = 150


def mesh_cells(codes: Integers, digits: int) -> tuple[Integers, Integers, Mask]:
    """Each code's cell, counted north from the equator and east from Greenwich, and which codes are valid.

    >>> north, east, valid = mesh_cells(np.array([53394611]), 8)
    >>> float(north[0] / 120), float(east[0] / 80)
    (35.675, 139.7625)
    """
    head = codes // 10 ** (digits - 8)
    second_north, second_east = head // 1000 % 10, head // 100 % 10
    north = head // 1_000_000 * 80 + second_north * 10 + head // 10 % 10
    east = (head // 10_000 % 100 + 100) * 80 + second_east * 10 + head % 10
    valid = (head >= 10**7) & (head < 10**8) & (second_north < 8) & (second_east < 8) & (east < 180 * 80)
    for place in reversed(range(digits - 8)):
        quarter = codes // 10**place % 10 - 1
        valid &= (quarter >= 0) & (quarter < 4)
        north, east = north * 2 + quarter // 2, east * 2 + quarter % 2
    return north, east, valid


class MeshTable:
    """A block of cells for each first-level mesh that has a row."""

    def __init__(self, resolution_m: int) -> None:
        self.cell_m: float = resolution_m
        self._resolution_m = resolution_m
        self._per_lon, self._per_lat = CELLS_PER_DEGREE[resolution_m]
        self._blocks: dict[tuple[int, int], Floats] = {}
        self._corners: list[tuple[int, int, int, int]] = []

    def add(self, north: Integers, east: Integers, values: Floats) -> Mask:
        """Store rows, and return which of them disagree with another row for the same cell."""
        side, clashes = self._per_lon, np.zeros(len(values), dtype=bool)
        values = values.astype(np.float32)
        self._corners.append((int(east.min()), int(north.min()), int(east.max()), int(north.max())))
        keys = north // side * 1000 + east // side
        for key in np.unique(keys).tolist():
            rows = np.flatnonzero((keys == key) & ~np.isnan(values))
            block = self._blocks.setdefault(divmod(key, 1000), np.full((side, side), np.nan, np.float32))
            cells = north[rows] % side, east[rows] % side
            before = block[cells]
            block[cells] = values[rows]
            clashes[rows] = (block[cells] != values[rows]) | (~np.isnan(before) & (before != values[rows]))
        return clashes

    @property
    def lattice(self) -> Lattice:
        corners = np.array(self._corners)
        west, south = corners[:, :2].min(axis=0).tolist()
        east, north = (corners[:, 2:].max(axis=0) + 1).tolist()
        return Lattice(self._resolution_m, west, north, east - west, north - south)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return self.lattice.bounds

    @property
    def looks_partial(self) -> bool:
        """Whether it lacks first-level meshes within its bounds, and is too small to be all Japan."""
        north, east = np.array(list(self._blocks)).T
        return len(self._blocks) < min(int((np.ptp(north) + 1) * (np.ptp(east) + 1)), _NEARLY_NATIONAL)

    def block(self, lon: Floats, lat: Floats) -> Floats:
        side = self._per_lon
        north, east = np.floor(lat * self._per_lat).astype(int), np.floor(lon * side).astype(int)
        values = np.full((len(lat), len(lon)), np.nan, dtype=np.float32)
        for key in np.ndindex(np.ptp(north // side) + 1, np.ptp(east // side) + 1):
            first_north, first_east = key[0] + north.min() // side, key[1] + east.min() // side
            if (block := self._blocks.get((first_north, first_east))) is not None:
                rows, columns = north // side == first_north, east // side == first_east
                values[np.ix_(rows, columns)] = block[north[rows] % side][:, east[columns] % side]
        return values
