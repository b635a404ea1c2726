"""The same requests to one process on SQLite, and to two APIs and two Celery workers."""

import json
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import httpx
import numpy as np
import pytest
import rasterio
from rio_cogeo.cogeo import cog_validate

from service.rig import Machine, finished, raster, server_url, shared_storage, statuses, stored, until
from synthetic import body, clustered_stations, station


@pytest.fixture(scope="module", params=["single", "cluster"])
def apis(request, tmp_path_factory):
    """One API to write to and one to read from. In a single process they are the same."""
    folder, variables, commands = tmp_path_factory.mktemp(request.param), {}, ["serve"]
    if request.param == "cluster":
        variables = shared_storage() | {"YUREMAP_BROKER_URL": server_url("TEST_REDIS_URL")}
        commands = ["serve", "serve", "worker", "worker"]
    with ExitStack() as stack:
        machines = [Machine(folder / str(n), variables, command) for n, command in enumerate(commands)]
        for machine in machines:
            stack.enter_context(machine)
        yield machines[0].ready().client, machines[:2][-1].ready().client


def test_a_version_is_the_map_of_its_request_and_gdal_opens_it_in_place(apis, tmp_path):
    writer, reader = apis
    request = body(clustered_stations(30), {"id": "熊本 1"}, method=None, bbox=[134, 34, 136, 36])
    response = writer.put("/v1/events/熊本 1", json=request)
    assert (response.status_code, response.json()["version"]) == (202, 1)
    version = finished(reader, "熊本 1", 1)
    content = reader.get(version["links"]["map.tif"]).content
    (tmp_path / "map.tif").write_bytes(content)
    assert cog_validate(tmp_path / "map.tif", strict=True)[0]
    values, tags = raster(content)
    assert version["warnings"] == json.loads(tags["warnings"])
    assert version["stations"] == writer.post("/v1/estimates", json=request).json()["stations"]
    for same in (request, reader.get(version["links"]["request.json"]).json()):
        np.testing.assert_array_equal(values, raster(writer.post("/v1/maps", json=same).content)[0])
    with rasterio.open(str(reader.base_url.join(version["links"]["map.tif"]))) as remote:
        np.testing.assert_array_equal(remote.read(window=((600, 610), (0, 9))), values[:, 600:610, :9])


def test_products_have_etags_and_ranges_and_go_with_their_event(apis):
    writer, reader = apis
    url = "/v1/events/ranges/versions/latest/map.tif"
    writer.put("/v1/events/ranges", json=body())
    finished(reader, "ranges", 1)
    whole = reader.get(url)
    etag = whole.headers["etag"]
    assert (whole.headers["yuremap-scenario"], writer.head(url).headers["etag"]) == ("true", etag)
    part = writer.get(url, headers={"Range": "bytes=100-199", "If-Range": etag})
    assert (part.status_code, part.content) == (206, whole.content[100:200])
    assert reader.get(url, headers={"If-None-Match": f'"x", W/{etag}'}).status_code == 304
    assert reader.get(url, headers={"Range": "bytes=99999999-"}).status_code == 416

    writer.post("/v1/events/ranges/observations", json={"stations": [station(pgv=50)]})
    finished(reader, "ranges", 2)
    assert reader.get(url, headers={"If-Match": etag}).status_code == 412
    newer = reader.get(url, headers={"Range": "bytes=100-199", "If-Range": etag})
    assert (newer.status_code, newer.headers["yuremap-version"]) == (200, "2")
    assert reader.get(url.replace("latest", "1")).content == whole.content
    assert writer.delete("/v1/events/ranges").status_code == 204
    assert reader.get(url).status_code == 404


def test_twenty_clients_at_once_lose_no_observation(apis):
    apis[0].put("/v1/events/crowd", json=body())
    stations = clustered_stations(100)

    def send(number):
        url = "/v1/events/crowd/observations"
        return [apis[number % 2].post(url, json={"stations": [s]}).json() for s in stations[number::20]]

    with ThreadPoolExecutor(20) as pool:
        answers = [answer for batch in pool.map(send, range(20)) for answer in batch]
    assert sorted(answer["version"] for answer in answers) == list(range(2, 102))
    last = finished(apis[1], "crowd", 101)
    assert last["status"] == "done"
    assert {s["id"]: s["observed"]["pgv"] for s in last["stations"]} == {s["id"]: s["pgv"] for s in stations}
    assert set(statuses(apis[1], "crowd")) == {"done", "superseded"}
    assert len(stored(apis[1], "crowd")["stations"]) == 100


def test_a_stream_tells_of_each_map_and_resumes_where_it_was(apis):
    writer, reader = apis

    def read_notice(lines):
        fields = {}
        while "data" not in fields:
            name, _, value = next(lines).partition(": ")
            fields[name] = value
        return fields

    with reader.stream("GET", "/v1/notifications?event=heard") as response:
        assert response.headers["content-type"].startswith("text/event-stream")
        writer.put("/v1/events/heard", json=body())
        first = read_notice(response.iter_lines())
    writer.post("/v1/events/heard/observations", json={"stations": [station(pgv=9)]})
    finished(reader, "heard", 2)
    with writer.stream(
        "GET", "/v1/notifications?event=heard", headers={"Last-Event-ID": first["id"]}
    ) as again:
        second = read_notice(again.iter_lines())
    told = [(notice["event"], json.loads(notice["data"])["data"]) for notice in (first, second)]
    assert [(kind, data["version"], data["scenario"]) for kind, data in told] == [
        ("version.done", 1, True),
        ("version.done", 2, False),
    ]


def test_it_stops_promptly_with_a_stream_open_and_logs_json_without_keys(tmp_path):
    with Machine(tmp_path, {"YUREMAP_API_KEYS": "hush-hush"}) as machine:
        with httpx.stream("GET", f"{machine.ready().url}/v1/notifications?api_key=hush-hush"):
            machine.process.terminate()
            until(lambda: not machine.process.is_alive(), 15)
        assert machine.process.exitcode in (0, -signal.SIGTERM)
    records = [json.loads(line) for line in machine.log.splitlines()]
    assert any(record.get("path") == "/v1/notifications" for record in records)
    assert "hush" not in machine.log
