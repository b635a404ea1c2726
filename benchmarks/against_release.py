"""The Kumamoto map with no site grid, by this code and by a release's, in turn. It needs Linux.

Usage: python benchmarks/against_release.py RELEASE/app
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import workloads

ROUNDS = 5
# It reads its own peak memory, since the one that getrusage gives starts at its parent's.
_CHILD = """
import json, re, time
from statistics import median
import yuremap
request, runs = json.load(open("request.json")), []
for run in range(6):
    wall, cpu = time.perf_counter(), time.process_time()
    yuremap.write_map(request, output="map.tif")
    runs.append((time.perf_counter() - wall, time.process_time() - cpu))
    if run == 0:
        first, peak = time.process_time(), re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(*map(median, zip(*runs[1:])), first, int(peak) / 1000)
"""


def measure(app, folder):
    variables = os.environ | {"PYTHONPATH": str(app), "OPENBLAS_NUM_THREADS": "1"}
    output = subprocess.check_output([sys.executable, "-c", _CHILD], cwd=folder, env=variables)
    return [float(figure) for figure in output.split()]


def main(release):
    apps = {"release": release.resolve(), "this code": workloads.ROOT / "app"}
    with TemporaryDirectory() as folder:
        Path(folder, "request.json").write_text(json.dumps(workloads.kumamoto()))
        rounds = [[measure(app, folder) for app in apps.values()] for _ in range(ROUNDS)]
    for name, (wall, cpu, first, peak) in zip(apps, np.median(rounds, axis=0), strict=True):
        print(
            f"{name:10} warm {wall:.3f} s, {cpu:.3f} s of CPU; from start {first:.2f} s of CPU, {peak:.0f} MB"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
