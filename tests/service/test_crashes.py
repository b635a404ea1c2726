"""Nothing that was accepted is lost when a process or Redis dies."""

import hashlib
import itertools
import random
import shutil
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import httpx
import numpy as np
import pytest

from service.rig import Machine, finished, notices, raster, shared_storage, statuses, until
from synthetic import body, clustered_stations, free_port, station

KILLS = 50


def check_product(response):
    assert response.status_code == 200
    assert response.headers["etag"].strip('"') == hashlib.sha256(response.content).hexdigest()[:32]
    assert np.isfinite(raster(response.content)[0]).all()


def test_fifty_kills_under_writes_lose_nothing(tmp_path, receiver):
    chance, over, names = random.Random(0), threading.Event(), ["a", "b"]
    accepted = {name: {} for name in names}

    def write(name):
        for number in itertools.takewhile(lambda _: not over.wait(0.06), itertools.count()):
            sent = station(
                f"S{number}", 34.7 + number % 30 / 50, 134.7 + number // 30 / 50, pgv=20 + number % 7
            )
            try:
                response = machine.client.post(f"/v1/events/{name}/observations", json={"stations": [sent]})
                assert response.status_code == 202, response.text
                accepted[name][sent["id"]] = sent["pgv"]
                check_product(machine.client.get(f"/v1/events/{name}/versions/latest/map.tif"))
            except httpx.TransportError:
                pass

    with Machine(tmp_path, receiver.variables) as machine, ThreadPoolExecutor() as pool:
        client = machine.ready().client
        for name in names:
            client.put(f"/v1/events/{name}", json=body())
            finished(client, name, 1)
        writers = [pool.submit(write, name) for name in names]
        try:
            for kill in range(3 * KILLS):
                # A slow machine takes fewer writes between kills, and so gets more kills.
                if kill >= KILLS and all(len(each) > 20 for each in accepted.values()):
                    break
                # Some kills fall in the start-up, and the rest among writes, maps and webhook calls.
                if kill % 5:
                    until(lambda: client.get("/healthz"))
                time.sleep(chance.uniform(0, 0.4))
                machine.kill()
                machine.start()
        finally:
            over.set()
        for writer in writers:
            writer.result()
        machine.ready()
        for name in names:
            last = finished(client, name, len(statuses(client, name)))
            assert last["status"] == "done"
            assert len(accepted[name]) > 20
            assert accepted[name].items() <= {s["id"]: s["observed"]["pgv"] for s in last["stations"]}.items()
            assert set(statuses(client, name)) <= {"done", "superseded"}
        done = {
            (name, number)
            for name in names
            for number, status in enumerate(statuses(client, name), start=1)
            if status == "done"
        }
        for name, number in done:
            check_product(client.get(f"/v1/events/{name}/versions/{number}/map.tif"))
        assert sorted((n["data"]["event_id"], n["data"]["version"]) for n in notices(client)) == sorted(done)
        until(lambda: {(n["data"]["event_id"], n["data"]["version"]) for n in receiver.taken} == done)


@contextmanager
def redis_server(port, folder):
    """One that keeps nothing, so a restart loses every message."""
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def cluster(tmp_path):
    """An API, and two workers that are yet to be started."""
    port, variables = free_port(), shared_storage()
    if shutil.which("redis-server") is None:
        pytest.skip("needs redis-server")
    variables |= {"YUREMAP_BROKER_URL": f"redis://127.0.0.1:{port}", "YUREMAP_JOB_LEASE_S": "2"}
    with Machine(tmp_path / "api", variables) as api:
        yield api.ready().client, [Machine(tmp_path / name, variables, "worker") for name in "ab"], port


def test_the_other_worker_finishes_a_killed_workers_job(cluster, tmp_path):
    client, workers, port = cluster
    with redis_server(port, tmp_path), workers[0], workers[1]:
        client.put("/v1/events/long", json=body(clustered_stations(100), bbox=[133.5, 34, 136.5, 36]))
        victim = until(lambda: next((worker for worker in workers if "map started" in worker.log), None))
        victim.kill()
        assert statuses(client, "long") == ["running"]
        assert finished(client, "long", 1)["status"] == "done"
        check_product(client.get("/v1/events/long/versions/1/map.tif"))
        (survivor,) = set(workers) - {victim}
        until(lambda: "map done" in survivor.log)
        survivor.process.terminate()
        until(lambda: not survivor.process.is_alive(), 20)
        assert survivor.process.exitcode == 0


def test_a_restart_of_redis_loses_no_job(cluster, tmp_path):
    import redis

    client, workers, port = cluster
    with ExitStack() as stack:
        with redis_server(port, tmp_path):
            client.put("/v1/events/before", json=body())
            until(lambda: client.get("/readyz").json()["status"] == "ok")
            until(lambda: redis.Redis("127.0.0.1", port).llen("yuremap"))
        with redis_server(port, tmp_path):
            for worker in workers:
                stack.enter_context(worker)
            assert finished(client, "before", 1)["status"] == "done"
        assert client.put("/v1/events/during", json=body()).status_code == 202
        readiness = client.get("/readyz").json()
        assert (readiness["status"], "Redis" in readiness["checks"]["broker"]) == ("degraded", True)
        with redis_server(port, tmp_path):
            assert finished(client, "during", 1)["status"] == "done"
