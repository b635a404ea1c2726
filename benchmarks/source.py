"""Prints the figures of docs/source.md. Usage: python benchmarks/source.py DATA_FOLDER"""

import os
import sys
import time
from functools import partial
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

import numpy as np

import yuremap
from source_cases import kiknet_errors, left_out_misfits, pgv_errors, ridgecrest
from synthetic_rupture import EVENT, correlation, density, write_records

# The rupture velocity, and the asperities' km north of the hypocentre.
ONE = ((2.4, (13,)), (1.8, (-8,)), (2.8, (5,)), (1.4, (19,)), (2.1, (-5,)))
TWO = ((1.8, (-8, 17)), (2.6, (-8, 17)))


def recovery(label, ruptures):
    rows = []
    for (velocity, asperities), seed in product(ruptures, range(2)):
        power = partial(density, asperities=asperities)
        with TemporaryDirectory() as folder:
            records = write_records(Path(folder), velocity, power=power, aftershock_s=35, seed=seed)
            result = yuremap.find_asperities({"event": EVENT}, records)
        rows.append((round(abs(result["rupture_velocity_km_s"] - velocity), 1), correlation(result, power)))
    errors, correlations = np.sort(rows, axis=0).T
    print(f"{label}: velocity errors {errors}, correlations {correlations.round(2)}")


def main(data):
    start = time.perf_counter()
    found = ridgecrest(data)
    seconds = time.perf_counter() - start
    print(f"Ridgecrest: {found.fitted.rupture_velocity} km/s, to {found.end_s} s, in {seconds:.0f} s")
    fitted, uniform = left_out_misfits(found).T
    better = f"better at {sum(fitted < uniform)} of {len(fitted)}"
    print(f"Left out: {fitted.mean():.2f}, uniform {uniform.mean():.2f}, {better}")
    recovery("One asperity", ONE)
    recovery("Two asperities", TWO)
    errors = np.array([pgv_errors(mw, km, 6).ravel() for mw in (6, 6.5, 7) for km in (10, 20, 40, 70, 100)])
    means = errors.mean(axis=1)
    print(f"PGV: means {means.min():+.2f} to {means.max():+.2f}, scatter {errors.std(axis=1).mean():.2f}")
    print(f"KiK-net: RMSE {np.sqrt(np.mean(kiknet_errors(data) ** 2)):.2f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
