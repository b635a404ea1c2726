import re

import pytest
import uvicorn
from prometheus_client.parser import text_string_to_metric_families

from synthetic import body
from yuremap.model.errors import InputError
from yuremap.service import server
from yuremap.settings import Settings, load_settings


def test_keys_guard_writes_and_computation(start, monkeypatch):
    monkeypatch.setenv("YUREMAP_API_KEYS", "first, second")
    service = start()
    for path, methods in service.get("/openapi.json").json()["paths"].items():
        for method in methods.keys() - {"get"}:
            for wrong in ({}, {"X-API-Key": "firs"}, {"Authorization": "Bearer é".encode()}):
                assert service.request(method, f"{path}?api_key=first", headers=wrong).status_code == 401
    for right in ({"X-API-Key": "first"}, {"Authorization": "bearer second"}):
        assert service.put("/v1/events/e", json=body(), headers=right).status_code == 202
    assert service.get("/v1/events/e").status_code == 200


def test_keys_can_guard_reads_too(start):
    service = start(api_keys="first", protect_reads=True)
    for path in ("/v1/events", "/metrics", "/v1/notifications?follow=false"):
        assert service.get(path).status_code == 401
        assert service.get(path, headers={"X-API-Key": "first"}).status_code == 200
    assert service.get("/readyz").json() == {"status": "ok"}
    assert service.get("/readyz?api_key=first").json()["checks"]["database"] == "ok"


@pytest.mark.parametrize("protect_reads", [False, True])
def test_a_read_key_reads_and_ranks_and_changes_nothing(start, protect_reads):
    service = start(api_keys="writer", read_keys="reader", protect_reads=protect_reads)
    writer, reader = {"X-API-Key": "writer"}, {"Authorization": "Bearer reader"}
    service.put("/v1/events/exposure", json=body(), headers=writer)
    service.work()
    before, refused = service.get("/v1/events/exposure", headers=reader).json(), 0
    for template, methods in service.get("/openapi.json").json()["paths"].items():
        path = re.sub(r"\{\w+\}", "exposure", template.replace("{version}", "1"))
        for method in methods.keys() - {"get"} if not template.endswith("/exposure") else ():
            assert service.request(method, path, json=body(), headers=reader).status_code == 403, path
            refused += 1
    assert refused >= 9
    assert service.get("/v1/events/exposure", headers=reader).json() == before
    version, lat, lon = "/v1/events/exposure/versions/1", before["event"]["lat"], before["event"]["lon"]
    places = f"name,lat,lon\nhall,{lat},{lon}\n"
    assert service.post(f"{version}/exposure", content=places).status_code == 401
    assert (
        service.post(f"{version}/exposure", content=places, headers=reader).json()["places"][0]["rank"] == 1
    )
    for read in (f"point?lat={lat}&lon={lon}", f"closeup.tif?bbox={lon},{lat},{lon + 0.01},{lat + 0.01}"):
        assert service.get(f"{version}/{read}&api_key=reader").status_code == 200


def test_a_key_cannot_be_both_kinds(monkeypatch):
    monkeypatch.setenv("YUREMAP_API_KEYS", "hush")
    monkeypatch.setenv("YUREMAP_READ_KEYS", "other,hush")
    with pytest.raises(InputError, match="also in YUREMAP_API_KEYS") as error:
        load_settings()
    assert "hush" not in str(error.value)


def test_other_sites_need_the_cors_setting(start):
    page = {"Origin": "https://board.example", "Sec-Fetch-Site": "cross-site"}
    closed = start()
    assert closed.put("/v1/events/e", json=body(), headers=page).status_code == 403
    assert "access-control-allow-origin" not in closed.get("/v1/events", headers=page).headers
    assert (
        start(cors_origins=page["Origin"]).put("/v1/events/e", json=body(), headers=page).status_code == 202
    )
    guarded = start(cors_origins=page["Origin"], api_keys="first")
    preflight = guarded.options("/v1/events/e", headers=page | {"Access-Control-Request-Method": "PUT"})
    for response, status in ((preflight, 200), (guarded.put("/v1/events/e", headers=page), 401)):
        assert (response.status_code, response.headers["access-control-allow-origin"]) == (
            status,
            page["Origin"],
        )


def test_listening_beyond_loopback_needs_a_key_or_the_flag(monkeypatch):
    hosts = []
    monkeypatch.setattr(uvicorn.Server, "run", lambda self: hosts.append(self.config.host))
    monkeypatch.setattr(server, "configure_logs", lambda _: None)
    for host in ("0.0.0.0", "::", ""):
        with pytest.raises(InputError, match="YUREMAP_API_KEYS, or pass --allow-no-key"):
            server.serve(Settings(), host, 0, False)
    server.serve(Settings(), "localhost", 0, False)
    server.serve(Settings(), "0.0.0.0", 0, True)
    server.serve(Settings(api_keys="first"), "::", 0, False)
    assert hosts == ["localhost", "0.0.0.0", "::"]


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("WEBHOOK_URLS", "http://127.0.0.1/hush", "YUREMAP_WEBHOOK_SECRET: webhooks need a secret"),
        ("WEBHOOK_SECRET", "hush", "24 or more"),
        ("DATABASE_URL", "mysql://user:hush@127.0.0.1/db", "postgresql://"),
        ("PROTECT_READS", "true", "needs YUREMAP_API_KEYS"),
        ("READ_KEYS", "hush", "needs YUREMAP_API_KEYS"),
        ("TRIGGER_INTENSITY", "5", "5-"),
        ("TRIGGER_REGION", "122,46,154,20", "west, south, east, north"),
        ("TRIGGER_OPTIONS", "{", "JSON object"),
        ("TRIGGER_OPTIONS", '{"resolution_m": 7}', "250"),
    ],
)
def test_a_wrong_setting_is_named_and_no_secret_is_quoted(monkeypatch, name, value, cause):
    monkeypatch.setenv(f"YUREMAP_{name}", value)
    with pytest.raises(InputError, match=cause) as error:
        load_settings()
    assert "hush" not in str(error.value)


def test_metrics_count_requests_by_route_and_versions_by_status(start):
    service = start()
    for name in "ab":
        service.put(f"/v1/events/{name}", json=body())
    families = text_string_to_metric_families(service.get("/metrics").text)
    values = {(s.name, *sorted(s.labels.values())): s.value for family in families for s in family.samples}
    assert values["yuremap_http_requests_total", "/v1/events/{id}", "202", "PUT"] == 2
    assert values["yuremap_versions", "queued"] == 2
