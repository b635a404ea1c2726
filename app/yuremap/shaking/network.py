"""The usable stations as arrays, each with its ground."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from yuremap.ground.soil import COAST_REACH_KM, PointSoil, Soil, Soundings
from yuremap.model.arrays import Floats
from yuremap.model.grid import UNCOVERED, WATER, Grids
from yuremap.model.measures import MEASURES
from yuremap.model.places import Places
from yuremap.model.source import Source
from yuremap.model.text import counted, listing
from yuremap.shaking.screening import Verdict


class Basin(Protocol):
    """Grids of D1400."""

    names: list[str]

    def sample(self, lon: Floats, lat: Floats) -> Floats: ...


@dataclass(frozen=True)
class Locator:
    """Gives any points or cells what the equations need to know of them."""

    source: Source
    basin: Basin | None

    def __call__(self, lon: Floats, lat: Floats, x: Floats, y: Floats, avs30: Floats) -> Places:
        d1400 = None if self.basin is None else self.basin.sample(lon, lat)
        return Places(x, y, self.source.rupture.distance(x, y), avs30, d1400)


@dataclass(frozen=True)
class Network:
    verdicts: list[Verdict]
    lon: Floats
    lat: Floats
    places: Places
    soil: Soil
    ground: PointSoil

    def levels(self, measure: str) -> Floats:
        """Each station's level of a measure at the surface, NaN where it has none in use."""
        values = np.array([verdict.values.get(measure, np.nan) for verdict in self.verdicts])
        return MEASURES[measure].to_level(values)

    @property
    def measures(self) -> list[str]:
        """The measures that some station has."""
        held = {name for verdict in self.verdicts for name in verdict.values}
        return [name for name in MEASURES if name in held]


def build_network(
    verdicts: list[Verdict], locate: Locator, grids: Grids, default_avs30: float, warnings: list[str]
) -> Network:
    used = [verdict for verdict in verdicts if verdict.used]
    lon, lat, own = np.array([(v.station.lon, v.station.lat, v.avs30) for v in used], float).reshape(-1, 3).T
    x, y = locate.source.frame.project(lon, lat)
    known = np.isfinite(own)
    soil = Soil(grids, default_avs30, Soundings(x[known], y[known], own[known]))
    ground = soil.at_points(lon, lat, x, y, own)
    ground.avs30[ground.origin == WATER] = default_avs30
    for verdict, origin, moved_km in zip(used, ground.origin, ground.moved_km, strict=True):
        if moved_km:
            verdict.notes.append(f"its cell is water, so it has the AVS30 of land {moved_km:.2g} km away")
        elif origin == WATER:
            verdict.notes.append(f"no land is within {COAST_REACH_KM:g} km, so it has default_avs30")
    if assumed := [v.id for v, o in zip(used, ground.origin, strict=True) if o in (WATER, UNCOVERED)]:
        warnings.append(
            f"No AVS30 is known at {counted(len(assumed), 'station')}, so default_avs30 "
            f"({default_avs30:g} m/s) stands in: {listing(assumed)}."
        )
    return Network(used, lon, lat, locate(lon, lat, x, y, ground.avs30), soil, ground)
