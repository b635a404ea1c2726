"""The times in docs/performance.md: `python benchmarks/ground_speed.py DATA_FOLDER/ground`."""

import os
import subprocess
import sys
import time
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import rasterio

HEADER = "# SYNTHETIC\n# CODE, JCODE, AVS, ARV, AVS_EB, AVS_REF\n"
# First-level meshes from Yonaguni to Minamitorishima and Etorofu, so that the grid has Japan's extent.
MESHES = [3622, 3653, 3036, 6848] + [
    100 * (48 + row) + 30 + row // 2 + k for row in range(19) for k in range(3)
]


def write_synthetic_jshis(path):
    """6.2 million rows. Returns some cells' centres with their AVS30."""
    north, east = np.divmod(np.arange(320 * 320), 320)
    tail = north // 40 * 10**5 + east // 40 * 10**4 + north // 4 % 10 * 1000 + east // 4 % 10 * 100
    tail += (north // 2 % 2 * 2 + east // 2 % 2 + 1) * 10 + north % 2 * 2 + east % 2 + 1
    random, probes = np.random.default_rng(0), []
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        file = archive.open("synthetic.csv", "w")
        file.write(HEADER.encode())
        for mesh in MESHES:
            avs30 = random.uniform(100, 900, len(tail)).round(1)
            rows = zip((mesh * 10**6 + tail).tolist(), avs30.tolist(), strict=True)
            file.write("".join(f"{code}, 15, {v:6.1f}, 1.0000,      -, 0\n" for code, v in rows).encode())
            for at in random.integers(len(tail), size=10):
                lon, lat = (
                    mesh % 100 + 100 + (east[at] + 0.5) / 320,
                    mesh // 100 / 1.5 + (north[at] + 0.5) / 480,
                )
                probes.append((lon, lat, avs30[at]))
        file.close()
    return np.array(probes)


def timed(label, *arguments):
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, label
    seconds = time.perf_counter() - start
    print(f"{label:34} {seconds:5.1f} s {usage.ru_maxrss / 1024:5.0f} MiB  load {os.getloadavg()[0]:.1f}")
    return seconds


def main(data, folder):
    os.environ["YUREMAP_GRIDS_DIR"] = str(folder)
    build = ["-m", "yuremap", "grid", "build", "--elevation", data / "elevation-1km.csv", "--name", "g"]
    timed("Fukui city, 50 m", *build, data / "boreholes-fukui-city", "--resolution", 50)
    timed("Tokyo Bay, 50 m", *build, data / "spt-tokyo-bay.csv", "--resolution", 50)
    timed(
        "Tokyo Bay, 50 m, as printed", *build, data / "spt-tokyo-bay.csv", "--resolution", 50, "--as-printed"
    )
    timed("Japan from terrain, 250 m", *build)
    probes = write_synthetic_jshis(source := folder / "synthetic.zip")
    seconds = timed(
        f"J-SHIS, {len(MESHES) * 320**2:,} rows", "-m", "yuremap", "grid", "import", source, "--name", "j"
    )
    parsing = timed(
        "pandas reading the same file", "-c", f"import pandas; pandas.read_csv({str(source)!r}, skiprows=1)"
    )
    with rasterio.open(folder / "j.tif") as grid:
        right = np.isclose([value[0] for value in grid.sample(probes[:, :2])], probes[:, 2]).sum()
    print(f"import / reading: {seconds / parsing:.1f}; {right} of {len(probes)} probed cells are right")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))
