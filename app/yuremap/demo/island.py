"""The drill's invented ground, built like any other grid: from landform, elevation and boring logs."""

from pathlib import Path

import numpy as np

from yuremap.demo.drill import GRID_NAME, ISLAND_BBOX
from yuremap.grids.build import Plan, build_grid
from yuremap.grids.log_selection import LogSelection
from yuremap.grids.tags import GridTags
from yuremap.ground.background import Ground
from yuremap.model.arrays import Floats
from yuremap.model.borehole import Log, Penetration
from yuremap.model.layer import Computed

_SEA, _MOUNTAIN, _HILL, _TERRACE, _VALLEY, _FAN, _LEVEE, _MARSH, _DELTA = 0, 1, 3, 8, 10, 11, 12, 13, 15


def write_island_grid(folder: Path) -> None:
    classes, elevation = (Computed(block, ISLAND_BBOX, 50) for block in (_classes, _elevation))
    record = GridTags(
        caution="it is synthetic, and describes no real ground.",
        sources=[{"role": role, "name": "synthetic"} for role in ("logs", "class", "elevation")],
    )
    build_grid(Plan(Ground(classes, elevation), record, 50), LogSelection(_logs()), folder, GRID_NAME)


def _shape(lon: Floats, lat: Floats) -> tuple[Floats, Floats, Floats]:
    """How far inland a cell is (0 at the coast), its km from the river, and its height in m."""
    x, y = (lon[None, :] - 150) * 96.5, (lat[:, None] - 30) * 110.9
    angle = np.arctan2(y, x)
    inland = 1 + 0.1 * np.sin(3 * angle + 2) + 0.04 * np.sin(8 * angle) - np.hypot(x / 30, y / 21)
    river = np.abs(x - (2 - 0.3 * y + 1.2 * np.sin(y / 1.5)))
    upland = 1 - np.exp(-((river / np.clip(2 - 0.45 * y, 0.6, None)) ** 4))
    ridges = 1 + 0.3 * np.sin(x / 1.3 + np.sin(y / 1.7)) * np.sin(y / 1.1)
    return inland, river, 1 + np.maximum(inland, 0) ** 2 * (60 + 1400 * ridges * upland)


def _elevation(lon: Floats, lat: Floats) -> Floats:
    inland, _, height = _shape(lon, lat)
    return np.where(inland > 0, height, np.nan)


def _classes(lon: Floats, lat: Floats) -> Floats:
    inland, river, height = _shape(lon, lat)
    rules = {
        _SEA: inland <= 0,
        _MOUNTAIN: height > 200,
        _HILL: height > 80,
        _VALLEY: inland > 0.75,
        _TERRACE: height > 35,
        _FAN: height > 18,
        _LEVEE: river < 0.3,
        _MARSH: height > 3,
    }
    return np.select(list(rules.values()), list(rules), _DELTA).astype(float)


def _logs() -> list[Log]:
    """Holes in the town on the plain: soft clay over sand, thickest by the river."""
    logs = []
    places = np.random.default_rng(0).uniform((150.0, 29.83), (150.1, 29.93), (40, 2))
    for number, (lon, lat) in enumerate(places.tolist(), start=1):
        inland, river, height = (float(array[0, 0]) for array in _shape(np.array([lon]), np.array([lat])))
        if inland > 0 and height < 18:
            clay_m = 22 - 4 * river
            tests = (
                Penetration(depth, 2, "clay") if depth < clay_m else Penetration(depth, 10 + depth, "sand")
                for depth in range(1, 31)
            )
            logs.append(Log("synthetic", f"SYNTHETIC-{number}", lon, lat, tuple(tests)))
    return logs
