"""Prints the table of splits in docs/accuracy.md. Usage: python benchmarks/splits.py DATA_FOLDER [filters]

Each earthquake is fitted to the stations that a split gives, and estimated at those that it hides, on their
own AVS30. Errors are pooled within an earthquake, and earthquakes are averaged within a group.
"""

import argparse
import csv
import json
import os
import tempfile
from collections import defaultdict
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from yuremap import workflow
from yuremap.model.measures import MEASURES
from yuremap.model.request import Request, parse
from yuremap.settings import Settings

GROUPS = ("moderate", "large", "deep", "pgv", "world")
SPLITS = ("dense", "ten", "blackout", "none")


def errors_and_sigmas(request, measure, draws, settings):
    """Estimate less record at the hidden stations of every draw, and the sigma claimed there."""
    errors, sigmas = [], []
    for draw in draws:
        given, hidden = (tuple(request.stations[index] for index in draw[key]) for key in ("given", "hidden"))
        rows = [(each.lon, each.lat, each.avs30, each.measurements[measure]) for each in hidden]
        lon, lat, avs30, recorded = np.array(rows, float).T
        with workflow.open_shaking(request.model_copy(update={"stations": given}), settings) as shaking:
            bands = shaking.at(shaking.locate.on_ground(lon, lat, avs30))
        errors.append(MEASURES[measure].to_level(bands[measure]) - MEASURES[measure].to_level(recorded))
        sigmas.append(bands[MEASURES[measure].sigma_name])
    return np.concatenate(errors), np.concatenate(sigmas)


def scores(errors, sigmas):
    return np.sqrt(np.mean(errors**2)), errors.mean(), np.mean(np.abs(errors) <= 1.645 * sigmas)


def load(folder, event, options, withhold_fault=False):
    case = json.loads((folder / "splits" / f"{event}.json").read_text())
    body = case["request"] | {"options": {"measures": [case["measure"]]} | options}
    if withhold_fault:
        body["event"].pop("fault", None)
    return parse(Request, body), case["measure"], case["splits"]


def row(name, split, rmse, bias, coverage, release_1, shakemap, prototype):
    ratios = (
        "" if np.isnan(ratio) else f"{ratio:.3f}"
        for ratio in (rmse / release_1, rmse / shakemap, prototype / release_1)
    )
    cells = name, split, f"{rmse:.3f}", *ratios, f"{bias:+.3f}", f"{coverage:.1%}"
    print("| " + " | ".join(cells) + " |", flush=True)


def main(asked, settings):
    with (asked.folder / "splits" / "scores.csv").open() as file:
        others = {(line["group"], line["event"], line["split"]): line for line in csv.DictReader(file)}
    print("| Group | Split | RMSE | Over release 1 | Over ShakeMap | Prototype | Bias | In 90 % |")
    for group in asked.groups:
        events = dict.fromkeys(event for its_group, event, _ in others if its_group == group)
        by_split = defaultdict(list)
        for event in events:
            if asked.events and not any(part in event for part in asked.events):
                continue
            request, measure, splits = load(asked.folder, event, asked.options, asked.withhold_fault)
            for split in asked.splits:
                known = others[group, event, split]
                figures = [
                    *scores(*errors_and_sigmas(request, measure, splits[split], settings)),
                    *(float(known[name] or "nan") for name in ("release_1", "shakemap", "prototype")),
                ]
                by_split[split].append(figures)
                if asked.each:
                    row(event, split, *figures)
        for split, figures in by_split.items():
            row(group, split, *np.mean(figures, axis=0))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--groups", nargs="+", choices=GROUPS, default=GROUPS)
    parser.add_argument("--splits", nargs="+", choices=SPLITS, default=SPLITS, help="dense costs the most")
    parser.add_argument("--events", nargs="+", help="parts of their names")
    parser.add_argument("--each", action="store_true", help="also print each earthquake")
    parser.add_argument("--options", type=json.loads, default={}, help='as JSON: {"gmpe": "ikemoto_2008"}')
    parser.add_argument("--withhold-fault", action="store_true")
    with tempfile.TemporaryDirectory() as empty:
        main(parser.parse_args(), Settings(data_dir=Path(empty)))
