"""A dropped map, made again after a change. Another map must never pass for the one that people acted on."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from yuremap import workflow
from yuremap.messages import say
from yuremap.model.measures import MEASURES
from yuremap.model.request import Request
from yuremap.products.geotiff import write_geotiff
from yuremap.settings import Settings
from yuremap.shaking.report import Json, station_reports

_PERCENT = 1
# What a summary says of the ground, the method and the stations that were used.
_MADE_FROM = (
    *("bbox", "grids", "coast", "method", "gmpe", "station_terms", "reported_from", "inferred_fault"),
    *("stations_used", "felt_reports_used", "suspects"),
)


def write_if_it_agrees(request: Request, result: Json, settings: Settings, path: Path) -> bool:
    """Whether today's map has the sources that a version's `result` names, and its stations' values."""
    with workflow.open_map(request, settings) as shaking_map:
        shaking = shaking_map.shaking
        # Grids of other site values have no identity, and could have changed away from the stations.
        if shaking.locate.site_grids:
            return False
        then, now = (_levels(stations) for stations in (result["stations"], station_reports(shaking)))
        if not then or then.keys() != now.keys():
            return False
        if any(abs(then[key] - now[key]) > math.log10(1 + _PERCENT / 100) for key in then):
            return False
        warnings = (say("map_made_again", percent=_PERCENT), *shaking.warnings)
        shaking_map.shaking = replace(shaking, warnings=warnings)
        summary = write_geotiff(shaking_map, path)
    return all(summary[name] == result["summary"].get(name) for name in _MADE_FROM)


def _levels(stations: list[Json]) -> dict[tuple[int, str, str], float]:
    """In log10 PGV. A station's cell follows its record, so only the other two show the method."""
    return {
        (row, kind, name): float(MEASURES[name].to_level(np.array(value))) / MEASURES[name].per_log_pgv
        for row, station in enumerate(stations)
        for kind in ("cell", "trend", "leave_one_out")
        for name, value in station.get(kind, {}).items()
        if name in MEASURES and value is not None
    }
