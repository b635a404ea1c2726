"""The estimate at facilities, its range, and the chance of reaching each intensity class."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from yuremap.ground.soil import PointSoil
from yuremap.model.arrays import Floats
from yuremap.model.measures import MEASURES
from yuremap.model.places import Places
from yuremap.shaking.exposure.classes import SCALES
from yuremap.shaking.fitted import Shaking

# The range holds the true value with this probability.
RANGE_PROBABILITY = 0.9
_MANY = 20_000


@dataclass(frozen=True)
class PointEstimates:
    """`values` has each measure with its `_low`, `_high` and `_sigma`. `chances` goes by scale."""

    values: dict[str, Floats]
    chances: dict[str, Floats]
    distance_km: Floats
    ground: PointSoil


def estimate_points(
    shaking: Shaking, lon: Floats, lat: Floats, x: Floats, y: Floats, own_avs30: Floats
) -> PointEstimates:
    """The error of a level is taken as normal, with the method's sigma."""
    ground = shaking.network.soil.at_points(lon, lat, x, y, own_avs30)
    places = shaking.locate(lon, lat, x, y, ground.avs30)
    bands, reach = _in_halves(shaking, places), float(ndtri(0.5 + RANGE_PROBABILITY / 2))
    values: dict[str, Floats] = {}
    for name in shaking.request.options.measures:
        measure, sigma = MEASURES[name], bands[MEASURES[name].sigma_name]
        level = measure.to_level(bands[name])
        values |= {
            name: bands[name],
            f"{name}_low": measure.from_level(level - reach * sigma),
            f"{name}_high": measure.from_level(level + reach * sigma),
            f"{name}_sigma": sigma,
        }
    chances = {}
    for name, scale in SCALES.items():
        spread = np.maximum(bands[scale.measure.sigma_name], 1e-9)[:, None]
        chances[name] = ndtr((bands[name][:, None] - np.array(scale.classes.edges)) / spread)
    return PointEstimates(values, chances, places.distance, ground)


def _in_halves(shaking: Shaking, places: Places) -> dict[str, Floats]:
    """Many points are evaluated on two threads, west and east."""
    if len(places.x) < _MANY:
        return shaking.at(places)
    order = np.argsort(places.x)
    with ThreadPoolExecutor(2) as pool:
        west, east = pool.map(lambda half: shaking.at(places[half]), np.array_split(order, 2))
    back = np.argsort(order)
    return {name: np.concatenate([west[name], east[name]])[back] for name in west}
