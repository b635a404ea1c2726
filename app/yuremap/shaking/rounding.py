"""Positions that were rounded, as JMA's are, and the ground on which such a station may stand."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from yuremap.messages import Message, say
from yuremap.model.arrays import Floats, Integers, Mask
from yuremap.model.errors import YuremapError
from yuremap.model.grid import Grids

# People to a square degree at these longitudes and latitudes, NaN where that is not known.
Density = Callable[[Floats, Floats], Floats]
# Steps in a degree that positions get rounded to, and how far in km that can move one.
ROUNDINGS = ((100, 0.8), (60, 1.3))
# One in a hundred positions of three decimals looks rounded by chance.
_LEAST_SHARE = 0.1
# Where to look within a step, as shares of it: finer than a 250 m cell.
_OFFSETS = (np.arange(10) + 0.5) / 10 - 0.5
# Towns are on lowland and terraces. A mountain of 700 m/s is a sixtieth as likely to hold a station.
_TOWN_AVS30 = 350.0
_FALL_WITH_STIFFNESS = 6
# A town hall or a fire station may stand where nobody sleeps. Such a spot weighs this much of the average.
_UNINHABITED = 0.05
# In log10. Ground more even than this is the same wherever the station is.
_EVEN = 0.005


def is_rounded(lon: Floats, lat: Floats, steps: int) -> Mask:
    off_the_step = np.abs([lon - np.round(lon * steps) / steps, lat - np.round(lat * steps) / steps])
    return np.asarray((off_the_step < 6e-5).all(axis=0))


def rounding_steps(lon: Floats, lat: Floats) -> Integers:
    """Each station's steps in a degree, or 0. One that fits both roundings goes with most of the network."""
    found = np.zeros(len(lon), dtype=int)
    fits = {steps: is_rounded(lon, lat, steps) for steps, _ in ROUNDINGS}
    for steps in sorted(fits, key=lambda steps: (fits[steps].sum(), steps)):
        if fits[steps].sum() >= _LEAST_SHARE * len(lon):
            found[fits[steps]] = steps
    return found


@dataclass(frozen=True)
class LikelyGround:
    """The stations on uneven ground, with the mean of their AVS30 and its standard deviation in log10."""

    rows: Integers
    avs30: Floats
    doubt: Floats


def _by_people(density: Floats) -> Floats:
    """Even weights for a station around which nobody lives, or people are not known."""
    usual = density.mean(axis=1, keepdims=True)
    return np.where(usual > 0, density + _UNINHABITED * usual, 1)


def likely_ground(
    lon: Floats, lat: Floats, steps: Integers, grids: Grids, density: Density | None, warnings: list[Message]
) -> LikelyGround:
    """Over all the land that rounds to each position. A station with no `steps` is left out."""
    real = [index for index, info in enumerate(grids.infos) if not info.rough]
    rows = np.flatnonzero(steps) if real else np.array([], dtype=int)
    east, north = (
        centre[rows, None] + offsets.ravel() / steps[rows, None]
        for centre, offsets in zip((lon, lat), np.meshgrid(_OFFSETS, _OFFSETS), strict=True)
    )
    avs30, origin = grids.sample(east, north)
    level = np.log10(avs30, dtype=float)
    spread = np.fmax.reduce(level, axis=1) - np.fmin.reduce(level, axis=1)
    uneven = np.isin(origin, real).any(axis=1) & (spread > _EVEN)
    weights = np.nan_to_num(np.minimum(_TOWN_AVS30 / avs30[uneven], 1) ** _FALL_WITH_STIFFNESS)
    if density is not None and uneven.any():
        try:
            weights = weights * _by_people(density(east[uneven], north[uneven]))
        except YuremapError as error:
            warnings.append(say("population_not_used", error=str(error)))
    weights, level = weights / weights.sum(axis=1, keepdims=True), np.nan_to_num(level[uneven])
    mean = (weights * level).sum(axis=1)
    doubt = np.sqrt((weights * (level - mean[:, None]) ** 2).sum(axis=1))
    return LikelyGround(rows[uneven], 10**mean, doubt)
