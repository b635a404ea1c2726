"""A folder with `data/` and `grids/`, used as an operator uses it: through the command and HTTP alone."""

import json
import os
import shutil
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import httpx
import rasterio

HERE = Path(__file__).parent
STORED = HERE / "stored"


class Installation:
    def __init__(self, folder):
        self.folder = folder
        self.variables = {k: v for k, v in os.environ.items() if not k.startswith("YUREMAP_")}

    @classmethod
    def of_release_1(cls, folder):
        """A copy of what release 1 stored, as if it had stopped just now."""
        shutil.copytree(STORED, folder, dirs_exist_ok=True)
        (database,) = folder.glob("data/*.sqlite*")
        with closing(sqlite3.connect(database)) as db, db:
            # Held reports and notices expire, and a queued version waits for its time.
            db.execute("UPDATE reports SET received_at = ?", [time.time()])
            db.execute("UPDATE notices SET created_at = ?", [time.time()])
            db.execute("UPDATE versions SET due_at = 0 WHERE status = 'queued'")
        return cls(folder)

    def run(self, *arguments):
        command = [sys.executable, "-m", "yuremap", *arguments]
        done = subprocess.run(command, cwd=self.folder, env=self.variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    @contextmanager
    def serving(self, **variables):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        command = [sys.executable, "-m", "yuremap", "serve", "--port", str(port)]
        log, environment = self.folder / "log", self.variables | variables
        with (
            log.open("wb") as output,
            subprocess.Popen(
                command, cwd=self.folder, env=environment, stdout=output, stderr=output
            ) as server,
            httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=120, trust_env=False) as client,
        ):
            try:
                until(lambda: server.poll() is not None or client.get("/readyz").status_code == 200)
                assert server.poll() is None, log.read_text()
                yield client
            except Exception as error:
                error.add_note("\n".join(line for line in log.read_text().split("\n") if "Traceback" in line))
                raise
            finally:
                server.terminate()


def until(probe, seconds=120):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if result := probe():
                return result
        time.sleep(0.05)
    raise AssertionError(f"still false after {seconds} s")


def ok(response):
    assert response.is_success, f"{response.url}: {response.status_code} {response.text[:500]}"
    return response


def mapped(client, event_id, version):
    """The version's document, once it is done."""

    def probe():
        document = ok(client.get(f"/v1/events/{event_id}/versions/{version}")).json()
        return document["status"] not in ("queued", "running") and document

    document = until(probe)
    assert document["status"] == "done", document["reason"]
    return document


def notices(client):
    text = ok(client.get("/v1/notifications", params={"after": 0, "follow": False})).text
    return [json.loads(line[6:]) for line in text.splitlines() if line.startswith("data: ")]


@contextmanager
def raster(content):
    with rasterio.MemoryFile(content) as file, file.open() as opened:
        yield opened
