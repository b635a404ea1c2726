"""AVS30 from landform (Matsuoka et al. 2006): log AVS30 = a + b log Ev + c log Sp + d log Dm.

Classes are J-SHIS's JCODE. Most of the table could not be checked against the paper: see docs/ground.md.
"""

import math
import re
import unicodedata
from collections.abc import Mapping

import numpy as np
from scipy.ndimage import binary_erosion
from scipy.spatial import KDTree

from yuremap.model.arrays import Floats, exp10, log10
from yuremap.model.errors import InputError, Problem
from yuremap.model.lattice import Lattice
from yuremap.model.layer import Layer, centres, tiles

Coefficients = Mapping[int, tuple[float, float, float, float]]

_WATER = (math.nan, 0, 0, 0)
_CLASSES = (
    (0, "sea|海|沿岸海域", _WATER),
    (1, "mountain|山地|pre-Tertiary mountain", (2.890, 0, 0, 0)),
    (2, "mountain footslope|山麓地", (2.602, 0, 0, 0)),
    (3, "hill|丘陵", (2.349, 0, 0.152, 0)),
    (4, "volcano|火山地", (2.708, 0, 0, 0)),
    (5, "volcanic footslope|火山山麓地", (2.315, 0, 0.094, 0)),
    (6, "volcanic hill|火山性丘陵", (2.608, 0, 0, 0)),
    (7, "rocky strath terrace|岩石台地", (2.546, 0, 0, 0)),
    (8, "gravelly terrace|砂礫質台地", (2.493, 0.072, 0.027, -0.164)),
    (9, "volcanic-ash terrace|火山灰台地|ローム台地", (2.206, 0.093, 0.065, 0)),
    (10, "valley bottom lowland|谷底低地", (2.266, 0.144, 0.016, -0.113)),
    (11, "alluvial fan|扇状地", (2.350, 0.085, 0.015, 0)),
    (12, "natural levee|自然堤防", (2.204, 0.100, 0, 0)),
    (13, "back marsh|後背湿地", (2.190, 0.038, 0, -0.041)),
    (14, "abandoned channel|旧河道|旧河道・旧池沼", (2.264, 0, 0, 0)),
    (15, "delta and coastal lowland|delta|三角州・海岸低地", (2.317, 0, 0, -0.103)),
    (16, "sand and gravel bar|砂州・砂礫州", (2.415, 0, 0, 0)),
    (17, "sand dune|砂丘", (2.289, 0, 0, 0)),
    (18, "lowland between dunes|砂州・砂丘間低地|砂丘・砂州間低地", (math.log10(194.5), 0, 0, 0)),
    (19, "reclaimed land|干拓地", (2.373, 0, 0, -0.124)),
    (20, "filled land|埋立地", (2.404, 0, 0, -0.139)),
    (21, "rocky shore|磯・岩礁", (math.log10(429.1), 0, 0, 0)),
    (22, "dry river bed|河原", (math.log10(193 * 469) / 2, 0, 0, 0)),
    (23, "river|河道", _WATER),
    (24, "lake|湖沼", _WATER),
    # JCODE does not tell the two ages of mountain apart, so this code is ours.
    (101, "Tertiary mountain|第三系山地", (2.807, 0, 0, 0)),
)
MATSUOKA_2006: Coefficients = {code: row for code, _, row in _CLASSES}
_MOUNTAINS = (1, 3, 101)
_SEARCH_DEGREES = 1.0
_EARTH_KM = 6371.0


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).lower())


_CODES = {_plain(name): code for code, names, _ in _CLASSES for name in names.split("|")}


def class_code(name: str) -> int | None:
    """The code of a class named in English or Japanese."""
    return _CODES.get(_plain(name))


def coefficients_of(classes: Floats, table: Coefficients) -> Floats:
    """a, b, c and d for each cell, along the first axis. `a` is NaN for water and for cells with no class."""
    codes, inverse = np.unique(classes, return_inverse=True)
    for code in codes[np.isfinite(codes)].tolist():
        if code not in table:
            advice = "is not a class; use J-SHIS's codes 0 to 24, or give it a row in --coefficients"
            raise InputError(Problem("--landform", advice, f"{code:g}"))
    rows = np.array([table.get(code, _WATER) for code in codes.tolist()])
    return rows.T[:, inverse.reshape(classes.shape)]


def landform_avs30(coefficients: Floats, elevation_m: Floats, tangent: Floats, mountain_km: Floats) -> Floats:
    """Each variable is raised to 1 if it is smaller or unknown."""
    a, b, c, d = coefficients
    ev, sp, dm = (log10(np.fmax(values, 1)) for values in (elevation_m, 1000 * tangent, mountain_km))
    return exp10(a + b * ev + c * sp + d * dm)


class Mountains:
    """The edges of the mountains and hills in a landform layer, within a degree of a lattice."""

    def __init__(self, classes: Layer, lattice: Lattice) -> None:
        around = np.add(lattice.bounds, np.array([-1, -1, 1, 1]) * _SEARCH_DEGREES)
        west, south = np.maximum(around[:2], classes.bounds[:2]).tolist()
        east, north = np.minimum(around[2:], classes.bounds[2:]).tolist()
        edges = []
        for _, _, tile in tiles(Lattice.covering((west, south, east, north), 250)):
            lon, lat = centres(tile)
            mountain = np.isin(classes.block(lon, lat), _MOUNTAINS)
            rows, columns = np.nonzero(mountain & ~binary_erosion(mountain))
            edges.append(_in_space(lon[columns], lat[rows]))
        self._tree = KDTree(np.concatenate(edges))
        self.found = self._tree.n > 0

    def distance_km(self, lon: Floats, lat: Floats) -> Floats:
        return np.asarray(self._tree.query(_in_space(lon, lat))[0])


def _in_space(lon: Floats, lat: Floats) -> Floats:
    east, north = np.radians(lon), np.radians(lat)
    unit = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    return _EARTH_KM * np.column_stack(unit)
