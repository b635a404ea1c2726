"""The usable stations as arrays, each with its ground."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from yuremap.ground.soil import COAST_REACH_KM, PointSoil, Sea, Soil, Soundings
from yuremap.messages import Message, first_few, say
from yuremap.model.arrays import Floats, Mask
from yuremap.model.grid import UNCOVERED, WATER, Grids, ValueGrids
from yuremap.model.measures import MEASURES
from yuremap.model.places import Places
from yuremap.model.source import Source
from yuremap.shaking.locator import Locator
from yuremap.shaking.rounding import Density, likely_ground, rounding_steps
from yuremap.shaking.screening import Verdict, revised
from yuremap.shaking.trend import Trend


@dataclass(frozen=True)
class SiteData:
    """The open grids of AVS30, and the distances and other site values that the equations declare."""

    grids: Grids
    distances: frozenset[str]
    site_grids: Mapping[str, ValueGrids]
    sea: Sea | None = None
    # Whether a rounded position takes the likely ground around it, and where people live if that is known.
    allows_for_rounding: bool = False
    density: Density | None = None


@dataclass(frozen=True)
class Network:
    verdicts: tuple[Verdict, ...]
    lon: Floats
    lat: Floats
    places: Places
    ground: PointSoil
    # Its soil takes in the stations' own AVS30.
    locate: Locator
    # The standard deviation of log10 AVS30 that a rounded position leaves.
    avs30_doubt: Floats

    @property
    def soil(self) -> Soil:
        return self.locate.soil

    def revised(self, changed: Sequence[Verdict]) -> "Network":
        """With these verdicts in place of the same stations'. A station keeps its row, though rejected."""
        return replace(self, verdicts=revised(self.verdicts, changed))

    def levels(self, measure: str) -> Floats:
        """Each station's level of a measure at the surface, NaN where it has none in use."""
        values = np.array([verdict.values.get(measure, np.nan) for verdict in self.verdicts])
        return MEASURES[measure].to_level(values)

    def ground_sigma(self, measure: str, trend: Trend) -> Floats:
        """How far the doubt about each station's ground moves its level of a measure."""
        if not self.avs30_doubt.any():
            return self.avs30_doubt
        if (key := (trend, measure, "ground")) in self.places.memo:
            return self.places.memo[key]
        softer, stiffer = (
            trend.surface(measure, self.places.on(self.places.avs30 * 10 ** (sign * self.avs30_doubt)))
            for sign in (-1, 1)
        )
        return self.places.memo.setdefault(key, np.abs(softer - stiffer) / 2)

    @cached_property
    def measures(self) -> list[str]:
        """The measures that some station has."""
        held = {name for verdict in self.verdicts for name in verdict.values}
        return [name for name in MEASURES if name in held]


def _beyond_grids(site_data: SiteData, lon: Floats, lat: Floats) -> Mask:
    """Where the operator has no grid. The built-in soil is no better than another's map."""
    real = [index for index, info in enumerate(site_data.grids.infos) if not info.builtin]
    return ~np.isin(site_data.grids.sample(lon, lat)[1], [*real, WATER] if real else [])


def build_network(
    verdicts: Sequence[Verdict],
    source: Source,
    site_data: SiteData,
    default_avs30: float,
    warnings: list[Message],
) -> Network:
    used = [verdict for verdict in verdicts if verdict.used]
    lon, lat, own = np.array([(v.station.lon, v.station.lat, v.avs30) for v in used], float).reshape(-1, 3).T
    mapped = np.array([verdict.mapped_avs30 for verdict in used], float)
    offered = np.flatnonzero(np.isnan(own) & np.isfinite(mapped))
    for row in offered[_beyond_grids(site_data, lon[offered], lat[offered])].tolist():
        own[row], used[row] = mapped[row], used[row].noted(say("avs30_from_another_map"))
    known = np.isfinite(own)
    soundings = Soundings(*source.frame.project(lon[known], lat[known]), own[known])
    soil = Soil(site_data.grids, default_avs30, soundings, site_data.sea)
    locate = Locator(source, soil, site_data.distances, site_data.site_grids)
    places, ground = locate.points(lon, lat, own)
    ground = replace(ground, avs30=np.where(ground.origin == WATER, default_avs30, ground.avs30))
    doubt = np.zeros(len(used))
    if site_data.allows_for_rounding:
        steps = np.where(known | (ground.origin < 0), 0, rounding_steps(lon, lat))
        likely = likely_ground(lon, lat, steps, site_data.grids, site_data.density, warnings)
        ground.avs30[likely.rows], ground.moved_km[likely.rows] = likely.avs30, 0
        doubt[likely.rows] = likely.doubt
        for row, factor in zip(likely.rows.tolist(), 10**likely.doubt, strict=True):
            used[row] = used[row].noted(say("avs30_around_rounded_position", factor=factor))
        if likely.rows.size:
            warnings.append(say("positions_rounded", count=likely.rows.size))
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
    return Network(tuple(used), lon, lat, places.on(ground.avs30), ground, locate, doubt)
