"""Holds a refit to the map that earlier software made, however the method has changed since."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from yuremap.grids.raster import Raster
from yuremap.model.arrays import Floats
from yuremap.model.lattice import CELLS_PER_DEGREE, cell_centres
from yuremap.model.measures import MEASURES
from yuremap.model.places import Places
from yuremap.shaking.field import KrigedLayer, Pairs, at_points
from yuremap.shaking.fitted import Shaking

# In log10 or in intensity: how far a map's cell may be from the same place taken as a point.
_ROUNDING = 0.0003
# In cells east and north, nearest first. A port, whose own cell is water, goes by a neighbour.
_STEPS = sorted(((east - 2, north - 2) for east, north in np.ndindex(5, 5)), key=lambda step: np.hypot(*step))
# A reprojected pixel whose centre is this near a cell's edge, in cells, may hold the next cell's value.
_WARP_ERROR = 0.13


def anchored(shaking: Shaking, stored: Raster, bands: tuple[str, ...], resolution_m: int) -> Shaking:
    """The refit at each place, plus the stored cell, less the refit at that cell's centre."""
    return replace(shaking, field=_AnchoredField(shaking, stored, bands, resolution_m))


@dataclass(frozen=True)
class _AnchoredField:
    refit: Shaking
    stored: Raster
    bands: tuple[str, ...]
    resolution_m: int

    @property
    def layers(self) -> Mapping[str, KrigedLayer]:
        return self.refit.field.layers

    def features(self, layer: str, places: Places) -> Floats:
        return self.refit.field.features(layer, places)

    def describe(self) -> dict[str, Any]:
        return self.refit.field.describe()

    def combine(self, places: Places, kriged: Pairs) -> Pairs:
        levels, shape = dict(self.refit.field.combine(places, kriged)), places.avs30.shape
        lon, lat = cell_centres(
            *self.refit.trend.source.frame.unproject(places.x, places.y), self.resolution_m
        )
        cells, cell_of = np.unique((lon + 1j * lat).ravel(), return_inverse=True)
        lon, lat = self._anchors(cells.real, cells.imag)
        if not (held := np.isfinite(lon)).any():
            return levels
        lon, lat = lon[held], lat[held]
        centres = self.refit.locate.cell_centres(*cell_centres(lon, lat, self.resolution_m))
        now = at_points(self.refit.field, centres)
        for name in levels.keys() & self.bands:
            value, sigma = (
                self.stored.sample(lon, lat, self.bands.index(band) + 1)[0]
                for band in (name, MEASURES[name].sigma_name)
            )
            shifts = np.zeros((2, len(cells)))
            shifts[:, held] = np.array([MEASURES[name].to_level(value), sigma]) - np.array(now[name])
            shifts = np.where(np.abs(shifts) > _ROUNDING, shifts, 0)[:, cell_of].reshape(2, *shape)
            levels[name] = levels[name][0] + shifts[0], np.maximum(levels[name][1] + shifts[1], 0)
        return levels

    def _anchors(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """For each cell, the centre of the nearest stored pixel that has a value. NaN if none is near."""
        per_degree = np.array(CELLS_PER_DEGREE[self.resolution_m])[:, None]
        anchors = np.full((2, len(lon)), np.nan)
        for step in _STEPS:
            if not (pending := np.flatnonzero(np.isnan(anchors[0]))).size:
                break
            tried = np.array([lon[pending], lat[pending]]) + np.array(step)[:, None] / per_degree
            valued = np.isfinite(self.stored.sample(tried[0], tried[1])[0])
            pixels = np.array(self.stored.pixel_centres(tried[0, valued], tried[1, valued]))
            clear = (np.abs(pixels * per_degree % 1 - 0.5) < 0.5 - _WARP_ERROR).all(axis=0)
            anchors[:, pending[valued][clear]] = pixels[:, clear]
        return anchors[0], anchors[1]
