"""How densely people live at given points, by the installed population."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import shapely
from scipy.spatial import KDTree

from yuremap.geography.population import OWN, Population, load_population
from yuremap.model.arrays import Floats


def installed_density(data_dir: Path) -> Callable[[Floats, Floats], Floats]:
    """It reads nothing until it is called, and raises DamagedDataError then."""
    return lambda lon, lat: density_at(load_population(data_dir), lon, lat)


def density_at(population: Population, lon: Floats, lat: Floats) -> Floats:
    """People to a square degree. NaN beyond the area that is covered."""
    density, points = np.full(lon.size, np.nan), np.column_stack([lon.ravel(), lat.ravel()])
    for part in sorted(population.parts, key=lambda part: part.path.stem == OWN):
        west, south, east, north = part.coverage.bounds
        at = np.flatnonzero(((points >= (west, south)) & (points <= (east, north))).all(axis=1))
        # A copy, since the test prepares its geometry, and other threads share the part's.
        at = at[shapely.intersects_xy(shapely.from_wkb(part.coverage.wkb), points[at])]
        density[at] = 0
        if not at.size or not len((cells := part.cells()).count):
            continue
        centres, sides = np.column_stack([cells.lon, cells.lat]), np.column_stack([cells.width, cells.height])
        nearest = np.asarray(KDTree(centres, balanced_tree=False).query(points[at])[1])
        inside = (np.abs(points[at] - centres[nearest]) < sides[nearest] / 2).all(axis=1)
        density[at[inside]] = cells.count[nearest[inside]] / sides[nearest[inside]].prod(axis=1)
    return density.reshape(lon.shape)
