"""Yuremap and PyKrige side by side, the time by stage, peak memory, and how both grow.

Usage: python benchmarks/speed.py [--quick] [--grids FOLDER]. It needs the `test` extra, on Linux or macOS.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import httpx
import numpy as np
import workloads
from pykrige.ok import OrdinaryKriging

from synthetic import running_service
from yuremap import workflow
from yuremap.model.frame import Frame
from yuremap.model.lattice import Lattice
from yuremap.model.request import Request
from yuremap.settings import load_settings

# A child's peak memory starts at its parent's, so a small launcher stands between.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, capture_output=True)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - start, peak / 1e6)
"""


def seconds(work, repeats):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


def pykrige_seconds(request):
    """Ordinary kriging of two measures on the same cells with the C back end, and nothing else."""
    frame, stations = Frame(request["event"]["lon"], request["event"]["lat"]), request["stations"]
    x, y = frame.project([s["lon"] for s in stations], [s["lat"] for s in stations])
    lattice = Lattice.covering(request["options"]["bbox"], 250)
    (west, east), (south, north) = frame.project(lattice.bounds[::2], lattice.bounds[1::2])
    axes = np.linspace(west, east, lattice.width), np.linspace(south, north, lattice.height)
    log_pgv, model = np.log10([s["pgv"] for s in stations]), {"psill": 1.0, "range": 60.0, "nugget": 0.0}

    def both():
        for values in (log_pgv, 2.3 + 2.01 * log_pgv):
            OrdinaryKriging(x, y, values, "exponential", model).execute("grid", *axes, backend="C")

    return seconds(both, 3)


def service_seconds(request, scratch, grids):
    with running_service(scratch, YUREMAP_GRIDS_DIR=str(grids)) as url, httpx.Client(timeout=60) as client:

        def post():
            client.post(f"{url}/v1/maps", json=request).raise_for_status()

        seconds(post, 3)
        return seconds(post, 15)


def warm_seconds(body, scratch, grids, repeats):
    request, settings = Request.model_validate(body), load_settings(grids)
    return seconds(lambda: workflow.write_map(request, scratch / "map.tif", settings), repeats)


def print_stages(body, scratch, grids):
    request, settings = Request.model_validate(body), load_settings(grids)

    def run(take_tiles):
        with workflow.open_map(request, settings) as shaking_map:
            for _ in shaking_map.tiles() if take_tiles else ():
                pass

    fit, tiles = seconds(lambda: run(False), 9), seconds(lambda: run(True), 9)
    whole = warm_seconds(body, scratch, grids, 9)
    print(f"Stages: fit {fit:.3f} s, cells {tiles - fit:.3f} s, writing {whole - tiles:.3f} s more")


def cold(*arguments):
    """Seconds and peak MB of one run of the command."""
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, "-m", "yuremap", *map(str, arguments)]
    return tuple(map(float, subprocess.run(command, check=True, capture_output=True).stdout.split()))


def cold_map(label, request, scratch, grids):
    (scratch / "request.json").write_text(json.dumps(request))
    taken, peak = cold("map", scratch / "request.json", "-o", scratch / "map.tif", "--grids-dir", grids)
    cells = Lattice.covering(request["options"]["bbox"], request["options"].get("resolution_m", 250)).cells
    print(f"{label}: {len(request['stations']):,} stations, {cells:,} cells, {taken:.2f} s, {peak:.0f} MB")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only the comparison with PyKrige")
    parser.add_argument("--grids", type=Path, help="also run the comparison on the grids in this folder")
    arguments = parser.parse_args()
    with TemporaryDirectory() as name:
        scratch, request = Path(name), workloads.kumamoto()
        grids = workloads.write_full_grids(scratch / "grids")
        print(
            "Records:",
            "SYNTHETIC" if request["event"].get("synthetic") else "real",
            "- full grids: SYNTHETIC",
        )
        theirs = pykrige_seconds(request)
        print(f"PyKrige: {theirs:.2f} s")
        for label, folder in (("full grid", grids), ("given grids", arguments.grids)):
            if folder is not None:
                ours = service_seconds(request, scratch, folder.resolve())
                print(f"Warm service, {label}: {ours:.3f} s, {theirs / ours:.1f} times as fast")
        print_stages(request, scratch, grids)
        if arguments.quick:
            return
        print(f"yuremap --help: {median(cold('--help')[0] for _ in range(5)):.2f} s")
        cold_map("Cold", request, scratch, grids)
        cold_map("Tohoku", workloads.tohoku(), scratch, grids)
        small = workloads.kumamoto(resolution_m=50, bbox=[130.2, 32.2, 131.3, 33.384])
        large = workloads.kumamoto(resolution_m=50, bbox=[129.1, 31.1, 132.6, 34.821])
        cold_map("50 m", large, scratch, grids)
        growth = warm_seconds(large, scratch, grids, 1) / warm_seconds(small, scratch, grids, 3)
        print(f"Ten times the cells takes {growth:.1f} times as long, start-up aside")
        for count in (500, 2000, 5000, load_settings().max_stations):
            cold_map("SYNTHETIC network", workloads.tohoku(count), scratch, grids)


if __name__ == "__main__":
    main()
