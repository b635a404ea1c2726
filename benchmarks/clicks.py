"""Clicks on Noto 2024, alone and during a new version, on a service of its own on loopback.

Usage: python benchmarks/clicks.py. The earthquake is synthetic without the data of docs/benchmarks.md.
"""

import json
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
import numpy as np
import workloads

from synthetic import running_service

NOTO = workloads.REAL_EVENTS.parent / "source" / "2024-noto.json"
EVENT = "/v1/events/clicked"
CLIENTS, ROUNDS = 20, 2
# Between one client's clicks: a quick person, and a program.
PAUSES_S = (1.0, 0.0)


def click(client, event):
    place = {"lat": event["lat"] + random.uniform(-1.5, 0), "lon": event["lon"] + random.uniform(-0.5, 1.5)}
    start = time.perf_counter()
    client.get(f"{EVENT}/versions/1/point", params=place).raise_for_status()
    return time.perf_counter() - start


def until_done(client, accepted):
    start, number = time.perf_counter(), accepted.raise_for_status().json()["version"]
    while client.get(f"{EVENT}/versions/{number}/layers.json").status_code != 200:
        assert time.perf_counter() < start + 300, "the version was not made"
        time.sleep(0.05)
    return time.perf_counter() - start


def new_version(client):
    return until_done(client, client.post(f"{EVENT}/recompute"))


def new_version_among_clicks(client, event, pause_s):
    ended = threading.Event()

    def keep_clicking(number):
        taken = []
        ended.wait(pause_s * number / CLIENTS)
        while not ended.is_set():
            taken.append(click(client, event))
            ended.wait(pause_s)
        return taken

    with ThreadPoolExecutor(CLIENTS) as pool:
        clicks = pool.map(keep_clicking, range(CLIENTS))
        try:
            seconds = new_version(client)
        finally:
            ended.set()
        return seconds, float(np.median(np.concatenate(list(clicks))))


def main():
    random.seed(0)
    request = json.loads(NOTO.read_text(encoding="utf-8")) if NOTO.exists() else workloads.tohoku(2800)
    event = request["event"] = request["event"] | {"id": "clicked"}
    with TemporaryDirectory() as name:
        with running_service(Path(name)) as url, httpx.Client(base_url=url, timeout=120) as client:
            until_done(client, client.put(EVENT, json=request))
            first, *rest = (click(client, event) * 1000 for _ in range(41))
            print(f"A click: first {first:.0f} ms, then median {np.median(rest):.0f}, worst {max(rest):.0f}")
            for pause_s in PAUSES_S:
                rounds = [
                    (new_version(client), *new_version_among_clicks(client, event, pause_s))
                    for _ in range(ROUNDS)
                ]
                alone, among, clicked = np.mean(rounds, axis=0)
                print(
                    f"A new version: {alone:.1f} s alone, and {among / alone:.2f} times that among {CLIENTS} "
                    f"clients that pause {pause_s:g} s, whose clicks take {clicked * 1000:.0f} ms"
                )
        with running_service(Path(name)) as url, httpx.Client(base_url=url, timeout=120) as client:
            print(f"The first click after a restart: {click(client, event):.1f} s")
        print(f"A stored fit: {max(p.stat().st_size for p in Path(name).rglob('fit-*')) / 1e6:.2f} MB")


if __name__ == "__main__":
    main()
