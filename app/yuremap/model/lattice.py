"""Japan's standard mesh (JIS X 0410), continued over the whole Earth."""

import math
from dataclasses import dataclass

import numpy as np

from yuremap.model.arrays import Floats

# Cells in a degree of longitude, and in a degree of latitude.
CELLS_PER_DEGREE = {50: (1600, 2400), 250: (320, 480), 500: (160, 240), 1000: (80, 120)}
# An edge this close to a mesh line, in cells, is on it: 33.1 * 480 is not a whole number in binary.
_ON_THE_LINE = 1e-6


@dataclass(frozen=True)
class Lattice:
    """A rectangle of cells. Row 0 is the northernmost. Across the 180th meridian, longitude runs past 180."""

    resolution_m: int
    # The west and north edges, in cells from Greenwich and from the equator.
    west_index: int
    north_index: int
    width: int
    height: int

    @classmethod
    def covering(cls, bbox: tuple[float, float, float, float], resolution_m: int) -> "Lattice":
        """The smallest lattice that holds west, south, east, north.

        >>> lattice = Lattice.covering((129.75, 32, 131.75, 33.66), 250)
        >>> lattice.width, lattice.height
        (640, 797)
        """
        per_lon, per_lat = CELLS_PER_DEGREE[resolution_m]
        west = math.floor(bbox[0] * per_lon + _ON_THE_LINE)
        south = math.floor(bbox[1] * per_lat + _ON_THE_LINE)
        width = max(1, math.ceil(bbox[2] * per_lon - _ON_THE_LINE) - west)
        height = max(1, math.ceil(bbox[3] * per_lat - _ON_THE_LINE) - south)
        west = (west + 180 * per_lon) % (360 * per_lon) - 180 * per_lon
        return cls(resolution_m, west, south + height, width, height)

    @property
    def cells(self) -> int:
        return self.width * self.height

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east, north."""
        per_lon, per_lat = CELLS_PER_DEGREE[self.resolution_m]
        west, north = self.west_index, self.north_index
        return west / per_lon, (north - self.height) / per_lat, (west + self.width) / per_lon, north / per_lat

    @property
    def transform(self) -> tuple[float, float, float, float, float, float]:
        """The affine coefficients from column and row to longitude and latitude, in rasterio's order."""
        per_lon, per_lat = CELLS_PER_DEGREE[self.resolution_m]
        return 1 / per_lon, 0.0, self.west_index / per_lon, 0.0, -1 / per_lat, self.north_index / per_lat

    def longitudes(self, columns: Floats | range) -> Floats:
        """The longitudes of the centres of these columns."""
        return (self.west_index + 0.5 + np.asarray(columns)) / CELLS_PER_DEGREE[self.resolution_m][0]

    def latitudes(self, rows: Floats | range) -> Floats:
        """The latitudes of the centres of these rows."""
        return (self.north_index - 0.5 - np.asarray(rows)) / CELLS_PER_DEGREE[self.resolution_m][1]


def cell_centres(lon: Floats, lat: Floats, resolution_m: int) -> tuple[Floats, Floats]:
    """The centre of the cell that holds each point. A cell includes its south and west edges."""
    per_lon, per_lat = CELLS_PER_DEGREE[resolution_m]
    row = np.minimum(np.floor(lat * per_lat + _ON_THE_LINE), 90 * per_lat - 1)
    return (np.floor(lon * per_lon + _ON_THE_LINE) + 0.5) / per_lon, (row + 0.5) / per_lat
