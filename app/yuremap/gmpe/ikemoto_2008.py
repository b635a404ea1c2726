"""Ikemoto, Nishikawa, Miyajima and Fallahi (2008), for the Noto region, on 600 m/s ground.

log A = a Mj + b - log(r + c1 10^(0.5 Mj)) + k r
"""

import math
from typing import NamedTuple

from yuremap.gmpe.equation import Equation
from yuremap.messages import Message, say
from yuremap.model.arrays import Floats, log10
from yuremap.model.places import Places
from yuremap.model.source import Source

_NOTO_LON_LAT = 136.69, 37.22
_REGION_KM = 100.0


class Coefficients(NamedTuple):
    a: float
    b: float
    c1: float
    k: float

    def log_amplitude(self, mj: float, distance: Floats) -> Floats:
        return self.a * mj + self.b - log10(distance + self.c1 * math.pow(10, 0.5 * mj)) + self.k * distance


_COEFFICIENTS = {
    "pga": Coefficients(0.681, -0.609, 0.0071, -0.0037),
    "pgv": Coefficients(0.774, -2.701, 0.0015, -0.0010),
}


def _level(measure: str, source: Source, places: Places) -> Floats:
    return _COEFFICIENTS[measure].log_amplitude(source.mj, places.distance)


def _remarks(source: Source) -> list[Message]:
    away = float(source.frame.distance(*_NOTO_LON_LAT))
    return [say("event_far_from_noto", km=away)] if away > _REGION_KM else []


EQUATION = Equation(
    name="ikemoto_2008",
    citation="Ikemoto, Nishikawa, Miyajima and Fallahi (2008)",
    measures=("pgv", "pga"),
    level=_level,
    distances=("rupture",),
    source_values=("mj",),
    site_values=(),
    component="larger_horizontal",
    magnitude_range=(4.3, 6.9),
    max_depth_km=13,
    max_distance_km=200,
    remarks=_remarks,
)
