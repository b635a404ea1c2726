"""Boore, Stewart, Seyhan and Atkinson (2014), with global attenuation and no basin term.

ln Y = F_E + (c1 + c2 (M - 4.5)) ln R + c3 (R - 1) + F_S,    R = sqrt(Rjb^2 + h^2),    M = min(Mw, 8.5)

F_E is for the magnitude and the mechanism. F_S is for the soil, which yields as PGA on rock grows.
"""

import math

import numpy as np

from yuremap.gmpe.equation import Equation
from yuremap.gmpe.shallow_crust import (
    DEEPEST_KM,
    PeriodTable,
    Row,
    mechanism,
    squared_distance,
    subduction_remarks,
)
from yuremap.model.arrays import Floats
from yuremap.model.places import AVS30_RANGE, Places
from yuremap.model.source import Source

_NAME = "boore_2014"
_TABLE = PeriodTable("boore_2014.csv")
_MAGNITUDES = (3.0, 8.5)
_ROCK_AVS30 = 760.0
_YIELDS_AT_G = 0.1
_CONSTANTS = {"strike_slip": "e1", "normal": "e2", "reverse": "e3"}


def _on_rock(c: Row, source: Source, squared_km: Floats) -> Floats:
    magnitude = min(source.mw, _MAGNITUDES[1])
    over = magnitude - c["Mh"]
    event = c["e0" if source.rake is None else _CONSTANTS[mechanism(source.rake, 30)]]
    event += c["e6"] * over if over > 0 else c["e4"] * over + c["e5"] * over**2
    distance = np.sqrt(squared_km + c["h"] ** 2)
    spreading = (c["c1"] + c["c2"] * (magnitude - 4.5)) * np.log(distance)
    total: Floats = spreading + c["c3"] * distance + (event - c["c3"])
    return total


def _level(measure: str, source: Source, places: Places) -> Floats:
    squared_km, avs30 = squared_distance(places), np.maximum(places.avs30, AVS30_RANGE[0])
    strain = np.log(1 + np.exp(_on_rock(_TABLE.pga, source, squared_km)) / _YIELDS_AT_G)

    def ln_motion(c: Row) -> Floats:
        linear = c["c"] * np.log(np.minimum(avs30, c["Vc"]) / _ROCK_AVS30)
        softness = np.exp(c["f5"] * (np.minimum(avs30, _ROCK_AVS30) - 360))
        softness -= math.exp(c["f5"] * (_ROCK_AVS30 - 360))
        total: Floats = _on_rock(c, source, squared_km) + linear + c["f4"] * softness * strain
        return total

    return _TABLE.level(measure, ln_motion)


EQUATION = Equation(
    name=_NAME,
    citation="Boore et al. (2014)",
    measures=_TABLE.measures,
    level=_level,
    distances=("joyner_boore", "rupture"),
    source_values=("mw", "rake"),
    site_values=("avs30",),
    component="rotd50",
    magnitude_range=_MAGNITUDES,
    max_depth_km=DEEPEST_KM,
    max_distance_km=400,
    remarks=lambda source: subduction_remarks(_NAME, source),
    region="tectonically active regions",
)
