"""How much later than its bare map Noto 2024's summary and alert come, counted from a trigger.

Usage: python benchmarks/alert_latency.py DATA_FOLDER. The alert goes to a receiver on loopback.
"""

import json
import os
import queue
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import httpx
import workloads

from service.rig import http_server, until
from synthetic import running_service

ROUNDS = 5
# For the fit to be stored, which follows the alert.
REST_S = 2


def main(data):
    reports = json.loads((data / "formats/p2pquake-2024-noto.json").read_text(encoding="utf-8"))
    report, alerts, rounds = max(reports, key=lambda each: len(each["points"])), queue.Queue(), []

    def receive(path, headers, body):
        alerts.put(time.perf_counter())
        return 200, {}, b""

    with TemporaryDirectory() as name, http_server(receive) as receiver:
        workloads.set_up_japan(data, name)
        with (
            running_service(Path(name), YUREMAP_ALERT_URLS=receiver.replace("http", "json")) as url,
            httpx.Client(base_url=url, timeout=120) as client,
        ):
            for _ in range(ROUNDS + 1):
                start = time.perf_counter()
                client.post("/v1/maps", json=report).raise_for_status()
                mapped = time.perf_counter()
                (receipt,) = client.post("/v1/triggers", json=report).raise_for_status().json()["reports"]
                event = f"/v1/events/{receipt['event_id']}"
                until(lambda event=event: client.get(f"{event}/versions/1/summary.json").status_code == 200)
                summarised = time.perf_counter()
                rounds.append((mapped - start, summarised - mapped, alerts.get(timeout=120) - mapped))
                time.sleep(REST_S)
                client.delete(event).raise_for_status()
    alone, *later = map(median, zip(*rounds[1:], strict=True))
    print(f"The map alone: {alone:.2f} s, at load {os.getloadavg()[0]:.1f}")
    for label, seconds in zip(("The summary", "The alert, with its picture"), later, strict=True):
        print(f"{label}: {seconds - alone:.2f} s later, {seconds / alone:.2f} times as long")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
