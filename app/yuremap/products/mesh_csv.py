"""The map as a CSV with a row for each cell of land, under its standard mesh code (JIS X 0410)."""

from pathlib import Path

import numpy as np

from yuremap.model.arrays import Integers
from yuremap.model.errors import LimitError, Problem
from yuremap.model.measures import MEASURES
from yuremap.model.mesh_table import RESOLUTION_BY_DIGITS
from yuremap.products.stored_map import StoredMap, notices

MAX_CELLS = 25_000_000
_DIGITS = {resolution_m: digits for digits, resolution_m in RESOLUTION_BY_DIGITS.items()}
_SPLIT = 5


def mesh_codes(north: Integers, east: Integers, digits: int) -> Integers:
    """The codes of cells counted from the equator and from Greenwich, and 0 where the standard has none.

    >>> mesh_codes(np.array([int(35.681 * 480)]), np.array([int(139.767 * 320)]), 10).tolist()
    [5339461132]
    """
    halvings = digits - 8
    row, column = north >> halvings, (east >> halvings) - 100 * 80
    codes = (row // 80 * 100 + column // 80) * 100 + row % 80 // 10 * 10 + column % 80 // 10
    codes = codes * 100 + row % 10 * 10 + column % 10
    for shift in reversed(range(halvings)):
        codes = codes * 10 + (north >> shift) % 2 * 2 + (east >> shift) % 2 + 1
    return np.where((row >= 10 * 80) & (row < 100 * 80) & (column >= 0) & (column < 80 * 80), codes, 0)


def write_mesh_csv(stored: StoredMap, path: Path) -> None:
    """50 m cells have no codes of their own. They take the 250 m cell's, and their place within it."""
    lattice, notice = stored.lattice, " ".join(notices(stored.tags))
    if lattice.cells > MAX_CELLS:
        message = f"the map has {lattice.cells:,} cells, and the limit for a CSV is {MAX_CELLS:,}; use map.nc"
        raise LimitError(Problem("mesh.csv", message))
    split = _SPLIT if lattice.resolution_m == 50 else 1
    classed = {name: classes for name in stored.measures if (classes := MEASURES[name].classes)}
    formats = {"mesh_code": "%s"} | ({"north_50m": "%d", "east_50m": "%d"} if split > 1 else {})
    formats |= {"lat": "%.6f", "lon": "%.6f"} | dict.fromkeys(stored.bands, "%.5g")
    formats |= {f"{name}_class": "%s" for name in classed}
    line = ",".join([*formats.values(), notice]) + "\r\n"
    # In Japanese, since Excel would read 5- as the number -5.
    labels = {name: np.array(["no_data", *classes.labels_ja]) for name, classes in classed.items()}
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        file.write(",".join([*formats, "notice"]) + "\r\n")
        for rows in stored.strips():
            bands = {name: stored.strip(name, rows) for name in stored.bands}
            for down, row in enumerate(rows):
                across = np.flatnonzero(np.isfinite(bands[stored.measures[0]][down]))
                north, east = np.full(len(across), lattice.north_index - 1 - row), lattice.west_index + across
                codes = mesh_codes(north // split, east // split, _DIGITS[lattice.resolution_m * split])
                lon = (lattice.longitudes(across.astype(float)) + 180) % 360 - 180
                columns = [north % split, east % split] if split > 1 else []
                columns += [lattice.latitudes(np.full(len(across), row)), lon]
                columns += [values[down, across] for values in bands.values()]
                columns += [
                    labels[name][each.of(bands[name][down, across])] for name, each in classed.items()
                ]
                cells = [[code or "" for code in codes.tolist()], *(column.tolist() for column in columns)]
                file.writelines(line % values for values in zip(*cells, strict=True))
