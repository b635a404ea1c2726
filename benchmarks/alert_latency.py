"""How much later than its bare map Noto 2024's summary and alert come, counted from a trigger.

Usage: python benchmarks/alert_latency.py DATA_FOLDER. The alert goes to a receiver on loopback. So does a
webhook, on which the summary is fetched, since polling for it would slow what is measured.
"""

import base64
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

from service.rig import http_server
from synthetic import running_service

ROUNDS = 5
# For the fit to be stored, which follows the alert.
REST_S = 2


def main(data):
    reports = json.loads((data / "formats/p2pquake-2024-noto.json").read_text(encoding="utf-8"))
    report, rounds = max(reports, key=lambda each: len(each["points"])), []
    arrivals = {"/alert": queue.Queue(), "/notice": queue.Queue()}

    def receive(path, headers, body):
        if path == "/alert" or json.loads(body)["type"] == "version.done":
            arrivals[path].put(time.perf_counter())
        return 200, {}, b""

    with TemporaryDirectory() as name, http_server(receive) as receiver:
        workloads.set_up_japan(data, name)
        settings = {
            "YUREMAP_ALERT_URLS": f"{receiver.replace('http', 'json')}/alert",
            "YUREMAP_WEBHOOK_URLS": f"{receiver}/notice",
            "YUREMAP_WEBHOOK_SECRET": f"whsec_{base64.b64encode(os.urandom(32)).decode()}",
        }
        with (
            running_service(Path(name), **settings) as url,
            httpx.Client(base_url=url, timeout=120) as client,
        ):
            for _ in range(ROUNDS + 1):
                start = time.perf_counter()
                client.post("/v1/maps", json=report).raise_for_status()
                mapped = time.perf_counter()
                (receipt,) = client.post("/v1/triggers", json=report).raise_for_status().json()["reports"]
                event = f"/v1/events/{receipt['event_id']}"
                arrivals["/notice"].get(timeout=120)
                client.get(f"{event}/versions/1/summary.json").raise_for_status()
                summarised = time.perf_counter()
                alerted = arrivals["/alert"].get(timeout=120)
                rounds.append((mapped - start, summarised - mapped, alerted - mapped))
                time.sleep(REST_S)
                client.delete(event).raise_for_status()
    alone, *later = map(median, zip(*rounds[1:], strict=True))
    print(f"The map alone: {alone:.2f} s, at load {os.getloadavg()[0]:.1f}")
    for label, seconds in zip(("The summary", "The alert, with its picture"), later, strict=True):
        print(f"{label}: {seconds - alone:.2f} s later, {seconds / alone:.2f} times as long")
    print(f"The first alert since the start: {rounds[0][2] - alone:.2f} s later")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
