"""A drill under Tokyo Bay. The geography is real. The earthquake, stations and records are invented."""

from typing import Any

import numpy as np

from yuremap import workflow
from yuremap.geography.coast import open_coast
from yuremap.geography.towns import towns_in
from yuremap.model.arrays import Floats
from yuremap.model.request import Request, parse
from yuremap.settings import Settings

_REGION = (138.8, 34.85, 140.9, 36.15)
# By cell size: the id, the name and the box. The region is last, as the page opens on the newest.
_MAPS = {
    50: ("tokyo-bay-drill-50m", "横浜・川崎 Yokohama and Kawasaki (50 m)", (139.55, 35.38, 139.85, 35.58)),
    250: ("tokyo-bay-drill", "東京湾の地震 Tokyo Bay", _REGION),
}
_EVENT = {
    "lat": 35.47,
    "lon": 139.83,
    "depth_km": 12,
    "mw": 7.2,
    "type": "crustal",
    "fault": [{"length_km": 50, "width_km": 20, "strike": 300, "dip": 45}],
    "drill": True,
    "synthetic": True,
}
_IN_TOWNS, _ANYWHERE, _SPACING_DEGREES = 400, 400, 0.045
# In log10 of PGV: what the equation misses over tens of km, and at one station.
_REGIONAL, _LOCAL = 0.12, 0.07
_INTENSITY_PER_LOG_PGV = 2.0
# A logger's mark for "missing", which the map rejects.
_BROKEN = {"id": "SYNTHETIC-BROKEN", "name": "架空の故障局", "lat": 35.3, "lon": 140.13, "pgv": 9999}


def drills(settings: Settings) -> dict[int, dict[str, Any]]:
    """A request for each cell size."""
    stations = [*_invented_stations(settings), _BROKEN]
    return {
        resolution_m: {
            "event": {"id": event_id, "name": name, **_EVENT},
            "stations": stations,
            "options": {"resolution_m": resolution_m, "bbox": list(bbox)},
        }
        for resolution_m, (event_id, name, bbox) in _MAPS.items()
    }


def _invented_stations(settings: Settings) -> list[dict[str, Any]]:
    """Each records the scenario on its own ground, with a smooth anomaly and some noise."""
    random = np.random.default_rng(0)
    positions = _network(random)
    scenario = {"event": _EVENT, "sites": [{"lon": lon, "lat": lat} for lon, lat in positions.tolist()]}
    sites = workflow.estimate(parse(Request, scenario), settings)["sites"]
    waves = np.cos(positions @ random.normal(0, 7, (2, 32)) + random.uniform(0, 2 * np.pi, 32))
    excess = _REGIONAL * np.sqrt(2 / 32) * waves.sum(axis=1) + random.normal(0, _LOCAL, len(sites))
    return [
        {
            "id": f"SYNTHETIC-{number:03}",
            "lat": site["lat"],
            "lon": site["lon"],
            "pgv": round(site["pgv"] * 10**more, 1),
            "intensity": round(site["intensity"] + _INTENSITY_PER_LOG_PGV * more, 1),
        }
        for number, (site, more) in enumerate(zip(sites, excess.tolist(), strict=True), start=1)
    ]


def _network(random: np.random.Generator) -> Floats:
    """Rows of longitude and latitude: on land, and densest where the towns are."""
    towns = np.array([(town.lon, town.lat) for town in towns_in(_REGION)[:_IN_TOWNS]])
    anywhere = random.uniform(_REGION[:2], _REGION[2:], (_ANYWHERE, 2))
    offered = np.vstack([towns + random.normal(0, 0.01, towns.shape), anywhere]).round(4)
    coast, kept = open_coast(), np.empty((0, 2))
    for position in offered[coast.is_land(*offered.T)] if coast else offered[: len(towns)]:
        if np.hypot(*(kept - position).T).min(initial=np.inf) > _SPACING_DEGREES:
            kept = np.vstack([kept, position])
    return kept
