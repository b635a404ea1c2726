"""How many people live in each cell of a map, and in each intensity class."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from yuremap.model.arrays import Floats
from yuremap.model.assets import People
from yuremap.model.lattice import CELLS_PER_DEGREE
from yuremap.shaking.exposure.classes import RANKED_BY, SCALES
from yuremap.shaking.exposure.finished_map import FinishedMap, cells_under, in_cells, near

_POINTS_AT_ONCE = 1_000_000
_FINEST_SPLIT = 400


@dataclass(frozen=True)
class Census:
    in_cells: Floats
    # By scale.
    by_step: dict[str, Floats]
    total: float


def take_census(mapped: FinishedMap, batches: Iterable[People]) -> Census:
    """Each population cell's people are spread evenly over the land in it."""
    lattice, total = mapped.lattice, 0.0
    by_step: dict[str, Floats] = {name: np.zeros(len(scale.step_names)) for name, scale in SCALES.items()}
    per_lon, per_lat = CELLS_PER_DEGREE[lattice.resolution_m]
    settled = np.zeros((lattice.height, lattice.width), dtype=np.float32)
    for people in batches:
        total += float(people.count.sum())
        x, y = in_cells(lattice, near(lattice, people.lon), people.lat)
        wide, high = people.width * per_lon, people.height * per_lat
        close = np.flatnonzero(
            (np.abs(2 * x - lattice.width) < lattice.width + wide)
            & (np.abs(2 * y - lattice.height) < lattice.height + high)
        )
        if not close.size:
            continue
        across, down = (grid.ravel() for grid in np.meshgrid(_split(wide[close]), _split(high[close])))
        for part in np.array_split(close, math.ceil(close.size * across.size / _POINTS_AT_ONCE)):
            rows, columns, inside = cells_under(
                lattice, x[part, None] + wide[part, None] * across, y[part, None] + high[part, None] * down
            )
            rows, columns, homes = rows[inside], columns[inside], ~inside
            steps = {name: scale.classes.of(mapped.at(name, rows, columns)) for name, scale in SCALES.items()}
            homes[inside] = steps[RANKED_BY.name] > 0
            homes[~homes.any(axis=1)] = True
            shares = (homes * (people.count[part] / homes.sum(axis=1))[:, None])[inside]
            np.add.at(settled, (rows, columns), shares.astype(np.float32))
            for name, counts in by_step.items():
                counts += np.bincount(steps[name], shares, len(counts))
    return Census(settled, by_step, total)


def _split(sizes: Floats) -> Floats:
    """Even offsets within a cell. A standard mesh fits the map's cells exactly; others get more points."""
    size = float(sizes.max())
    count = min(round(size) if abs(size - round(size)) < 1e-6 else math.ceil(2 * size), _FINEST_SPLIT) or 1
    return (np.arange(count) + 0.5) / count - 0.5
