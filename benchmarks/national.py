"""The large jobs as ratios in one run, with the built-in ground. Each takes under a minute on idle cores.

Usage: python benchmarks/national.py noto|network|japan|subfaults. It needs Linux, and noto needs real data.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import httpx
import workloads

from synthetic import running_service

JAPAN_BBOX = [128, 30, 146, 46]
_FACTORISE = """
import sys, time, numpy as np, scipy.linalg
size = int(sys.argv[1])
matrix, times = np.asfortranarray(np.ones((size, size)) + np.eye(size)), []
for _ in range(5):
    start = time.perf_counter()
    scipy.linalg.cholesky(matrix, check_finite=False)
    times.append(time.perf_counter() - start)
print(np.median(times))
"""


def factorisation_seconds(size):
    """SciPy's float64 Cholesky, on every core."""
    variables = os.environ | {"OPENBLAS_NUM_THREADS": str(len(os.sched_getaffinity(0)))}
    return float(subprocess.check_output([sys.executable, "-c", _FACTORISE, str(size)], env=variables))


def service_usage():
    """The CPU seconds and the peak MB of this process's one child."""
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            fields = path.read_text().rpartition(")")[2].split()
            if int(fields[1]) == os.getpid():
                peak = re.search(r"VmHWM:\s*(\d+)", path.with_name("status").read_text())[1]
                return sum(map(int, fields[11:13])) / os.sysconf("SC_CLK_TCK"), int(peak) * 1024 / 1e6
    raise RuntimeError("the service has stopped")


def timed(label, url, body, repeats, between=lambda: None):
    """From the request to the last byte, after one to warm up."""
    content, runs = json.dumps(body), []
    with httpx.Client(headers={"content-type": "application/json"}, timeout=300) as client:
        for _ in range(repeats + 1):
            worked, start = service_usage()[0], time.perf_counter()
            client.post(f"{url}/v1/maps", content=content).raise_for_status()
            runs.append((time.perf_counter() - start, service_usage()[0] - worked))
            between()
    seconds, cpu = map(median, zip(*runs[1:], strict=True))
    print(f"{label}: {seconds:.2f} s, {cpu:.2f} s of CPU, peak {service_usage()[1]:.0f} MB")
    return seconds


def noto_request(folder):
    """The reports as they came, and the stations of the fullest. The register goes into the folder."""
    reports, register = workloads.noto()
    command = [sys.executable, "-m", "yuremap", "register", "import", register]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    body = json.loads(reports.read_text(encoding="utf-8"))
    return body, max(len(report["points"]) for report in body)


def main(job):
    with TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["YUREMAP_DATA_DIR"] = str(folder / "data")
        if job == "subfaults":
            with running_service(folder) as url:
                whole = timed("One plane", url, workloads.subfaults(1, 1), 5)
                cut = timed("1,000 subfaults", url, workloads.subfaults(40, 25), 5)
            print(f"{cut / whole:.1f} times as long")
            return
        if job == "noto":
            (body, count), repeats = noto_request(folder), 7
        else:
            count, repeats = 5000, 1
            body = workloads.tohoku(count, **({"bbox": JAPAN_BBOX} if job == "japan" else {}))
        # Between the maps, so that both meet the same state of the machine.
        units = []
        with running_service(folder) as url:
            label = f"{count:,} stations"
            seconds = timed(label, url, body, repeats, lambda: units.append(factorisation_seconds(count)))
        unit = median(units)
        print(f"{seconds / unit:.1f} factorisations of {unit:.3f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=["noto", "network", "japan", "subfaults"])
    main(parser.parse_args().job)
    print(f"load {os.getloadavg()[0]:.1f}")
