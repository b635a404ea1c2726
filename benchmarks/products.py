"""Tiles, site lists and exports over HTTP, each beside the plainest way to get the same thing.

Usage: python benchmarks/products.py [EVENT], where EVENT names a request in events/ (docs/benchmarks.md).
"""

import json
import math
import os
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import httpx
import numpy as np
import workloads

from synthetic import running_service

POINTS = 100_000
EXPORTS = ("pgv.tif", "contours.geojson", "map.gpkg", "map.nc", "mesh.csv", "grid.xml", "map.png")


def seconds(call, *arguments, **options):
    started = time.perf_counter()
    call(*arguments, **options).raise_for_status()
    return time.perf_counter() - started


def tiles_over(bbox, zoom):
    west, east = (int((lon + 180) / 360 * 2**zoom) for lon in bbox[::2])
    south, north = (
        int((1 - math.asinh(math.tan(math.radians(y))) / math.pi) * 2 ** (zoom - 1)) for y in bbox[1::2]
    )
    every = [f"{zoom}/{x}/{y}" for x in range(west, east + 1) for y in range(north, south + 1)]
    return np.random.default_rng(0).permutation(every)[:25]


def measure(client, request):
    started, version = time.perf_counter(), "/v1/events/benchmark/versions/1"
    client.put("/v1/events/benchmark", json=request).raise_for_status()
    while (document := client.get(version).json())["status"] != "done":
        assert document["status"] != "failed", document["reason"]
        time.sleep(0.05)
    mapped, bbox = time.perf_counter() - started, document["summary"]["bbox"]
    print(f"{document['stations_used']} stations, bbox {np.round(bbox, 2)}, mapped in {mapped:.2f} s")

    tiles = [tile for zoom in range(4, 14) for tile in tiles_over(bbox, zoom)]
    first = [1000 * seconds(client.get, f"{version}/tiles/intensity/{tile}.png") for tile in tiles]
    floor = median(1000 * seconds(client.get, "/v1/events/benchmark") for _ in range(50))
    print(
        f"{len(tiles)} tiles, each asked for once: median {median(first):.1f} ms, 95th percentile "
        f"{np.percentile(first, 95):.1f} ms; {median(first) / floor:.1f} times an event's JSON"
    )

    spots = np.random.default_rng(0).uniform(bbox[:2], bbox[2:], (POINTS, 2)).round(6).tolist()
    table = "id,name,lat,lon\n" + "".join(f"{n},施設{n},{y},{x}\n" for n, (x, y) in enumerate(spots))
    features = [{"type": "Feature", "geometry": {"type": "Point", "coordinates": spot}} for spot in spots]
    points = json.dumps({"type": "FeatureCollection", "features": features})
    sites = json.dumps(request | {"sites": [{"lon": x, "lat": y} for x, y in spots]})
    plain = seconds(client.post, "/v1/estimates", content=sites)
    for label, content, form in (("CSV", table, "json"), ("CSV", table, "csv"), ("GeoJSON", points, "json")):
        url = f"{version}/exposure?format={form}"
        taken = median(seconds(client.post, url, content=content) for _ in range(3))
        print(f"{POINTS:,} points, {label} to {form}: {taken:.2f} s; {taken / plain:.2f} times /v1/estimates")
    print(f"a click: {seconds(client.get, f'{version}/point?lon={spots[0][0]}&lat={spots[0][1]}'):.2f} s")
    for name in EXPORTS:
        taken = seconds(client.head, f"{version}/{name}")
        print(f"{name}: {taken:.2f} s the first time; {taken / mapped:.1f} times the map")


def main():
    path = workloads.REAL_EVENTS / f"{sys.argv[1] if len(sys.argv) > 1 else '2016-kumamoto'}.json"
    if path.exists() or len(sys.argv) > 1:
        request = json.loads(path.read_text(encoding="utf-8"))
    else:
        request = workloads.synthetic_request(workloads._CRUSTAL, 300, workloads.KUMAMOTO_BBOX)
    with TemporaryDirectory() as folder:
        variables = {"YUREMAP_DATA_DIR": f"{folder}/data", "YUREMAP_GRIDS_DIR": f"{folder}/grids"}
        with (
            running_service(Path(folder), **variables) as url,
            httpx.Client(base_url=url, timeout=600) as client,
        ):
            measure(client, request)
    print(f"load average {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")


if __name__ == "__main__":
    main()
