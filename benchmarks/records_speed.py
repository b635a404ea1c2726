"""Time `yuremap measure` on synthetic K-NET records of 120 s, against ObsPy only reading the same files.

python benchmarks/records_speed.py [COUNT]
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import obspy

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from synthetic_records import shaking, write_knet

SAMPLED_FILES = 60


def main(count: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "records"
        for number in range(count):
            write_knet(folder, shaking(number, seconds=120), f"S{number:05}", lat=35 + number / 1000)
        command = [sys.executable, "-m", "yuremap", "measure", str(folder), "-o", f"{scratch}/stations.csv"]
        start = time.perf_counter()
        subprocess.run(command, check=True)
        seconds = time.perf_counter() - start
        files, start = sorted(folder.iterdir())[:SAMPLED_FILES], time.perf_counter()
        for file in files:
            obspy.read(str(file), format="KNET")
        baseline = (time.perf_counter() - start) / len(files) * 3 * count
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"{count:,} records: {seconds:.1f} s and {megabytes:.0f} MiB")
    print(f"{seconds / baseline:.2f} times ObsPy's reading alone")
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
