"""Prints the tables of docs/accuracy.md. Usage: python benchmarks/accuracy.py DATA_FOLDER"""

import json
import os
import sys
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

import yuremap
from scoring import EVENTS, as_classes, corrupted, five_fold, pgv_from_intensity


def row(*cells):
    print(
        "| " + " | ".join(f"{cell:.3f}" if isinstance(cell, float) else cell for cell in cells) + " |",
        flush=True,
    )


def main(folder):
    requests = {name: json.loads((folder / "events" / f"{name}.json").read_text()) for name in EVENTS}
    clean = {name: five_fold(requests[name], measure) for name, measure in EVENTS.items()}
    published = {name: five_fold(requests[name], m, method="sawada2008") for name, m in EVENTS.items()}
    print("RMSE and coverage: adaptive, sawada2008")
    for name in EVENTS:
        new, old = clean[name], published[name]
        row(name, new.rmse, old.rmse, f"{new.coverage:.0%}", f"{old.coverage:.0%}")
    print("Rejected when clean; RMSE change with gross errors (worst of 5 draws), as classes, with no fault")
    for name, measure in EVENTS.items():
        request, stations = requests[name], requests[name]["stations"]
        rejected = sum(measure in entry["rejected_values"] for entry in yuremap.estimate(request)["stations"])
        dirty = max(five_fold(request, measure, corrupted(stations, measure, seed)).rmse for seed in range(5))
        classes = five_fold(request, measure, as_classes(stations)).rmse if measure == "intensity" else None
        point = {"event": request["event"] | {"fault": None}, "stations": stations}
        no_fault = five_fold(point, measure).rmse if "fault" in request["event"] else None
        changes = (
            f"{rmse / clean[name].rmse - 1:+.1%}" if rmse else "" for rmse in (dirty, classes, no_fault)
        )
        row(name, f"{rejected} of {len(stations)}", *changes)
    print("Iburi's PGV from its intensity stations, and from the trend: all, then over 5 km away")
    for pair in pgv_from_intensity(requests["2018-iburi"], requests["2018-iburi-pgv"]):
        row(*pair)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
