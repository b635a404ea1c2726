"""Synthetic events, stations and grids, and a real server to post them to."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import httpx
import numpy as np
import rasterio
from rasterio.transform import from_bounds

EVENT = {"id": "synthetic", "lat": 35.0, "lon": 135.0, "depth_km": 10, "mw": 6.8, "type": "crustal"}
BBOX = [134.8, 34.9, 135.2, 35.1]
PLANE = {"length_km": 30, "width_km": 14, "strike": 40, "dip": 60}
# Invented events stand on invented ground, whatever really lies there.
NO_GEOGRAPHY = {"mask_sea": False, "builtin_soil": False}


def body(stations=(), event=None, sites=(), **options):
    return {
        "event": EVENT | (event or {}),
        "stations": list(stations),
        "sites": list(sites),
        "options": {"bbox": BBOX, "method": "sawada2008"} | NO_GEOGRAPHY | options,
    }


def station(name="A", lat=35.02, lon=135.03, **values):
    return {"id": name, "lat": lat, "lon": lon} | values


def clustered_stations(count, lon=135.0, lat=35.0, spread=0.8, seed=0):
    """Half are spread evenly, and half crowd into three towns."""
    random = np.random.default_rng(seed)
    offsets = random.uniform(-spread, spread, (count, 2))
    towns = random.uniform(-spread / 4, spread / 4, (3, 2))
    offsets[::2] = towns[random.integers(3, size=len(offsets[::2]))] + offsets[::2] * 0.04
    stations = []
    for number, (east, north) in enumerate(offsets):
        pgv = 500 / (12 + 100 * np.hypot(east, north)) * 10 ** random.normal(0, 0.15)
        stations.append(
            station(
                f"S{number}",
                lat + north,
                (lon + east + 180) % 360 - 180,
                pgv=pgv,
                pga=9 * pgv * 10 ** random.normal(0, 0.1),
                si=1.1 * pgv,
                intensity=2.5 + 1.85 * np.log10(pgv) + random.normal(0, 0.1),
                avs30=random.uniform(200, 700),
            )
        )
    return stations


def write_grid(path, values, bounds, crs="EPSG:4326", nodata=np.nan, tiled=False, **tags):
    values = np.asarray(values)
    values = values.astype("float32") if values.dtype.kind == "f" else values.astype("int16")
    height, width = values.shape
    transform = from_bounds(*bounds, width, height)
    profile = {"width": width, "height": height, "count": 1, "dtype": values.dtype, "nodata": nodata}
    profile |= {"tiled": True, "compress": "deflate"} if tiled else {}
    with rasterio.open(path, "w", driver="GTiff", crs=crs, transform=transform, **profile) as raster:
        raster.write(values, 1)
        raster.update_tags(**tags)
    return path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running_service(folder, **variables):
    """`yuremap serve` on loopback. Yields its URL."""
    port = free_port()
    url, command = f"http://127.0.0.1:{port}", [sys.executable, "-m", "yuremap", "serve", "--port", str(port)]
    with (folder / "service.log").open("ab") as log:
        process = subprocess.Popen(command, cwd=folder, env=os.environ | variables, stdout=log, stderr=log)
    try:
        for _ in range(600):
            assert process.poll() is None, (folder / "service.log").read_text()
            try:
                httpx.get(f"{url}/healthz")
                break
            except httpx.TransportError:
                time.sleep(0.05)
        yield url
    finally:
        process.kill()
        process.wait()
