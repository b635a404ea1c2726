import json
import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
import rasterio
from fastapi.testclient import TestClient
from rio_cogeo.cogeo import cog_validate

from synthetic import EVENT, PLANE, body, running_service, station
from yuremap import workflow
from yuremap.service.app import create_app
from yuremap.service.http.schemas import Estimates
from yuremap.settings import Settings


def test_a_real_server_returns_a_cog_for_the_documented_example(tmp_path):
    with running_service(tmp_path) as url:
        route = httpx.get(f"{url}/openapi.json").json()["paths"]["/v1/maps"]["post"]
        example = route["requestBody"]["content"]["application/json"]["example"]
        response = httpx.post(f"{url}/v1/maps", json=example, timeout=60)
        estimates = httpx.post(f"{url}/v1/estimates", json=example, timeout=60).json()
        docs = httpx.get(f"{url}/docs").text
    (tmp_path / "map.tif").write_bytes(response.content)
    assert cog_validate(tmp_path / "map.tif", strict=True)[0]
    assert response.headers["content-type"].startswith("image/tiff")
    assert response.headers["yuremap-stations-used"] == "12"
    assert Estimates.model_validate(estimates, extra="allow").model_extra == {}
    assert 5 < estimates["sites"][0]["intensity"] < 6.5
    assert "https://" not in docs


def test_multipart_equals_json(client):
    first, second, site = station("A", pgv=30), station("B", 35.1, 135.1, pgv=9), {"lat": 35.01, "lon": 135}
    request = body([first, second], {"fault": [PLANE]}, [site])
    parts = [
        ("event", EVENT),
        ("fault", [PLANE]),
        ("stations", [first]),
        ("stations", {"stations": [second]}),
    ]
    files = [(field, (f"{field}.json", json.dumps(value))) for field, value in [*parts, ("sites", [site])]]
    response = client.post("/v1/estimates", files=files, data={"options": json.dumps(request["options"])})
    assert response.json() == client.post("/v1/estimates", json=request).json()


@pytest.mark.parametrize(
    ("request_body", "status", "field", "message"),
    [
        (body(event={"lat": 135, "lon": 35}), 422, "event.lat", "swapped"),
        (body(event={"depth_km": 10000}), 422, "event.depth_km", "metres (10 km)"),
        (body(event={"mw": None}), 422, "event", "mw"),
        (body(event={"mw": 68}), 422, "event.mw", "10"),
        (body(event={"type": "deep"}), 422, "event.type", "intraslab"),
        (body(resolution=50), 422, "options.resolution", "resolution_m"),
        (body(resolution_m=100), 422, "options.resolution_m", "250"),
        (body(measures=["ems"]), 422, "options.measures", "pgv"),
        (body(gmpe="other"), 422, "options.gmpe", "si_midorikawa_1999"),
        (body(bbox=[136, 34, 135, 36]), 422, "options.bbox", "west < east"),
        (body(bbox=[34, 135, 36, 136]), 422, "options.bbox[1]", "swapped"),
        (body(bbox=[130, 30, 140, 40], resolution_m=50), 413, "options.bbox", "limit is 100,000,000"),
        (body([{}] * 8001), 413, "stations", "limit is 8,000"),
        ({"stations": []}, 422, "event", "required"),
    ],
)
def test_errors_are_problem_documents_that_name_the_cause(client, request_body, status, field, message):
    response = client.post("/v1/maps", json=request_body)
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json")
    error = response.json()["errors"][0]
    assert error["field"] == field
    assert message in error["message"]


@pytest.mark.parametrize(
    "content",
    [b"", b'{"event": ', b"\xff\xfe\x00", b"[" * 100_000, b"null", b'{"event": {"mw": 6, "mw": 7}}'],
)
def test_a_broken_body_is_a_client_error(client, content):
    response = client.post("/v1/maps", content=content)
    assert response.status_code == 422
    assert "the request body" in response.json()["detail"]


def test_a_body_past_the_limit_is_refused_with_or_without_its_length():
    client = TestClient(create_app(Settings(max_bytes=1000)))
    assert client.post("/v1/maps", content=b" " * 1001).status_code == 413
    assert client.post("/v1/maps", content=iter([b" " * 600] * 2)).status_code == 413


def test_an_event_id_stays_text_in_headers_and_tags(client):
    response = client.post("/v1/maps", json=body(event={"id": '../熊本"\r\nX: 1'}))
    assert response.headers["content-disposition"] == (
        "attachment; filename=\"r-nX-1.tif\"; filename*=UTF-8''%E7%86%8A%E6%9C%AC-r-nX-1.tif"
    )
    with rasterio.MemoryFile(response.content) as file, file.open() as raster:
        assert raster.tags()["event_id"] == '../熊本"\\r\\nX: 1'


@pytest.mark.parametrize(("running", "expected"), [(2, 200), (1, 503)])
def test_a_long_map_blocks_nothing_and_a_full_service_says_so(monkeypatch, running, expected):
    started, release, write_map = threading.Event(), threading.Event(), workflow.write_map

    def held(*arguments):
        started.set()
        assert release.wait(60)
        return write_map(*arguments)

    monkeypatch.setattr(workflow, "write_map", held)
    with (
        TestClient(create_app(Settings(max_running=running, max_waiting=0))) as client,
        ThreadPoolExecutor() as pool,
    ):
        long_map = pool.submit(client.post, "/v1/maps", json=body())
        assert started.wait(60)
        statuses = client.get("/healthz").status_code, client.post("/v1/estimates", json=body()).status_code
        release.set()
        assert (*statuses, long_map.result().status_code) == (200, expected, 200)
