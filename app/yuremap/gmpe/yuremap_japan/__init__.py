"""Si and Midorikawa (1999), with a correction learned from JMA's archive of intensities.

intensity = Si and Midorikawa + weight (shape + path + source + site)

scripts/fit_yuremap_japan.py fits it. The weight falls from 1 to 0 beyond the archive's places and magnitudes.
In shaking stronger than the archive's, the correction runs out of room.
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from yuremap.gmpe import si_midorikawa_1999
from yuremap.gmpe.yuremap_japan.correction import Correction, smooth_step, support
from yuremap.gmpe.yuremap_japan.parts import Hypocentre
from yuremap.model.arrays import Floats
from yuremap.model.measures.jma_intensity import INTENSITY
from yuremap.model.measures.peaks import PGV
from yuremap.model.places import Places
from yuremap.model.source import Source

_PUBLISHED = si_midorikawa_1999.EQUATION
# Intensity for each log10 of PGV in weak shaking (Fujimoto and Midorikawa 2005).
_PER_LOG_PEAK = 2.262
# Published levels on the base layer. The peaks' go with intensity 5.5, the archive's strongest there.
# It holds intensities alone, so their correction is carried further.
_UNCORRECTED_FROM = {PGV.name: math.log10(40), "pga": math.log10(400), INTENSITY.name: 6.25}
# The share of the way there that a correction may go. Under 1, shaking still grows toward the fault.
_SHARE_OF_GAP = 0.75


def _origin(source: Source) -> Hypocentre:
    return Hypocentre(source.frame.lon % 360, source.frame.lat, source.depth_km)


def weight(source: Source) -> float:
    """How much of the correction an earthquake takes."""
    return _weight(_origin(source), source.mw)


@lru_cache(maxsize=64)
def _weight(origin: Hypocentre, mw: float) -> float:
    # The archive's largest earthquakes are deep.
    largest = 7.5 + 0.5 * float(smooth_step(origin.depth_km, 60, 120))
    by_place = float(support(np.array([origin.lon]), np.array([origin.lat]))[0])
    return by_place * float(smooth_step(mw, 2.0, 3.5) * smooth_step(mw, largest + 1, largest))


def _level(measure: str, source: Source, places: Places) -> Floats:
    if measure == INTENSITY.name:
        published, per_level = _PUBLISHED.predict(measure, source, places), 1.0
    else:
        published, per_level = _PUBLISHED.level(measure, source, places), _PER_LOG_PEAK
    if not (share := weight(source) / per_level):
        return published
    room = _SHARE_OF_GAP * per_level * (_UNCORRECTED_FROM[measure] - published)
    return published + share * Correction(_origin(source), source.mw).at(places, room)


EQUATION = replace(
    _PUBLISHED,
    name="yuremap_japan",
    citation="Si and Midorikawa (1999), corrected from the Japan Meteorological Agency's archive",
    measures=(PGV.name, "pga", INTENSITY.name),
    level=_level,
    magnitude_range=(3.8, 8.3),
    max_depth_km=700,
    max_distance_km=1000,
)
