"""Prints the figures in docs/abroad.md. Usage: python benchmarks/felt_reports.py DATA_FOLDER"""

import os
import sys
import tempfile
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from yuremap import workflow
from yuremap.formats.request.assemble import read_request
from yuremap.model.measures.mmi import mmi_from_log_pgv
from yuremap.model.station import Station
from yuremap.settings import Settings


def log_pgv(request, stations, settings):
    lon, lat = np.array([(each.lon, each.lat) for each in stations]).T
    with workflow.open_shaking(request, settings) as shaking:
        return np.log10(shaking.at(shaking.locate.on_ground(lon, lat, np.full(len(lon), 400.0)))["pgv"])


def synthetic_recovery(request, count, settings):
    """Reports of shaking twice the trend's, with Worden's scatter, around the real reports' places."""
    random, bare = np.random.default_rng(0), request.model_copy(update={"stations": (), "felt_stations": ()})
    around = np.array([(each.lon, each.lat) for each in request.felt_stations])
    points = random.choice(around, count) + random.normal(0, 0.03, (count, 2))
    places = [Station(lon=lon, lat=lat) for lon, lat in points.tolist()]
    trend = log_pgv(bare, places, settings)
    felt = mmi_from_log_pgv(trend + np.log10(2)) + random.normal(0, 0.63, count)
    reports = tuple(
        each.model_copy(update={"mmi": mmi}) for each, mmi in zip(places, felt.tolist(), strict=True)
    )
    started = time.perf_counter()
    gain = log_pgv(bare.model_copy(update={"felt_stations": reports}), places[:300], settings) - trend[:300]
    seconds = time.perf_counter() - started
    print(f"{count:,} synthetic reports: a factor of {10 ** gain.mean():.2f}, in {seconds:.2f} s")


def main(folder, settings):
    for used in (False, True):
        request = read_request([folder], {"measures": ["pgv"], "felt_reports": used}, settings)
        trial = next(each for each in workflow.validate(request, settings)[0] if each.scheme == "five-fold")
        held = [each for each in request.stations if each.pgv]
        alone = log_pgv(request.model_copy(update={"stations": ()}), held, settings)
        errors = alone - np.log10([each.pgv for each in held])
        print(
            f"felt_reports {used}: five-fold {trial.scores()['rmse']:.4f};",
            f"with no instruments {np.sqrt(np.mean(errors**2)):.3f}, bias {errors.mean():+.3f}",
        )
    for count in (500, 20_000):
        synthetic_recovery(request, count, settings)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as empty:
        main(Path(sys.argv[1]) / "formats" / "shakemap-northridge", Settings(data_dir=Path(empty)))
