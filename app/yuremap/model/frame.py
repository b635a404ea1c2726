"""The flat frame in which distances are measured."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import Geod

from yuremap.model.arrays import Floats

KM_PER_DEGREE = 111.2
_WGS84 = Geod(ellps="WGS84")


def _flat(*arrays: ArrayLike) -> tuple[tuple[int, ...], list[Any]]:
    spread = np.broadcast_arrays(*(np.asarray(array, dtype=float) for array in arrays))
    # pyproj takes an array of one element for a scalar.
    return spread[0].shape, [each.flatten() if each.size > 1 else each.ravel().tolist() for each in spread]


def travel(lon: ArrayLike, lat: ArrayLike, azimuth: ArrayLike, km: ArrayLike) -> tuple[Floats, Floats]:
    """Where geodesics of these azimuths and lengths end."""
    shape, (lons, lats, azimuths, metres) = _flat(lon, lat, azimuth, np.multiply(km, 1000.0))
    end_lon, end_lat, _ = _WGS84.fwd(lons, lats, azimuths, metres)
    return np.reshape(end_lon, shape), np.reshape(end_lat, shape)


def stepped(lon: Floats, lat: Floats, steps_km: NDArray[np.complexfloating]) -> tuple[Floats, Floats]:
    """A row for each point, with where these short steps lead. A step is km east + i km north."""
    degrees = steps_km / KM_PER_DEGREE
    east = np.outer(1 / np.maximum(np.cos(np.radians(lat)), 0.01), degrees.real)
    return lon[:, None] + east, lat[:, None] + degrees.imag


@dataclass(frozen=True)
class Frame:
    """The azimuthal equidistant projection about a point: km east and km north. It has no seam at 180."""

    lon: float
    lat: float

    def project(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Floats, Floats]:
        shape, (start_lon, start_lat, lons, lats) = _flat(self.lon, self.lat, lon, lat)
        degrees, _, metres = _WGS84.inv(start_lon, start_lat, lons, lats)
        azimuth, km = np.radians(np.reshape(degrees, shape)), np.reshape(metres, shape) / 1000
        return km * np.sin(azimuth), km * np.cos(azimuth)

    def unproject(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return travel(self.lon, self.lat, np.degrees(np.arctan2(x, y)), np.hypot(x, y))

    def distance(self, lon: ArrayLike, lat: ArrayLike) -> Floats:
        """Kilometres from the centre."""
        km: Floats = np.hypot(*self.project(lon, lat))
        return km
