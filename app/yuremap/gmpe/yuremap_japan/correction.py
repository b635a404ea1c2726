"""The fitted correction, in intensity, for one earthquake."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np

from yuremap.gmpe.yuremap_japan.parts import PARTS, SITE, SUPPORT, Hypocentre, shape_by_event, shape_by_place
from yuremap.gmpe.yuremap_japan.splines import Splines
from yuremap.model.arrays import Floats, at_least
from yuremap.model.places import Places

# The parts that depend on the earthquake are summed once on this lattice, and cells read that.
_SUMMED = Splines(0.25)
_DEEP_KM = (120.0, 130.0, 160.0, 200.0, 250.0, 300.0, 350.0, 400.0, 500.0, 600.0)
# Spreading alone takes 2.01 from intensity for a tenfold depth.
_MOST_RISE_PER_TENFOLD = 1.4
_LARGE_MW, _NEAR_KM = (6.7, 7.4), (120.0, 30.0)
# Coefficients are stored as whole numbers of this.
UNIT = 1e-4


def smooth_step(value: Floats | float, zero: float, one: float) -> Floats:
    """From 0 to 1 between these two values, with no slope at either."""
    share: Floats = np.clip((value - zero) / (one - zero), 0, 1)
    return share * share * (3 - 2 * share)


@cache
def coefficients() -> Mapping[str, Floats]:
    with (files("yuremap.gmpe") / "tables" / "yuremap_japan.npz").open("rb") as file, np.load(file) as stored:
        return {name: (stored[name] * UNIT).astype(np.float32) for name in stored.files if name != "credit"}


def support(lon: Floats, lat: Floats) -> Floats:
    """1 among the archive's stations and earthquakes, and 0 far from them."""
    return SUPPORT.at(coefficients()["support"], lon, lat).clip(0, 1)


def site_part(lon: Floats, lat: Floats) -> Floats:
    """What a place adds in every earthquake, beyond its AVS30."""
    coarse, fine = (splines.at(coefficients()[name], lon, lat) for name, splines in SITE.items())
    return coarse + fine


def _path_and_source(origin: Hypocentre, lon: Floats, lat: Floats, only: str | None = None) -> Floats:
    total = np.zeros(len(lon))
    for part in PARTS:
        if only in (None, part.where):
            for nodes, weights in part.reads(origin, lon, lat):
                total += np.einsum("ij,ij->i", coefficients()[part.name][nodes], weights)
    return total


@cache
def _supported_nodes() -> tuple[np.ndarray, Floats, Floats]:
    lon, lat = _SUMMED.nodes()
    held = support(lon, lat) > 0
    return held, lon[held], lat[held]


@lru_cache(maxsize=16)
def _summed(origin: Hypocentre) -> Floats:
    held, lon, lat = _supported_nodes()
    surface = np.zeros(_SUMMED.shape, np.float32)
    surface[held] = _path_and_source(origin, lon, lat)
    return surface


@lru_cache(maxsize=64)
def _shape_factors(mw: float, depth_km: float) -> tuple[float, ...]:
    return tuple((shape_by_event(mw, depth_km) @ coefficients()["shape"]).tolist())


def _shape(mw: float, depth_km: float, distance: Floats, log_avs30: Floats) -> Floats:
    terms = zip(_shape_factors(mw, depth_km), shape_by_place(distance, log_avs30), strict=True)
    total, constant = np.zeros_like(distance), 0.0
    for factor, term in terms:
        if isinstance(term, float):
            constant += factor * term
        else:
            total += factor * term
    return total + constant


@lru_cache(maxsize=16)
def _rise_with_depth(origin: Hypocentre, mw: float) -> float:
    """What to take off above a deep source, so that it shakes less there than a shallower one would.

    Deep earthquakes are few, and nothing in the fit forbids the reverse.
    """
    if origin.depth_km <= _DEEP_KM[0]:
        return 0.0
    lon, lat, levels = np.array([origin.lon]), np.array([origin.lat]), []
    for km in [*(km for km in _DEEP_KM if km < origin.depth_km), origin.depth_km]:
        shape = _shape(mw, km, np.array([km]), np.array([2.55]))
        path = _path_and_source(replace(origin, depth_km=km), lon, lat)
        levels.append(float((shape + path)[0]) - _MOST_RISE_PER_TENFOLD * math.log10(km))
    return levels[-1] - min(levels)


@dataclass(frozen=True)
class Correction:
    origin: Hypocentre
    mw: float

    def at(self, places: Places, room: Floats) -> Floats:
        """All but the site part bends to stay within `room`, either way.

        Places in no direction have the shape and the source's part alone.
        """
        if self not in places.memo:
            places.memo[self] = self._of_earthquake(places)
            places.memo[site_part] = (
                np.array(0, places.distance.dtype) if places.lon is None else places.by_degrees(site_part)
            )
        whole = places.memo[self]
        half = at_least(room, UNIT) / 2
        # The first half of the room is free, so that a usual correction in weaker shaking is as fitted.
        free = np.minimum(np.maximum(whole, -half), half)
        bent: Floats = free + half * np.tanh((whole - free) / half)
        return bent + places.memo[site_part]

    def _of_earthquake(self, places: Places) -> Floats:
        total = _shape(self.mw, self.origin.depth_km, places.distance, places.log_avs30)
        if rise := _rise_with_depth(self.origin, self.mw):
            total -= rise / (1 + ((places.x**2 + places.y**2) / self.origin.depth_km**2) ** 2)
        if places.lon is None:
            epicentre = np.array([self.origin.lon]), np.array([self.origin.lat])
            total += _path_and_source(self.origin, *epicentre, only="source")[0]
        else:
            # The shape is well under 0 far off. If it faded with the place, shaking would grow outward.
            total += places.by_degrees(self._by_path)
        return total * self._share(places.distance)

    def _by_path(self, lon: Floats, lat: Floats) -> Floats:
        return support(lon, lat) * _SUMMED.at(_summed(self.origin), lon, lat)

    def _share(self, distance: Floats) -> Floats | float:
        """The archive has no record near a large earthquake, and those are the published equation's data."""
        large = float(smooth_step(self.mw, *_LARGE_MW))
        if not large or distance.min(initial=np.inf) >= _NEAR_KM[0]:
            return 1.0
        return 1 - large * smooth_step(distance, *_NEAR_KM)
