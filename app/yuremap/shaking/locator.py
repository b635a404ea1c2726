"""The one maker of `Places`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from yuremap.gmpe.needs import DISTANCES, RUPTURE
from yuremap.ground.soil import PointSoil, Soil
from yuremap.model.arrays import Floats
from yuremap.model.grid import ValueGrids
from yuremap.model.places import Places
from yuremap.model.source import Source


@dataclass(frozen=True)
class Locator:
    """Gives points and cells their ground, and whatever the equations in use have declared."""

    source: Source
    soil: Soil
    distances: frozenset[str]
    site_grids: Mapping[str, ValueGrids]

    def points(self, lon: Floats, lat: Floats, own_avs30: Floats) -> tuple[Places, PointSoil]:
        """Points on their own AVS30, or where that is NaN on the grids'. One in water takes the shore's."""
        x, y = self.source.frame.project(lon, lat)
        ground = self.soil.at_points(lon, lat, x, y, own_avs30)
        return self(lon, lat, x, y, ground.avs30), ground

    def cell_centres(self, lon: Floats, lat: Floats) -> Places:
        """Scattered cells as the map has them, so one in water has no AVS30."""
        places, ground = self.points(lon, lat, np.full(len(lon), np.nan))
        wet = (ground.moved_km > 0) | self.soil.is_sea(lon, lat, ground.origin)
        return places.on(np.where(wet, np.nan, ground.avs30))

    def on_ground(self, lon: Floats, lat: Floats, avs30: Floats) -> Places:
        """Points whose AVS30 is settled."""
        return self(lon, lat, *self.source.frame.project(lon, lat), avs30)

    def profile(self, km: Floats, avs30: float) -> Places:
        """Places at these rupture distances in no direction, where no grid applies."""
        declared = {name: DISTANCES[name].typical(self.source, km) for name in self.distances - {RUPTURE}}
        return Places(np.zeros(len(km)), np.zeros(len(km)), km, np.full(len(km), float(avs30)), declared)

    def __call__(
        self,
        lon: Floats,
        lat: Floats,
        x: Floats,
        y: Floats,
        avs30: Floats,
        pick: Callable[[Floats], Floats] | None = None,
    ) -> Places:
        """Points or a block of cells, already projected and with their AVS30. See `Places` for `pick`."""
        if pick is not None:
            x, y, avs30 = pick(x), pick(y), pick(avs30)
        declared = {name: DISTANCES[name].at(self.source, x, y) for name in self.distances | {RUPTURE}}
        places = Places(x, y, declared.pop(RUPTURE), avs30, declared, lon, lat, pick)
        gridded = {
            name: places.by_degrees(each.sample) for name, each in self.site_grids.items() if each.names
        }
        return replace(places, declared=declared | gridded)
