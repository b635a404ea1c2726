"""Processes, servers and small helpers for the tests of stored events. Everything is on loopback."""

import json
import multiprocessing
import os
import sys
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from uuid import uuid4

import httpx
import pytest
import rasterio
from standardwebhooks import Webhook

from synthetic import free_port

SECRET = "whsec_" + "c3ludGhldGlj" * 4

# Processes are forked from one that has done the imports, or fifty restarts would take minutes.
_FORKS = multiprocessing.get_context("forkserver" if os.name == "posix" else "spawn")
_FORKS.set_forkserver_preload(
    ["pytest", "yuremap.cli", "yuremap.service.server", "yuremap.service.jobs.broker", "psycopg"]
)


def until(probe, seconds=60):
    """The probe's first true result."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if result := probe():
                return result
        time.sleep(0.02)
    raise AssertionError(f"still false after {seconds} s")


def finished(client, event_id, version):
    def probe():
        document = client.get(f"/v1/events/{event_id}/versions/{version}").json()
        return document["status"] in ("done", "failed", "superseded") and document

    return until(probe)


def statuses(client, event_id):
    return [version["status"] for version in client.get(f"/v1/events/{event_id}").json()["versions"]]


def stored(client, event_id):
    """The request of the event's newest version."""
    number = client.get(f"/v1/events/{event_id}").json()["newest"]["version"]
    return client.get(f"/v1/events/{event_id}/versions/{number}/request.json").json()


def notices(client, **query):
    text = client.get("/v1/notifications", params={"after": 0, "follow": False} | query).text
    return [json.loads(line[6:]) for line in text.splitlines() if line.startswith("data: ")]


def raster(content):
    with rasterio.MemoryFile(content) as file, file.open() as opened:
        return opened.read(), opened.tags()


def server_url(name):
    if name not in os.environ:
        pytest.skip("needs PostgreSQL, Redis and an S3 server: run it under .ci/with-services")
    return os.environ[name]


def administer(statement):
    import psycopg

    with psycopg.connect(server_url("TEST_POSTGRES_URL"), autocommit=True) as connection:
        connection.execute(statement)


def shared_storage():
    """The variables for a new PostgreSQL database and a new bucket."""
    name, s3 = f"t{uuid4().hex}", server_url("TEST_S3_URL")
    administer(f"CREATE DATABASE {name}")
    httpx.put(f"{s3}/{name}").raise_for_status()
    return {
        "YUREMAP_DATABASE_URL": f"{server_url('TEST_POSTGRES_URL').rpartition('/')[0]}/{name}",
        "YUREMAP_FILES_URL": f"s3://{name}/products",
        "AWS_ENDPOINT": s3,
        "AWS_ENDPOINT_URL": s3,
        "AWS_ALLOW_HTTP": "true",
        "AWS_REGION": "us-east-1",
        "AWS_ACCESS_KEY_ID": "synthetic",
        "AWS_SECRET_ACCESS_KEY": "synthetic",
    }


def _run_command(folder, variables, arguments):
    from yuremap.cli import main

    for name in [name for name in os.environ if name.startswith(("YUREMAP_", "AWS_"))]:
        del os.environ[name]
    os.environ.update(variables)
    os.chdir(folder)
    log = os.open("log", os.O_WRONLY | os.O_CREAT | os.O_APPEND)
    os.dup2(log, 1)
    os.dup2(log, 2)
    sys.argv = ["yuremap", *arguments]
    main()


class Machine:
    """A folder of its own, in which one `yuremap` command can be started and killed."""

    def __init__(self, folder, variables, command="serve"):
        (folder / "grids").mkdir(parents=True, exist_ok=True)
        port = free_port()
        self.folder, self.variables, self.process = folder, variables, None
        self.arguments = [command, "--port", str(port)] if command == "serve" else [command]
        self.url = f"http://127.0.0.1:{port}"
        self.client = httpx.Client(base_url=self.url, timeout=60)

    def start(self):
        self.process = _FORKS.Process(target=_run_command, args=(self.folder, self.variables, self.arguments))
        self.process.start()
        return self

    def ready(self):
        until(lambda: not self.process.is_alive() or self.client.get("/readyz").status_code == 200)
        assert self.process.is_alive(), self.log
        return self

    def kill(self):
        self.process.kill()
        self.process.join()

    @property
    def log(self):
        return (self.folder / "log").read_text() if (self.folder / "log").exists() else ""

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()
        self.client.close()


@contextmanager
def http_server(answer):
    """Yields its URL. `answer(path, headers, body)` returns a status, headers and a body."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("content-length", 0)))
            status, headers, content = answer(self.path, self.headers, body)
            self.send_response(status)
            for name, value in (headers | {"Content-Length": len(content)}).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content)

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


class Receiver:
    """A webhook endpoint. It verifies each call with the Standard Webhooks library."""

    def __init__(self):
        self.status, self.headers, self.ids, self.taken = 204, {}, [], []

    def __call__(self, path, headers, body):
        notice, status = Webhook(SECRET).verify(body, dict(headers)), self.status
        if status < 300:
            self.taken.append(notice)
        self.ids.append(headers["webhook-id"])
        return status, self.headers, b""

    @property
    def heard(self):
        return [(notice["type"], notice["data"].get("version")) for notice in self.taken]
