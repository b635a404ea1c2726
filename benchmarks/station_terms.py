"""Prints the figures of docs/station-terms.md. Usage: python benchmarks/station_terms.py DATA_FOLDER"""

import json
import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

import numpy as np

import yuremap
from scoring import EVENTS, five_fold
from yuremap.formats.files.reading import Reading
from yuremap.formats.request.past_events import read_past_events
from yuremap.grids.folder import GridStack
from yuremap.settings import load_settings
from yuremap.shaking.adaptive import with_terms
from yuremap.shaking.history import station_means
from yuremap.shaking.learning.archive import build_archive
from yuremap.shaking.learning.learn import learn
from yuremap.shaking.learning.station_terms import separate
from yuremap.term_sets import TermSets

PUBLISHED = {"gmpe": "si_midorikawa_1999"}


def past_events(folder, year):
    tables = (folder / "history" / name for name in ("events.csv", "observations.csv"))
    return list(read_past_events(*tables, [year] if year else [], Reading(), load_settings(), []))


def learned(events, hidden=()):
    """Learns from scratch without the hidden stations, and gives the option that applies the set."""
    ids = {site["id"] for site in hidden}
    others = (e.model_copy(update={"stations": [s for s in e.stations if s.id not in ids]}) for e in events)
    terms, _ = TermSets(load_settings().data_dir).save(learn(others, GridStack([]), None, [])[0], "past")
    return {"station_terms": terms.label} | PUBLISHED


def free_shares(request, options):
    """The share of a term that holds in weak and strong shaking, under a wide prior with no decline in it."""
    with patch.multiple(with_terms, _SHARE=np.array([1.0, 0.0]), _SHARE_SIGMA=np.ones(2)):
        return yuremap.estimate(request, **options)["fit"]["intensity"]["term_shares"]


def term_against_residual(request, options):
    """For each known station: the shaking expected there, its term, and its residual with no terms."""
    plain, known = (yuremap.estimate(request, **chosen)["stations"] for chosen in (PUBLISHED, options))
    return [
        (expected := s["leave_one_out"]["intensity"], term, s["observed"]["intensity"] - expected, s["avs30"])
        for s, with_term in zip(plain, known, strict=True)
        if (term := (with_term["term"] or {}).get("intensity")) is not None
    ]


def print_strong_shaking(rows):
    expected, term, residual, avs30 = np.array(rows).T
    groups = {
        "under 3": expected < 3,
        "3 to 4": (expected >= 3) & (expected < 4),
        "4 and over": expected >= 4,
    }
    groups["4 and over, AVS30 under 300"] = (expected >= 4) & (avs30 < 300)
    for label, group in groups.items():
        (slope, _), covariance = np.polyfit(term[group], residual[group], 1, cov=True)
        print(f"| {label} | {group.sum()} | {slope:.2f} ± {covariance[0, 0] ** 0.5:.2f} |")


def print_cut(events):
    archive = build_archive(events, GridStack([]), [])
    stations, size = archive.records["intensity"].station, len(archive.stations)
    (allowed, counts), (plain, _) = (
        station_means(stations, separate("intensity", archive, allow).residuals, size)
        for allow in (True, False)
    )
    order = np.flatnonzero(counts >= 10)[np.argsort((allowed + plain)[counts >= 10])]
    shift, tenth = (plain - allowed)[order], len(order) // 10
    print(f"Ignoring the cut lifts the quietest tenth by {shift[:tenth].mean() - shift[-tenth:].mean():.3f}")


def main(folder):
    rows = []
    print("No terms; with terms, and coverage; hidden stations' history withheld, and coverage; shares")
    for name in (name for name, measure in EVENTS.items() if measure == "intensity"):
        request, events = (
            json.loads((folder / "events" / f"{name}.json").read_text()),
            past_events(folder, name[:4]),
        )
        options = learned(events)
        plain, known = (
            five_fold(request, "intensity", **PUBLISHED),
            five_fold(request, "intensity", **options),
        )
        unknown = five_fold(
            request, "intensity", options_for=lambda sites, events=events: learned(events, sites)
        )
        shares = free_shares(request, options)
        scores = " | ".join(f"{score.rmse:.3f} | {score.coverage:.1%}" for score in (known, unknown))
        print(f"| {name} | {plain.rmse:.3f} | {scores} | {shares} |", flush=True)
        bare, both = (
            five_fold(request, "intensity", station_terms=s) for s in (None, options["station_terms"])
        )
        print(f"With yuremap_japan: {bare.rmse:.3f}; and terms: {both.rmse:.3f}, {both.coverage:.1%}")
        rows += term_against_residual(request, options)
    print("The slope of the residual on the term, by expected intensity")
    print_strong_shaking(rows)
    print_cut(past_events(folder, None))


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        os.environ["YUREMAP_DATA_DIR"] = scratch
        main(Path(sys.argv[1]))
