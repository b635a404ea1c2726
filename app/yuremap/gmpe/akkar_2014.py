"""Akkar, Sandikkaya and Bommer (2014), the form in Joyner-Boore distance.

ln Y = a1 + a (M - 6.75) + a3 (8.5 - M)^2 + (a4 + a5 (M - 6.75)) ln sqrt(Rjb^2 + a6^2) + a8 N + a9 R + ln S

M = min(Mw, 8). N and R mark normal and reverse faults. S is for the soil, which yields as PGA on rock grows.
"""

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

_NAME = "akkar_2014"
_TABLE = PeriodTable("akkar_2014.csv")
_MAGNITUDES = (4.0, 8.0)
# The coefficients that are the same at every period. `a` is a2 up to the hinge, and a7 above it.
_HINGE, _A2, _A5, _A6, _A7 = 6.75, 0.0029, 0.2529, 7.5, -0.5096
_ROCK_AVS30, _STIFFEST_AVS30, _C, _N = 750.0, 1000.0, 2.5, 3.2


def _on_rock(c: Row, source: Source, ln_distance: Floats) -> Floats:
    magnitude = min(source.mw, _MAGNITUDES[1])
    over = magnitude - _HINGE
    event = c["a1"] + (_A7 if over > 0 else _A2) * over + c["a3"] * (8.5 - magnitude) ** 2
    event += {"strike_slip": 0.0, "normal": c["a8"], "reverse": c["a9"]}[mechanism(source.rake or 0.0, 45)]
    return (c["a4"] + _A5 * over) * ln_distance + event


def _level(measure: str, source: Source, places: Places) -> Floats:
    ln_distance = 0.5 * np.log(squared_distance(places) + _A6**2)
    pga = np.exp(_on_rock(_TABLE.pga, source, ln_distance))
    ln_stiffness = np.log(np.clip(places.avs30, AVS30_RANGE[0], _STIFFEST_AVS30) / _ROCK_AVS30)
    yielding = np.log((pga * np.exp(-_N * np.minimum(ln_stiffness, 0)) + _C) / (pga + _C))
    return _TABLE.level(
        measure, lambda c: _on_rock(c, source, ln_distance) + c["b1"] * ln_stiffness + c["b2"] * yielding
    )


EQUATION = Equation(
    name=_NAME,
    citation="Akkar et al. (2014)",
    measures=_TABLE.measures,
    level=_level,
    distances=("joyner_boore", "rupture"),
    source_values=("mw", "rake"),
    site_values=("avs30",),
    component="geometric_mean",
    magnitude_range=_MAGNITUDES,
    max_depth_km=DEEPEST_KM,
    max_distance_km=200,
    remarks=lambda source: subduction_remarks(_NAME, source),
    region="Europe and the Middle East",
)
