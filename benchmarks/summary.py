"""Times what the summary adds to the map of Noto 2024. Usage: summary.py DATA_FOLDER"""

import json
import os
import statistics
import sys
import threading
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely
import workloads
from fastapi.testclient import TestClient

from yuremap.geography.municipalities import NOWHERE, load_municipalities
from yuremap.geography.population import packed_part, population_folder
from yuremap.model.assets import People
from yuremap.service.app import create_app
from yuremap.service.jobs import compute
from yuremap.settings import Settings

ROUNDS = 4
# About the share of Japan's 1 km meshes where anyone lives.
INHABITED = 0.47


def install_synthetic_census(data_dir):
    """A part for each first-level mesh, as the national census has."""
    areas, random = load_municipalities(data_dir), np.random.default_rng(0)
    across, down = (axis.ravel() + 0.5 for axis in np.meshgrid(np.arange(80), np.arange(80)))
    for row, column in np.ndindex(33, 24):
        west, south = 122 + column, (36 + row) / 1.5
        lon, lat = west + across / 80, south + down / 120
        kept = (areas.at(lon, lat) != NOWHERE) & (random.random(len(lon)) < INHABITED)
        if kept.any():
            sizes = (np.full(kept.sum(), value) for value in (1 / 80, 1 / 120, 700.0))
            cells, box = (
                People(lon[kept], lat[kept], *sizes),
                shapely.box(west, south, west + 1, south + 2 / 3),
            )
            path = population_folder(data_dir) / f"{36 + row}{22 + column}.npz"
            path.write_bytes(packed_part(cells, box, "Synthetic"))


def measure(label, client, event_id):
    timings, summarise = [], compute._summarise

    def timed(*arguments):
        started, worked = time.perf_counter(), time.process_time()
        summary = summarise(*arguments)
        assert summary is not None
        timings.append((time.perf_counter() - started, time.process_time() - worked))
        return summary

    compute._summarise = timed
    for _ in range(ROUNDS):
        client.post(f"/v1/events/{event_id}/recompute").raise_for_status()
        compute.run_next(client.app.state.background.store, threading.Event())
    compute._summarise = summarise
    elapsed, cpu = (statistics.median(each[1:]) for each in zip(*timings, strict=True))
    print(
        f"{label}: {elapsed:.2f} s ({cpu:.2f} s of CPU); first {timings[0][0]:.2f} s ({timings[0][1]:.2f} s)"
    )


def main(data):
    with TemporaryDirectory() as folder:
        workloads.set_up_japan(data, folder)
        settings = Settings(data_dir=Path(folder, "data"), grids_dir=Path(folder, "grids"), job_threads=0)
        with TestClient(create_app(settings)) as client:
            reports = json.loads((data / "formats/p2pquake-2024-noto.json").read_text(encoding="utf-8"))
            client.post("/v1/triggers", json=reports).raise_for_status()
            events = client.get("/v1/events").json()["events"]
            main_shock = max(events, key=lambda event: event["event"]["mj"])["id"]
            for event in events:
                if event["id"] != main_shock:
                    client.delete(event["links"]["self"])
            measure("Tokyo's census", client, main_shock)
            install_synthetic_census(settings.data_dir)
            measure("A synthetic census of all Japan", client, main_shock)
    print(f"load {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
