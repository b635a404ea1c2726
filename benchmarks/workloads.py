"""The requests and grids that the benchmarks run. They are synthetic where real records are absent."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from synthetic import write_grid  # noqa: E402

REAL_EVENTS = ROOT.parent / "shared" / "data" / "events"
KUMAMOTO_BBOX = [129.75, 32, 131.75, 33.66]
TOHOKU_BBOX = [138, 34, 143, 42.33]
_CRUSTAL = {"lat": 32.8, "lon": 130.75, "depth_km": 10, "mw": 7.0, "type": "crustal"}
_CRUSTAL["fault"] = [{"length_km": 30, "width_km": 14, "strike": 235, "dip": 70}]
_INTERFACE = {"lat": 38.3, "lon": 142.4, "depth_km": 29, "mw": 9.0, "type": "interface"}
_INTERFACE["fault"] = [{"length_km": 430, "width_km": 190, "strike": 195, "dip": 12}]


def synthetic_request(event, count, bbox):
    """Stations spread over the box, with the equation's own PGV and a smooth and a random residual."""
    import yuremap

    random = np.random.default_rng(0)
    lon, lat = random.uniform(bbox[:2], bbox[2:], (count, 2)).T
    sites = [
        {"id": f"SYNTHETIC-{n}", "lon": lon[n], "lat": lat[n], "avs30": random.uniform(150, 700)}
        for n in range(count)
    ]
    residuals = 0.15 * np.sin(3 * lon) * np.cos(4 * lat) + random.normal(0, 0.15, count)
    trend = yuremap.estimate({"event": event}, sites=sites)["sites"]
    stations = [
        site | {"pgv": row["pgv"] * 10**r} for site, row, r in zip(sites, trend, residuals, strict=True)
    ]
    return {"event": event | {"synthetic": True}, "stations": stations}


def _real_or_synthetic(name, event, count, network_bbox):
    path = REAL_EVENTS / f"{name}.json"
    return json.loads(path.read_text()) if path.exists() else synthetic_request(event, count, network_bbox)


def kumamoto(**options):
    request = _real_or_synthetic("2016-kumamoto", _CRUSTAL, 240, [129.4, 31.5, 132.4, 34.2])
    return request | {"options": {"bbox": KUMAMOTO_BBOX} | options}


def tohoku(stations=None, **options):
    if stations is None:
        request = _real_or_synthetic("2011-tohoku-all", _INTERFACE, 1181, [135, 33, 143, 44])
    else:
        request = synthetic_request(_INTERFACE, stations, TOHOKU_BBOX)
    return request | {"options": {"bbox": TOHOKU_BBOX} | options}


def write_full_grids(folder):
    """Synthetic 250 m grids with a different value in every cell, under both workloads."""
    folder.mkdir()
    random = np.random.default_rng(0)
    for name, (west, south, east, north) in {
        "south": (129, 31, 133, 35),
        "north": (138, 34, 143, 42.5),
    }.items():
        shape = round((north - south) * 480), round((east - west) * 320)
        relief = gaussian_filter(random.normal(size=shape), 4)
        avs30 = 350 * 10 ** (0.15 * relief / relief.std() + random.normal(0, 0.02, shape))
        write_grid(folder / f"{name}.tif", avs30.round(1), (west, south, east, north), tiled=True)
    return folder


def subfaults(along, down):
    """The Kumamoto workload with a synthetic plane of 40 by 18 km, cut into so many subfaults."""
    from yuremap.model.frame import travel

    length, width, strike, dip = 40 / along, 18 / down, 235, 65
    fault = []
    for row, column in np.ndindex(down, along):
        ahead, aside = column * length, row * width * np.cos(np.radians(dip))
        lon, lat = travel(
            130.98, 32.87, strike + np.degrees(np.arctan2(aside, ahead)), np.hypot(ahead, aside)
        )
        top = {"lon": float(lon), "lat": float(lat), "top_km": 1 + row * width * np.sin(np.radians(dip))}
        fault.append(top | {"length_km": length, "width_km": width, "strike": strike, "dip": dip})
    request = kumamoto()
    return request | {"event": request["event"] | {"fault": fault}}


def set_up_japan(data, folder):
    """Install the real boundaries, census and stations in the folder."""
    for source in (data / "places", data / "formats/jma-stations.json"):
        command = [sys.executable, "-m", "yuremap", "setup", "japan", "--accept-terms", "--from", source]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)


def noto():
    """JMA's report of 2024 as a relay gives it, and the list that places its stations. Both are real."""
    formats = REAL_EVENTS.parent / "formats"
    return formats / "p2pquake-2024-noto.json", formats / "jma-stations.json"
