"""The usable stations as arrays, each with its ground."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from yuremap.ground.soil import COAST_REACH_KM, PointSoil, Soil, Soundings
from yuremap.messages import Message, first_few, say
from yuremap.model.arrays import Floats
from yuremap.model.grid import UNCOVERED, WATER, Grids
from yuremap.model.measures import MEASURES
from yuremap.model.places import Places
from yuremap.model.source import Source
from yuremap.shaking.screening import Verdict, revised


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
    verdicts: tuple[Verdict, ...]
    lon: Floats
    lat: Floats
    places: Places
    soil: Soil
    ground: PointSoil

    def revised(self, changed: Sequence[Verdict]) -> "Network":
        """With these verdicts in place of the same stations'. A station keeps its row, though rejected."""
        return replace(self, verdicts=revised(self.verdicts, changed))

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
    verdicts: Sequence[Verdict], locate: Locator, grids: Grids, default_avs30: float, warnings: list[Message]
) -> Network:
    used = [verdict for verdict in verdicts if verdict.used]
    lon, lat, own = np.array([(v.station.lon, v.station.lat, v.avs30) for v in used], float).reshape(-1, 3).T
    x, y = locate.source.frame.project(lon, lat)
    known = np.isfinite(own)
    soil = Soil(grids, default_avs30, Soundings(x[known], y[known], own[known]))
    ground = soil.at_points(lon, lat, x, y, own)
    ground.avs30[ground.origin == WATER] = default_avs30
    for row, (origin, moved_km) in enumerate(zip(ground.origin, ground.moved_km, strict=True)):
        if moved_km:
            used[row] = used[row].noted(say("avs30_of_nearest_land", km=moved_km))
        elif origin == WATER:
            used[row] = used[row].noted(say("station_far_from_land", km=COAST_REACH_KM))
    if assumed := [v.id for v, o in zip(used, ground.origin, strict=True) if o in (WATER, UNCOVERED)]:
        warnings.append(
            say(
                "stations_take_default_avs30", count=len(assumed), avs30=default_avs30, ids=first_few(assumed)
            )
        )
    return Network(tuple(used), lon, lat, locate(lon, lat, x, y, ground.avs30), soil, ground)
