import time

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from service.rig import notices, statuses, stored, until
from synthetic import EVENT, PLANE, body, station
from yuremap.model.request import Options
from yuremap.service.background.housekeeping import keep_house
from yuremap.service.events.archive import finished_requests
from yuremap.service.events.documents import EventDocument, EventPage, VersionDocument
from yuremap.service.outputs import serving
from yuremap.service.store.tables import metadata

A, B = station("A", pgv=30.0), station("B", 35.05, 135.1, pgv=12.0)


def observe(service, *stations, event="e"):
    return service.post(f"/v1/events/{event}/observations", json={"stations": list(stations)})


def test_the_migrations_make_the_schema(service):
    with service.store.database.read() as db:
        assert compare_metadata(MigrationContext.configure(db), metadata) == []


def test_a_repeat_makes_no_version_and_a_burst_makes_one_map(service):
    answers = [
        service.put("/v1/events/e", json=body([A])),
        service.put("/v1/events/e", json=body([A])),
        observe(service, A),
        observe(service, B),
        observe(service, B),
        service.put("/v1/events/e", json=body([B, A])),
        observe(service, A | {"pgv": 31}),
    ]
    assert [answer.json()["version"] for answer in answers] == [1, 1, 1, 2, 2, 2, 3]
    assert service.get("/v1/events/e/versions/latest").json()["status"] == "queued"
    assert "it is queued" in service.get("/v1/events/e/versions/latest/map.tif").json()["detail"]
    service.work()
    observe(service, A)
    assert statuses(service, "e") == ["superseded", "superseded", "done", "queued"]
    latest = service.get("/v1/events/e/versions/latest").json()
    assert (latest["version"], latest["newest_version"], latest["stations_used"]) == (3, 4, 2)
    assert service.get("/v1/events/e/versions/1/request.json").json()["stations"] == [A]
    VersionDocument.model_validate(latest, extra="forbid")
    EventDocument.model_validate(service.get("/v1/events/e").json(), extra="forbid")


def test_a_version_spells_out_its_options(start):
    service = start()
    service.put("/v1/events/e", json={"event": EVENT})
    options = stored(service, "e")["options"]
    assert options.keys() == Options.model_fields.keys()
    assert (options["method"], options["gmpe"]) == (Options().method, "yuremap_japan")


def test_observations_merge_field_by_field(start):
    service = start()
    service.put("/v1/events/e", json=body([A | {"intensity": 5.1}, B | {"pga": "broken"}]))
    unnamed = {"lat": 35.1, "lon": 135.0, "pgv": 5.0}
    observe(service, {"id": "A", "intensity_class": "6弱"}, {"id": "B", "pga": 90, "pgv": None}, unnamed)
    observe(service, unnamed | {"pgv": 6})
    assert stored(service, "e")["stations"] == [
        A | {"intensity_class": "6-"},
        station("B", 35.05, 135.1, pga=90),
        unnamed | {"pgv": 6},
    ]


def test_a_table_of_ids_and_values_updates_stored_stations(start):
    service = start()
    service.put("/v1/events/e", json=body([A]))
    table = {"stations": ("more.csv", "id,pga,pgv\nA,300,\nB,100,12\n")}
    assert (
        "no station register" in service.post("/v1/events/e/observations", files=table).json()["remarks"][-1]
    )
    observe(service, B)
    assert stored(service, "e")["stations"] == [A | {"pga": 300}, B | {"pga": 100}]


def test_a_decision_on_a_station_survives_new_values_until_it_is_taken_back(start):
    service = start()
    service.put("/v1/events/e", json=body([A, B]))
    observe(service, {"id": "A", "use": False})
    observe(service, A | {"pgv": 40})
    service.put("/v1/events/e", json=body([A | {"pgv": 50}, B]))
    assert stored(service, "e")["stations"][0] == A | {"pgv": 50, "use": False}
    observe(service, {"id": "A", "use": None})
    assert stored(service, "e")["stations"][0] == A | {"pgv": 50}


def test_put_keeps_the_stations_unless_it_gives_a_list_and_patch_changes_one_field(start):
    service = start()
    service.put("/v1/events/e", json=body([A, B]))
    service.put("/v1/events/e", json={"event": EVENT | {"mw": 7}})
    service.patch("/v1/events/e", json={"event": {"fault": [PLANE]}, "options": {"resolution_m": 500}})
    request = stored(service, "e")
    assert (request["stations"], request["options"]["resolution_m"]) == ([A, B], 500)
    assert request["event"] == EVENT | {"id": "e", "mw": 7, "fault": [PLANE]}
    assert "left out 2 earlier" in service.put("/v1/events/e", json=body()).json()["remarks"][-1]
    assert stored(service, "e")["stations"] == []


def test_bad_input_is_refused_at_once_and_changes_nothing(start):
    service = start(max_stations=2)
    service.put("/v1/events/e", json=body([A, B]))
    refusals = [
        (service.put("/v1/events/e", json=body(gmpe="other")), 422, "gmpe"),
        (service.put("/v1/events/e", json=body(grid="absent")), 422, "grid"),
        (service.put("/v1/events/e", json=body(bbox=[130, 30, 140, 40], resolution_m=50)), 413, "cells"),
        (service.put("/v1/events/e", json=body([station(lat=-35, lon=-35, pgv=1)])), 422, "signs"),
        (service.put("/v1/events/a%00b", json=body()), 422, "printable"),
        (service.patch("/v1/events/e", json={"event": {"mw": None}}), 422, "magnitude"),
        (service.patch("/v1/events/e", json={"event": {"magnitude": 7}}), 422, "mw"),
        (service.post("/v1/events/e/observations", json=body([A])), 422, "nothing else"),
        (observe(service, station("C", pgv=1)), 413, "limit is 2"),
        (observe(service, A, event="absent"), 404, "absent"),
        (service.get("/v1/events/e/versions/9"), 404, "newest is 1"),
        (service.get("/v1/events/e/versions/1/other.tif"), 404, "map.tif"),
    ]
    for response, status, cause in refusals:
        assert (response.status_code, cause in response.json()["detail"]) == (status, True), response.text
    assert statuses(service, "e") == ["queued"]


def test_odd_stations_are_stored_and_rejected_one_by_one(service):
    service.put("/v1/events/e", json=body([A]))
    odd = '{"stations": [7, {"id": "N\\u0000", "lat": 35, "lon": 135, "pgv": "x", "x": [NaN, "\\ud800"]}]}'
    assert [service.post("/v1/events/e/observations", content=odd).json()["version"] for _ in "12"] == [2, 2]
    service.work()
    reports = service.get("/v1/events/e/versions/2").json()["stations"]
    assert [report["status"] for report in reports] == ["used", "rejected", "rejected"]
    assert len(stored(service, "e")["stations"]) == 3


def test_events_are_listed_newest_first_in_pages(service):
    for day in (2, 3, 1):
        event = {"time": f"2020-01-0{day}T00:00:00Z", "drill": day == 2}
        service.put(f"/v1/events/day{day}", json=body(event=event))
    first = service.get("/v1/events?limit=2").json()
    rest = service.get(first["links"]["next"]).json()
    assert [event["id"] for event in first["events"] + rest["events"]] == ["day3", "day2", "day1"]
    assert (rest["total"], rest["links"]) == (3, {})
    assert [event["id"] for event in service.get("/v1/events?drill=true").json()["events"]] == ["day2"]
    EventPage.model_validate(first, extra="forbid")


def test_a_cancelled_event_has_no_current_map_until_it_is_reinstated(service):
    service.put("/v1/events/e", json=body())
    service.work()
    observe(service, A)
    for _ in range(2):
        assert service.post("/v1/events/e/cancel").json()["status"] == "cancelled"
    assert statuses(service, "e") == ["done", "superseded"]
    assert service.get("/v1/events/e/versions/latest/map.tif").status_code == 410
    assert service.get("/v1/events/e/versions/1/map.tif").headers["yuremap-event-status"] == "cancelled"
    assert service.get("/v1/events/e/versions/1").json()["warnings"][0].startswith("CANCELLED")
    assert observe(service, B).status_code == 409
    assert service.post("/v1/events/e/reinstate").json()["version"] == 3
    service.work()
    assert service.get("/v1/events/e/versions/latest").json()["stations_used"] == 1
    kinds = ["version.done", "event.cancelled", "event.reinstated", "version.done"]
    assert [notice["type"] for notice in notices(service)] == kinds


def test_a_product_is_made_once_and_deleted_with_its_event(storage, start, monkeypatch):
    made = []

    def write(version, path):
        made.append(version.result["summary"]["stations_used"])
        path.write_bytes(version.map_path.read_bytes()[:2] + version.request.stations[0].id.encode())

    monkeypatch.setitem(serving.PRODUCTS, "probe.bin", serving.Product("application/octet-stream", write))
    service, other = start(), start()
    service.put("/v1/events/e", json=body([A]))
    assert service.get("/v1/events/e/versions/1/probe.bin").status_code == 404
    service.work()
    url = service.get("/v1/events/e/versions/latest").json()["links"]["probe.bin"]
    assert (service.get(url).content, other.get(url).content, made) == (b"IIA", b"IIA", [1])
    key = serving.Version.open(service.store, "e", "1").find("probe.bin").key
    service.delete("/v1/events/e")
    with pytest.raises(FileNotFoundError):
        service.store.files.local(key)
    assert service.put("/v1/events/e", json=body([B])).json()["version"] == 1
    service.work()
    assert other.get(url).content == b"IIB"


def test_retention_deletes_old_events_but_not_waiting_work(storage, start, monkeypatch):
    service = start(retention_days=2)
    service.put("/v1/events/old", json=body())
    service.work()
    service.put("/v1/events/waiting", json=body())
    keep_house(service.store)
    assert service.get("/v1/events").json()["total"] == 2
    now = time.time
    monkeypatch.setattr(time, "time", lambda: now() + 3 * 86400)
    keep_house(service.store)
    assert [event["id"] for event in service.get("/v1/events").json()["events"]] == ["waiting"]
    until(lambda: not list(service.store.settings.data_dir.rglob("*.tif")))


def test_the_archive_holds_the_finished_requests_of_real_live_events(service):
    for name, marks in {
        "real": {},
        "drill": {"drill": True},
        "made": {"synthetic": True},
        "gone": {},
    }.items():
        service.put(f"/v1/events/{name}", json=body([A], marks))
    service.work()
    service.post("/v1/events/gone/cancel")
    service.put("/v1/events/unfinished", json=body())
    observe(service, B, event="real")
    (request,) = finished_requests(service.store.settings)
    assert (request.event.id, [s.id for s in request.stations]) == ("real", ["A"])
