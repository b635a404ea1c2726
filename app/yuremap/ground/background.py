"""The AVS30 that boreholes are blended into: from landform, an existing grid, or terrain."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from yuremap.ground import landform, terrain
from yuremap.messages import Message, say
from yuremap.model.arrays import Floats, Mask
from yuremap.model.errors import InputError, Problem
from yuremap.model.fields import PLAUSIBLE_AVS30
from yuremap.model.lattice import Lattice
from yuremap.model.layer import Layer, cell_means, centres

_NO_MOUNTAIN_KM = 10.0
_STEEPEST = 5.0


@dataclass(frozen=True)
class Ground:
    """Landform outranks `avs30`, which fills its gaps. With neither, elevation gives the terrain estimate."""

    classes: Layer | None = None
    elevation: Layer | None = None
    slope: Layer | None = None
    mountain_km: Layer | None = None
    avs30: Layer | None = None
    # It has data in Japan, where terrain has a formula of its own.
    japan: Layer | None = None
    coefficients: landform.Coefficients = field(default_factory=lambda: landform.MATSUOKA_2006)

    @property
    def is_terrain(self) -> bool:
        return self.classes is None and self.avs30 is None


Doubt = Literal["class", "elevation", "slope", "mountain"]


def doubt_warnings(count: int) -> dict[Doubt, Message]:
    """What to say of this many cells, by what they lacked."""
    return {
        "class": say("land_cells_without_class", count=count),
        "elevation": say("cells_without_elevation", count=count),
        "slope": say("cells_without_slope", count=count),
        "mountain": say("cells_without_mountain", count=count, km=_NO_MOUNTAIN_KM),
    }


class Background:
    """Evaluates the ground tile by tile. `doubts` counts the cells for which something had to be assumed."""

    def __init__(self, ground: Ground, lattice: Lattice) -> None:
        self._ground, self._lattice = ground, lattice
        self._mountains: landform.Mountains | None = None
        self.doubts: Counter[Doubt] = Counter()

    def on(self, tile: Lattice) -> Floats:
        ground, (lon, lat) = self._ground, centres(tile)
        if ground.is_terrain and ground.elevation is not None:
            in_japan = ground.japan is not None and np.isfinite(ground.japan.block(lon, lat))
            return terrain.terrain_avs30(ground.elevation, tile, in_japan)
        avs30, unmapped = np.full((tile.height, tile.width), np.nan), np.ones((tile.height, tile.width), bool)
        if ground.classes is not None:
            classes = ground.classes.block(lon, lat)
            unmapped = np.isnan(classes)
            if not unmapped.all():
                avs30 = self._from_landform(ground.classes, classes, tile)
        if ground.avs30 is not None:
            given = ground.avs30.block(lon, lat)
            avs30 = np.where(unmapped & (given > 0), given, avs30)
        elif ground.elevation is not None:
            land = ground.elevation.block(lon, lat) > 0
            self._doubt(unmapped & land, "class")
        low, high = PLAUSIBLE_AVS30
        for value in avs30[(avs30 < low) | (avs30 > high)][:1]:
            message = f"gives {value:g}, which is not an AVS30 in m/s ({low:g} to {high:g})"
            raise InputError(Problem("the background", message))
        return avs30

    def _from_landform(self, layer: Layer, classes: Floats, tile: Lattice) -> Floats:
        ground = self._ground
        coefficients = landform.coefficients_of(classes, ground.coefficients)
        needs_height, needs_slope, needs_distance = coefficients[1:] != 0
        if ground.elevation is None:
            for code in classes[needs_height | (needs_slope & (ground.slope is None))][:1]:
                raise InputError(Problem("--elevation", f"is needed, for landform class {code:g}"))
        height = tangent = np.full(classes.shape, np.nan)
        if ground.elevation is not None:
            height = cell_means(ground.elevation, tile)
        if ground.slope is not None:
            tangent = cell_means(ground.slope, tile)
            for value in tangent[(tangent > _STEEPEST) | (tangent < 0)][:1]:
                raise InputError(Problem("--slope", "must be a tangent (m/m), not degrees", f"{value:g}"))
        elif ground.elevation is not None:
            tangent = terrain.slope(ground.elevation, tile)
        distance = self._mountain_km(layer, needs_distance, tile)
        self._doubt(needs_height & np.isnan(height), "elevation")
        self._doubt(needs_slope & np.isnan(tangent), "slope")
        return landform.landform_avs30(coefficients, height, tangent, distance)

    def _mountain_km(self, classes: Layer, needed: Mask, tile: Lattice) -> Floats:
        given = self._ground.mountain_km
        distance = np.full(needed.shape, np.nan) if given is None else cell_means(given, tile)
        if (wanted := needed & np.isnan(distance)).any():
            self._mountains = self._mountains or landform.Mountains(classes, self._lattice)
            if self._mountains.found:
                (lon, lat), (rows, columns) = centres(tile), np.nonzero(wanted)
                distance[wanted] = self._mountains.distance_km(lon[columns], lat[rows])
            else:
                distance[wanted] = _NO_MOUNTAIN_KM
                self._doubt(wanted, "mountain")
        return distance

    def _doubt(self, cells: Mask, what: Doubt) -> None:
        if count := int(cells.sum()):
            self.doubts[what] += count
