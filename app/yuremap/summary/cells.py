"""How much land, and how many people, each municipality has in each class."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio.features import rasterize
from rasterio.transform import Affine

from yuremap.geography.municipalities import NOWHERE
from yuremap.model.arrays import Floats, Integers, Mask
from yuremap.model.assets import People
from yuremap.model.lattice import Lattice
from yuremap.shaking.exposure.finished_map import cell_areas, near
from yuremap.summary.installed import SHORE_KM, Geography

# Borders are followed this finely on a coarser map, as long as that makes no more than so many pieces.
_PIECE_M, _MOST_PIECES = 250, 16_000_000
_PIECES_AT_ONCE = 4_000_000
_LEAST_KM2, _LEAST_CELLS = 1.0, 1.5


@dataclass(frozen=True)
class Counts:
    """A row for each municipality, then one for NOWHERE. A column for each step, where 0 is no value."""

    km2: Floats
    people: Floats
    # By municipality, those beyond the map.
    outside: Floats
    # The steps that have land which no population file covers.
    uncovered: Mask


def claimed_step(km2: Floats, cell_km2: float) -> int:
    """The highest step that 1 km2, and more than one cell, reach. In a tiny place, half of its land will do.

    >>> claimed_step(np.array([9, 40, 3, 0.9]), 0.06), claimed_step(np.array([0, 0, 0.1, 0.2]), 1)
    (2, 3)
    """
    reaching = km2[:0:-1].cumsum()[::-1]
    least = min(max(_LEAST_KM2, _LEAST_CELLS * cell_km2), reaching[0] / 2)
    return int((reaching >= least).sum()) if least > 0 else 0


def count_cells(
    lattice: Lattice, steps: Integers, step_count: int, settled: Floats | None, geography: Geography
) -> Counts:
    """`steps` has each cell's class, and `settled` its people."""
    shape = len(geography.shapes) + 1, step_count
    km2, people, uncovered = np.zeros(shape), np.zeros(shape), np.zeros(step_count, dtype=bool)
    split = max(1, min(lattice.resolution_m // _PIECE_M, math.isqrt(_MOST_PIECES // lattice.cells)))
    areas, coverage = cell_areas(lattice) / split**2, np.array([geography.population.coverage])
    for top in range(0, lattice.height, height := max(1, _PIECES_AT_ONCE // (lattice.width * split**2))):
        strip = steps[top : top + height]
        uncovered[strip[_burn(coverage, lattice, top, strip.shape, 1) == NOWHERE]] = True
        owners = _burn(geography.shapes, lattice, top, strip.shape, split)
        here = None if settled is None else settled[top : top + height]
        rows, columns = np.nonzero(strip if here is None else (strip > 0) | (here > 0))
        pieces = owners.reshape(len(strip), split, -1, split)[rows, :, columns].reshape(-1, split**2)
        step = strip[rows, columns, None]
        km2 += _add_up(pieces, step, areas[top + rows, None], shape)
        if here is not None:
            lived = np.flatnonzero(here[rows, columns])
            rows, columns, pieces = rows[lived], columns[lived], pieces[lived]
            lost = (pieces == NOWHERE).all(axis=1)
            lon, lat = lattice.longitudes(columns[lost]), lattice.latitudes(top + rows[lost])
            pieces[lost] = geography.municipalities.at(lon, lat, SHORE_KM)[:, None]
            homes = pieces != NOWHERE
            homes[~homes.any(axis=1)] = True
            people += _add_up(
                pieces, step[lived], homes * (here[rows, columns] / homes.sum(1))[:, None], shape
            )
    return Counts(km2, people, _beyond(lattice, geography), uncovered)


def placements(lattice: Lattice) -> Iterator[tuple[float, Any]]:
    """The map's box as boundaries lie, with the turn that was taken off it. There are two across 180°."""
    west, south, east, north = lattice.bounds
    for turn in (0.0, 360.0) if east > 180 else (0.0,):
        yield turn, shapely.box(west - turn, south, east - turn, north)


def _burn(shapes: NDArray[Any], lattice: Lattice, top: int, size: tuple[int, ...], split: int) -> Integers:
    """The first shape that holds the centre of each piece of a strip, or NOWHERE."""
    owners = np.full((size[0] * split, size[1] * split), NOWHERE, dtype=np.int32)
    strip = Lattice(lattice.resolution_m, lattice.west_index, lattice.north_index - top, size[1], size[0])
    parts, owner = shapely.get_parts(shapes, return_index=True)
    for turn, box in placements(strip):
        wide, _, west, _, high, north = strip.transform
        transform = Affine(wide / split, 0, west - turn, 0, high / split, north)
        if len(found := np.sort(shapely.STRtree(parts).query(box))[::-1]):
            polygons = zip(_polygons(parts[found]), owner[found].tolist(), strict=True)
            rasterize(polygons, out=owners, transform=transform)
    return owners


def _polygons(parts: NDArray[Any]) -> list[dict[str, Any]]:
    """As GeoJSON. Shapely's own conversion, a polygon at a time, would take longer than all the rest."""
    _, points, (rings, polygons) = shapely.to_ragged_array(parts, include_z=False)
    listed = list(zip(*points.T.tolist(), strict=True))
    every = [listed[start:end] for start, end in zip(rings.tolist(), rings[1:].tolist(), strict=False)]
    return [
        {"type": "Polygon", "coordinates": every[start:end]}
        for start, end in zip(polygons.tolist(), polygons[1:].tolist(), strict=False)
    ]


def _add_up(owners: Integers, steps: Integers, amounts: Floats, shape: tuple[int, int]) -> Floats:
    index, weights = owners % shape[0] * shape[1] + steps, np.broadcast_to(amounts, owners.shape)
    return np.bincount(index.ravel(), weights.ravel(), shape[0] * shape[1]).reshape(shape).astype(float)


def _beyond(lattice: Lattice, geography: Geography) -> Floats:
    outside = np.zeros(len(geography.shapes) + 1)
    for cells, owners in zip(geography.cells, geography.cell_owners, strict=True):
        outside += np.bincount(
            owners % len(outside), cells.count * _share_beyond(lattice, cells), len(outside)
        )
    return outside


def _share_beyond(lattice: Lattice, cells: People) -> Floats:
    west, south, east, north = lattice.bounds

    def within(centre: Floats, size: Floats, low: float, high: float) -> Floats:
        return np.clip((high - centre) / size + 0.5, 0, 1) - np.clip((low - centre) / size + 0.5, 0, 1)

    across = within(near(lattice, cells.lon), cells.width, west, east)
    return (1 - across * within(cells.lat, cells.height, south, north)).round(6)
