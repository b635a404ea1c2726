"""The mean, in logs, of Boore et al. (2014) and Akkar et al. (2014).

Boore et al. have the wider data, and take over where those of Akkar et al. end.
"""

from dataclasses import replace

import numpy as np

from yuremap.gmpe import akkar_2014, boore_2014
from yuremap.gmpe.shallow_crust import subduction_remarks
from yuremap.model.arrays import Floats
from yuremap.model.places import Places
from yuremap.model.source import Source

_NAME = "boore_akkar_2014"
_BOORE, _AKKAR = boore_2014.EQUATION, akkar_2014.EQUATION


def _level(measure: str, source: Source, places: Places) -> Floats:
    """Their components take the same conversion to the larger horizontal."""
    boore = _BOORE.level(measure, source, places)
    if measure not in _AKKAR.measures:
        return boore
    least = _BOORE.magnitude_range[0], _AKKAR.magnitude_range[0]
    by_magnitude = float(np.interp(source.mw, least, (0, 0.5)))
    by_distance = (_BOORE.max_distance_km - places.distance) / (
        _BOORE.max_distance_km - _AKKAR.max_distance_km
    )
    return boore + by_magnitude * by_distance.clip(0, 1) * (_AKKAR.level(measure, source, places) - boore)


EQUATION = replace(
    _BOORE,
    name=_NAME,
    citation="Boore et al. (2014) and Akkar et al. (2014), averaged",
    level=_level,
    remarks=lambda source: subduction_remarks(_NAME, source),
)
