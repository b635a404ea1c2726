"""Boreholes blended into a background (Sawada et al. 2008, eqs. 2.17 and 2.18).

    AVS30 = (sum(w_i AVS30_i) + w_g background) / (sum(w_i) + w_g)      w_i = xi / r_i^m,  w_g = 1 / r_g^m

As printed, a plain's many boreholes outweigh the ground of every hill around it. So by default a weight
fades with distance, and with the contrast between the background at the borehole and at the cell.
"""

import math
from dataclasses import dataclass

import numpy as np

from yuremap.model.arrays import Floats
from yuremap.model.errors import InputError, Problem

_NEAREST_KM = 0.001


def km_per_degree(lat: float) -> tuple[float, float]:
    """The lengths of a degree of longitude and of latitude on the WGS 84 ellipsoid."""
    flattened = 1 - 0.00669438 * math.sin(math.radians(lat)) ** 2
    return 111.3195 * math.cos(math.radians(lat)) / flattened**0.5, 110.5743 / flattened**1.5


@dataclass(frozen=True)
class Weighting:
    """With `reach_km` and `contrast` both infinite, this is the printed formula."""

    xi: float = 10.0
    m: float = 2.0
    rg_km: float = 1.0
    # A weight is whole to half of the reach, and nothing at the reach.
    reach_km: float = 4.0
    # A weight is nothing where one background is this many times the other.
    contrast: float = 2.0

    def __post_init__(self) -> None:
        ranges = {"xi": (0, 1e6), "m": (0, 8), "rg_km": (0.001, 1000)}
        for name, (low, high) in (ranges | {"reach_km": (0, math.inf), "contrast": (1, math.inf)}).items():
            if not low < (value := getattr(self, name)) <= high:
                limits = f"must be above {low:g}" + (f" and at most {high:g}" if name in ranges else "")
                raise InputError(Problem(f"--{name.removesuffix('_km')}", limits, f"{value:g}"))

    def relative(self, squared_km: Floats, log_ratio: Floats) -> Floats:
        """w_i / w_g, given r_i squared and the natural log of the ratio of the two backgrounds."""
        squared_km = np.maximum(squared_km, _NEAREST_KM**2)
        weight: Floats = self.xi * (self.rg_km**2 / squared_km) ** (self.m / 2)
        if self.reach_km < math.inf:
            weight *= np.clip((1 - squared_km / self.reach_km**2) / 0.75, 0, 1) ** 2
        if self.contrast < math.inf:
            weight *= np.maximum(1 - (log_ratio / math.log(self.contrast)) ** 2, 0) ** 2
        return weight


@dataclass(frozen=True)
class Boreholes:
    """Where they are, their AVS30, and the background's AVS30 there."""

    lon: Floats
    lat: Floats
    avs30: Floats
    background: Floats


def blend(
    lon: Floats, lat: Floats, background: Floats, holes: Boreholes, weighting: Weighting
) -> tuple[Floats, Floats]:
    """AVS30 under columns and rows, and the share of the weight that is the boreholes'."""
    total, weight = background.astype(float), np.ones(background.shape)
    log_background, reach = np.log(background), weighting.reach_km
    for index in np.flatnonzero(np.abs(holes.lat - np.clip(holes.lat, lat.min(), lat.max())) * 110 < reach):
        per_lon, per_lat = km_per_degree(holes.lat[index])
        east, north = (lon - holes.lon[index]) * per_lon, (lat - holes.lat[index]) * per_lat
        rows, columns = np.flatnonzero(np.abs(north) < reach), np.flatnonzero(np.abs(east) < reach)
        if rows.size and columns.size:
            window = slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
            squared = north[rows, None] ** 2 + east[columns] ** 2
            share = weighting.relative(squared, log_background[window] - math.log(holes.background[index]))
            weight[window] += share
            total[window] += share * holes.avs30[index]
    return total / weight, 1 - 1 / weight
