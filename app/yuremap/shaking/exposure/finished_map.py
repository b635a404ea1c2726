"""A finished map as the science sees it, and lines cut at the edges of its cells."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from pyproj import Geod

from yuremap.model.arrays import Floats, Integers, Mask
from yuremap.model.lattice import CELLS_PER_DEGREE, Lattice

WGS84 = Geod(ellps="WGS84")
_ON_THE_LINE = 1e-6


class FinishedMap(Protocol):
    @property
    def lattice(self) -> Lattice: ...

    @property
    def measures(self) -> list[str]: ...

    def window(self, band: str, rows: range, columns: range) -> Floats:
        """A band's values in these rows and columns."""

    def at(self, band: str, rows: Integers, columns: Integers) -> Floats:
        """A band's value in each of these cells."""


def near(lattice: Lattice, lon: Floats) -> Floats:
    """Longitudes, moved by whole turns to the map's side of the 180th meridian."""
    west, _, east, _ = lattice.bounds
    return lon - 360 * np.round((lon - (west + east) / 2) / 360)


def in_cells(lattice: Lattice, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    """Positions in cells, east and south from the map's north-west corner."""
    per_lon, per_lat = CELLS_PER_DEGREE[lattice.resolution_m]
    return lon * per_lon - lattice.west_index, lattice.north_index - lat * per_lat


def cells_under(lattice: Lattice, x: Floats, y: Floats) -> tuple[Integers, Integers, Mask]:
    """The row and column under each position, and whether the map has it. A cell has its south edge."""
    rows, columns = np.floor(y - _ON_THE_LINE).astype(int), np.floor(x + _ON_THE_LINE).astype(int)
    return rows, columns, (rows >= 0) & (rows < lattice.height) & (columns >= 0) & (columns < lattice.width)


def cell_areas(lattice: Lattice) -> Floats:
    """The km2 of a cell in each row, on the ellipsoid."""
    lat = np.radians(lattice.latitudes(range(lattice.height)))
    per_lon, per_lat = CELLS_PER_DEGREE[lattice.resolution_m]
    radii = (WGS84.a / 1000) ** 2 * (1 - WGS84.es) / (1 - WGS84.es * np.sin(lat) ** 2) ** 2
    areas: Floats = radii * np.cos(lat) * np.radians(1 / per_lon) * np.radians(1 / per_lat)
    return areas


@dataclass(frozen=True)
class Pieces:
    """Parts of segments that each lie in one cell: whose they are, their share of it, and their middles."""

    segment: Integers
    share: Floats
    x: Floats
    y: Floats


def cut(starts: Floats, ends: Floats) -> Pieces:
    """Cut segments, given as rows of x and y in cells, wherever they cross from one cell to another.

    >>> cut(np.array([[0.5, 0.5]]), np.array([[2.5, 0.5]])).share.tolist()
    [0.25, 0.5, 0.25]
    """
    every = np.arange(len(starts))
    owners, positions = [every, every], [np.zeros(len(every)), np.ones(len(every))]
    for start, end in zip(starts.T, ends.T, strict=True):
        first = np.floor(np.minimum(start, end)) + 1
        counts = np.maximum(np.ceil(np.maximum(start, end)) - first, 0).astype(int)
        owner = np.repeat(every, counts)
        lines = first[owner] + np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
        owners.append(owner)
        positions.append((lines - start[owner]) / (end - start)[owner])
    owner, along = np.concatenate(owners), np.concatenate(positions)
    order = np.lexsort((along, owner))
    owner, along = owner[order], along[order]
    # From one segment's end to the next one's start, the step is negative.
    real = np.diff(along) > 1e-12
    owner, share, middle = owner[1:][real], np.diff(along)[real], (along[1:] + along[:-1])[real] / 2
    x, y = (starts[owner] + middle[:, None] * (ends - starts)[owner]).T
    return Pieces(owner, share, x, y)
