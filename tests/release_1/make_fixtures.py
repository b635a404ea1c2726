"""Writes `stored/`, `answers.json.gz` and `interface.txt.gz`. Run it on release 1 (commit 5e88074):

    cd tests && python -m release_1.make_fixtures

What it wrote stands for users' data and programs. Never write it again to make a test pass.
"""

import gzip
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from release_1 import inputs
from release_1.installation import HERE, STORED, Installation, mapped, notices, ok, raster
from release_1.interface import survey


def prepare(installation):
    events, records = inputs.past_events()
    tables = {"register": inputs.REGISTER, "logs": inputs.BOREHOLES, "events": events, "records": records}
    for name, text in tables.items():
        (installation.folder / f"{name}.csv").write_text(text, encoding="utf-8")
    installation.run("register", "import", "register.csv")
    ground = ["--background", "350", "--bbox", "134.85,34.85,135.15,35.15", "--resolution", "1000"]
    labels = ["--name", "plain", "--credit", "Synthetic boreholes", "--caution", "This ground is synthetic."]
    installation.run("grid", "build", "logs.csv", *ground, *labels)
    installation.run("learn", "events.csv", "records.csv", "--name", "past")


def store_events(client):
    def change(method, event_id, action="", **request):
        answer = ok(client.request(method, f"/v1/events/{event_id}{action}", **request)).json()
        mapped(client, event_id, answer["version"])

    change("PUT", "manual", json=inputs.body(1, inputs.STATIONS + inputs.FLAWED))
    change("POST", "manual", "/observations", json=inputs.OBSERVED)
    change("POST", "manual", "/observations", files={"stations": ("late.csv", inputs.OBSERVED_TABLE)})
    change("POST", "manual", "/observations", json=inputs.DECISION)
    ok(client.get("/v1/events/manual/versions/4/stations.geojson"))
    change("PUT", "learned", json=inputs.body(2, inputs.STATIONS[:6], station_terms="past"))
    change("PUT", "cancelled", json=inputs.body(3, inputs.STATIONS[:3], method="sawada2008"))
    ok(client.post("/v1/events/cancelled/cancel"))
    for report in (inputs.telegram(1), json.dumps(inputs.usgs(1))):
        answer = ok(client.post("/v1/triggers", content=report)).json()
        mapped(client, answer["event_id"], answer["version"])
    change("PATCH", answer["event_id"], json={"event": {"depth_km": 14}})
    assert ok(client.post("/v1/triggers", content=inputs.HELD)).json()["reports"][0]["action"] == "held"


def version_answers(client, path):
    with raster(ok(client.get(f"{path}/map.tif")).content) as opened:
        cells = opened.read()[:, ::6, ::5].tolist()
    return {
        "document": ok(client.get(path)).json(),
        "request": ok(client.get(f"{path}/request.json")).json(),
        "points": [ok(client.get(f"{path}/point", params=point)).json() for point in inputs.POINTS],
        "cells": cells,
    }


def answers(client):
    found = {"notices": notices(client)[:-1], "events": {}, "versions": {}}
    found["grids"] = ok(client.get("/v1/grids")).json()
    found["models"] = ok(client.get("/v1/models")).json()["station_terms"]
    for event in ok(client.get("/v1/events")).json()["events"]:
        document = found["events"][event["id"]] = ok(client.get(f"/v1/events/{event['id']}")).json()
        for version in document["versions"]:
            name = f"{event['id']}/versions/{version['version']}"
            found["versions"][name] = version_answers(client, f"/v1/events/{name}")
    return found


def keep(folder):
    shutil.rmtree(STORED, ignore_errors=True)
    for name in ("data", "grids"):
        leftovers = shutil.ignore_patterns("*.png", "*.lock", "scratch")
        shutil.copytree(folder / name, STORED / name, ignore=leftovers)
    (database,) = STORED.glob("data/*.sqlite*")
    with closing(sqlite3.connect(database)) as db:
        db.execute("VACUUM")


def main():
    with TemporaryDirectory() as folder:
        installation = Installation(Path(folder))
        prepare(installation)
        with installation.serving(**inputs.TRIGGERS) as client:
            store_events(client)
        with installation.serving(YUREMAP_JOB_THREADS="0") as client:
            queued = inputs.body(4, inputs.STATIONS[:8] + inputs.FLAWED[:2], {"fault": None})
            ok(client.put("/v1/events/queued", json=queued))
        keep(installation.folder)
    with TemporaryDirectory() as folder:
        installation = Installation.of_release_1(Path(folder))
        with installation.serving(**inputs.TRIGGERS) as client:
            mapped(client, "queued", 1)
            text = json.dumps(answers(client), ensure_ascii=False, separators=(",", ":"))
            (HERE / "answers.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
            lines = sorted(survey(installation, client))
            (HERE / "interface.txt.gz").write_bytes(gzip.compress("\n".join(lines).encode() + b"\n", mtime=0))


if __name__ == "__main__":
    main()
