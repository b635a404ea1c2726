"""Si and Midorikawa (1999), the fault-distance form.

log A = a M + h depth + d + e - log(r + c 10^(0.5 M)) - k r,    M = min(Mw, 8.3)

Beyond its data, the depth is held at 120 km, and the r of k r at 300 km.
"""

import math
from typing import NamedTuple

from yuremap.gmpe.equation import Equation, absorbed_km
from yuremap.model.arrays import Floats, log10
from yuremap.model.places import Places
from yuremap.model.source import Source


class _Coefficients(NamedTuple):
    a: float
    h: float
    d: dict[str, float]
    e: float
    c: float
    k: float


_DEEPEST_KM = 120
# The paper's PGA is for ordinary soil, which shakes 1.4 times as hard as the base layer.
_SOIL_TO_BASE = math.log10(1.4)
_COEFFICIENTS = {
    "pgv": _Coefficients(
        0.58, 0.0038, {"crustal": 0, "interface": -0.02, "intraslab": 0.12}, -1.29, 0.0028, 0.002
    ),
    "pga": _Coefficients(
        0.50,
        0.0043,
        {"crustal": 0, "interface": 0.01, "intraslab": 0.22},
        0.61 - _SOIL_TO_BASE,
        0.0055,
        0.003,
    ),
}


def _level(measure: str, source: Source, places: Places) -> Floats:
    a, h, d, e, c, k = _COEFFICIENTS[measure]
    magnitude, distance = min(source.mw, 8.3), places.distance
    constant = a * magnitude + h * min(source.depth_km, _DEEPEST_KM) + d[source.type] + e
    return constant - log10(distance + c * math.pow(10, 0.5 * magnitude)) - k * absorbed_km(distance)


EQUATION = Equation(
    name="si_midorikawa_1999",
    citation="Si and Midorikawa (1999)",
    measures=("pgv", "pga"),
    level=_level,
    distances=("rupture",),
    source_values=("mw", "depth_km", "type"),
    site_values=(),
    component="larger_horizontal",
    magnitude_range=(5.8, 8.3),
    max_depth_km=_DEEPEST_KM,
    max_distance_km=300,
)
