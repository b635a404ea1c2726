"""Times a trigger to its finished map, against POST /v1/maps. Usage: trigger_latency.py DATA_FOLDER"""

import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from synthetic import running_service

ROUNDS = 5


def measure(client, content):
    started = time.perf_counter()
    event = f"/v1/events/{client.post('/v1/triggers', content=content).json()['event_id']}"
    while client.head(f"{event}/versions/latest/map.tif").status_code != 200:
        assert time.perf_counter() - started < 120, client.get(event).text
        time.sleep(0.05)
    triggered = time.perf_counter()
    client.post("/v1/maps", content=content).raise_for_status()
    direct = time.perf_counter() - triggered
    client.delete(event)
    return triggered - started, direct


def main(data):
    cases = {
        "Kumamoto": json.dumps(json.loads((data / "events/2016-kumamoto.json").read_text())),
        "VXSE53": (data / "formats/jma-xml/32-35_06_05_100915_VXSE53.xml").read_bytes(),
    }
    with TemporaryDirectory() as folder:
        register = ["register", "import", data / "formats/jma-stations.json"]
        subprocess.run([sys.executable, "-m", "yuremap", *register], cwd=folder, check=True)
        with running_service(Path(folder)) as url, httpx.Client(base_url=url, timeout=120) as client:
            for name, content in cases.items():
                triggered, direct = zip(*(measure(client, content) for _ in range(ROUNDS)), strict=True)
                median, ratio = statistics.median(triggered), sum(triggered) / sum(direct)
                print(f"{name}: median {median:.2f} s, worst {max(triggered):.2f} s, {ratio:.2f} x /v1/maps")
    print(f"load {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
