"""Prints the found faults of docs/accuracy.md. Usage: python benchmarks/fault_search.py DATA_FOLDER"""

import json
import os
import sys
import tempfile
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from splits import errors_and_sigmas, load

from yuremap import workflow
from yuremap.model.request import Request, parse
from yuremap.model.source import resolve_source
from yuremap.settings import Settings

# The long axis of each published fault. Noto's is only a sketch, and Iburi's is too deep to show.
STRIKES = {"2016-kumamoto": 56, "2010-darfield": 103, "2023-turkey": 44, "2024-noto": 52}
STRIKES |= {"2018-iburi-pgv": None, "2018-iburi": None}
NEAR_KM = 30


def case(folder, name):
    if name != "2024-noto":
        return load(folder, name, {})[:2]
    body = json.loads((folder / "source" / f"{name}.json").read_text())
    return parse(Request, body | {"options": {"measures": ["intensity"]}}), "intensity"


def main(folder, settings):
    print(
        "| Earthquake | Long axis | Strike found | Length | RMSE near: no search | Search | Change | Adds |"
    )
    for name, strike in STRIKES.items():
        request, measure = case(folder, name)
        source, rows = resolve_source(request.event, []), np.arange(len(request.stations))
        lon, lat = np.array([(station.lon, station.lat) for station in request.stations]).T
        near = source.rupture.distance(*source.frame.project(lon, lat)) <= NEAR_KM
        folds = [{"given": rows[rows % 5 != k], "hidden": rows[near & (rows % 5 == k)]} for k in range(5)]
        folds = [fold for fold in folds if len(fold["hidden"])]
        rmse, seconds = [], []
        for search in (False, True):
            withheld = {
                "event": request.event.model_copy(update={"fault": ()}),
                "options": request.options.model_copy(update={"infer_fault": search}),
            }
            asked = request.model_copy(update=withheld)
            errors = errors_and_sigmas(asked, measure, folds, settings)[0] if strike else np.array([np.nan])
            rmse.append(np.sqrt(np.mean(errors**2)))
            start = time.process_time()
            found = workflow.estimate(asked, settings)["inferred_fault"] or {}
            seconds.append(time.process_time() - start)
        print(
            f"| {name} | {strike} | {found.get('strike')} | {found.get('length_km')} | {rmse[0]:.3f} "
            f"| {rmse[1]:.3f} | {rmse[1] / rmse[0] - 1:+.1%} | {seconds[1] - seconds[0]:.2f} s |",
            flush=True,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as empty:
        main(Path(sys.argv[1]), Settings(data_dir=Path(empty)))
