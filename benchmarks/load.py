"""8 clients ask for maps and 50 for tiles, for a minute, on a service of its own on loopback.

Usage: python benchmarks/load.py. It reads the service's memory from /proc, so it needs Linux.
"""

import asyncio
import math
import random
import re
import time
from collections import Counter, defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
import numpy as np
import workloads

from synthetic import running_service

SECONDS = 60


def tile_path():
    zoom, (west, south, east, north) = random.randint(7, 12), workloads.KUMAMOTO_BBOX
    x = (random.uniform(west, east) + 180) / 360
    y = (1 - math.asinh(math.tan(math.radians(random.uniform(south, north)))) / math.pi) / 2
    return f"/v1/events/load/versions/1/tiles/intensity/{zoom}/{int(x * 2**zoom)}/{int(y * 2**zoom)}.png"


async def run(url, request, status_file):
    statuses, times, memory = defaultdict(Counter), defaultdict(list), []
    clients = [httpx.AsyncClient(base_url=url, timeout=60) for _ in range(59)]
    end = time.monotonic() + SECONDS

    async def keep_asking(kind, client, ask, pause=0.0):
        while (start := time.monotonic()) < end:
            try:
                statuses[kind][(await ask(client)).status_code] += 1
            except httpx.HTTPError as error:
                statuses[kind][type(error).__name__] += 1
            times[kind].append(time.monotonic() - start)
            await asyncio.sleep(pause)
        await client.aclose()

    async def watch_memory():
        for _ in range(6):
            await asyncio.sleep(SECONDS / 6)
            memory.append(int(re.search(r"VmHWM:\s*(\d+)", status_file.read_text())[1]) // 1000)

    await asyncio.gather(
        *(keep_asking("maps", each, lambda c: c.post("/v1/maps", json=request)) for each in clients[:8]),
        *(keep_asking("tiles", each, lambda c: c.get(tile_path())) for each in clients[8:58]),
        keep_asking("healthz", clients[58], lambda c: c.get("/healthz"), pause=0.1),
        watch_memory(),
    )
    for kind, taken in times.items():
        median, high, worst = np.percentile(taken, [50, 99, 100]) * 1000
        print(f"{kind}: {dict(statuses[kind])}; median {median:.0f} ms, 99 % {high:.0f}, worst {worst:.0f}")
    print(f"Peak MB so far, every {SECONDS // 6} s: {memory}")


def main():
    random.seed(0)
    with TemporaryDirectory() as name:
        scratch, request = Path(name), workloads.kumamoto()
        grids = workloads.write_full_grids(scratch / "grids")
        with running_service(scratch, YUREMAP_GRIDS_DIR=str(grids)) as url:
            request["event"]["id"] = "load"
            httpx.put(f"{url}/v1/events/load", json=request, timeout=60).raise_for_status()
            for _ in range(300):
                if httpx.get(f"{url}/v1/events/load/versions/1").json()["status"] == "done":
                    break
                time.sleep(0.1)
            (service,) = Path("/proc/thread-self/children").read_text().split()
            asyncio.run(run(url, request, Path("/proc", service, "status")))


if __name__ == "__main__":
    main()
