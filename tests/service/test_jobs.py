import json
import shutil
import sqlite3
import time
from contextlib import closing
from types import SimpleNamespace

import pytest
from sqlalchemy import event

from service.rig import administer, notices, statuses, until
from synthetic import body, station
from yuremap.formats.files.document import Document
from yuremap.service.background.housekeeping import recover
from yuremap.service.events.changes import edit_event
from yuremap.service.events.operator import replacement
from yuremap.service.http.uploads import Upload
from yuremap.service.jobs import compute, queue
from yuremap.service.store import Store
from yuremap.settings import Settings


@pytest.fixture
def skip_ahead(monkeypatch):
    now, ahead = time.time, []
    monkeypatch.setattr(time, "time", lambda: now() + sum(ahead))
    return ahead.append


def test_a_large_earthquake_goes_first_even_when_the_queue_is_full(storage, start):
    service = start(max_queued=3)

    def put(name, **event):
        return service.put(f"/v1/events/{name}", json=body(event=event))

    put("drill", mw=9, drill=True)
    assert [put(f"small{n}", mw=4).status_code for n in range(3)] == [202] * 3
    refused = put("more", mw=4)
    assert (refused.status_code, refused.headers["retry-after"]) == (429, "5")
    assert service.get("/v1/events/more").status_code == 404
    assert (put("small2", mw=4.1).status_code, put("large", mw=7).status_code) == (202, 202)
    service.work()
    order = [notice["data"]["event_id"] for notice in notices(service)]
    assert order == ["large", "small2", "small0", "small1", "drill"]


def test_a_job_that_always_fails_says_why_and_blocks_nothing(service, monkeypatch, skip_ahead):
    write = compute.write_geotiff

    def broken(shaking_map, path):
        if shaking_map.shaking.request.event.id == "bad":
            path.write_bytes(b"half a map")
            raise RuntimeError("no luck")
        return write(shaking_map, path)

    monkeypatch.setattr(compute, "write_geotiff", broken)
    service.put("/v1/events/bad", json=body(event={"mw": 8}))
    service.put("/v1/events/good", json=body())
    service.work()
    assert statuses(service, "good") == ["done"]
    for _ in range(2):
        skip_ahead(10)
        service.work()
    version = service.get("/v1/events/bad/versions/1").json()
    assert (version["status"], version["reason"]) == ("failed", "RuntimeError: no luck")
    assert service.get("/v1/events/bad/versions/1/map.tif").status_code == 404
    assert notices(service)[-1]["type"] == "version.failed"
    monkeypatch.setattr(compute, "write_geotiff", write)
    service.post("/v1/events/bad/recompute")
    service.work()
    assert statuses(service, "bad") == ["failed", "done"]


def test_a_job_that_kills_every_worker_ends_as_failed(service, skip_ahead):
    service.put("/v1/events/e", json=body())
    claims = []
    for _ in range(3 * queue.MOST_INTERRUPTIONS):
        claims.append(queue.claim(service.store))
        skip_ahead(60)
    assert sum(job is not None for job in claims) == queue.MOST_INTERRUPTIONS
    assert "died 10 times" in service.get("/v1/events/e/versions/1").json()["reason"]
    assert statuses(service, "e") == ["failed"]


@pytest.mark.parametrize("meanwhile", ["taken over", "cancelled", "deleted"])
def test_a_worker_that_lost_its_job_publishes_nothing(start, monkeypatch, skip_ahead, meanwhile):
    service, reports = start(), compute.station_lists

    def slow(shaking):
        if meanwhile == "taken over":
            skip_ahead(60)
            assert queue.claim(service.store)
        elif meanwhile == "cancelled":
            service.post("/v1/events/e/cancel")
        else:
            service.delete("/v1/events/e")
        return reports(shaking)

    monkeypatch.setattr(compute, "station_lists", slow)
    service.put("/v1/events/e", json=body())
    service.work()
    assert "version.done" not in [notice["type"] for notice in notices(service)]
    assert not list(service.store.settings.data_dir.rglob("*.tif"))


def test_a_dead_process_gives_up_its_job_at_once_even_if_the_first_recovery_fails(monkeypatch):
    dead, store = Store(Settings()), Store(Settings())
    request = Upload([Document("body", json.dumps(body()).encode())])
    edit_event(dead, "e", "put", replacement(request, "e", dead.settings, []), create=True)
    queue.claim(dead)
    recover(store)
    assert queue.claim(store) is None
    dead.scratch._held.close()
    with monkeypatch.context() as patch:
        patch.setattr(store.database, "write", None)
        with pytest.raises(TypeError):
            recover(store)
    recover(store)
    assert queue.claim(store).number == 1


def test_an_event_is_mapped_by_one_worker_at_a_time(service):
    service.put("/v1/events/e", json=body())
    assert queue.claim(service.store).number == 1
    service.put("/v1/events/e", json=body([station(pgv=3)]))
    assert queue.claim(service.store) is None


def test_a_full_disk_gives_503_and_accepted_work_waits_for_room(start, monkeypatch, skip_ahead):
    service = start()
    service.put("/v1/events/e", json=body())
    engine = service.store.database.engine

    def no_growth(connection):
        connection.exec_driver_sql("PRAGMA max_page_count = 1")

    event.listen(engine, "begin", no_growth)
    many = [station(str(number), pgv=number**0.5) for number in range(2000)]
    refused = service.post("/v1/events/e/observations", json={"stations": many})
    assert (refused.status_code, refused.json()["detail"]) == (503, "The service's disk is full.")
    event.remove(engine, "begin", no_growth)
    engine.dispose()
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
        for _ in range(5):
            service.work()
            skip_ahead(10)
        assert service.get("/readyz").status_code == 503
        version = service.get("/v1/events/e/versions/1").json()
        assert (version["status"], version["reason"]) == ("queued", "The service's disk is full.")
    service.work()
    assert statuses(service, "e") == ["done"]


def test_a_lost_database_gives_503(service, storage):
    service.put("/v1/events/e", json=body())
    database = service.store.database
    if storage == "sqlite":
        away = database.path.rename(database.path.with_suffix(".away"))
    else:
        name = database.engine.url.database
        administer(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        administer(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'")
    for response in (service.put("/v1/events/f", json=body()), service.get("/v1/events")):
        assert (response.status_code, response.headers["retry-after"]) == (503, "5")
        assert "database" in response.json()["detail"]
    assert service.get("/readyz").status_code == 503
    assert "yuremap_database_up 0" in service.get("/metrics").text
    assert service.post("/v1/maps", json=body()).status_code == 200
    if storage == "sqlite":
        away.rename(database.path)
    else:
        administer(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    service.work()
    assert statuses(service, "e") == ["done"]


def test_a_database_from_a_later_release_is_left_alone(start):
    with start().store.database.write() as db:
        db.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    assert "newer Yuremap" in start().put("/v1/events/e", json=body()).json()["detail"]


def test_a_damaged_file_is_not_served(start):
    service = start(job_threads=1)
    service.put("/v1/events/e", json=body())
    until(lambda: statuses(service, "e") == ["done"])
    (path,) = (service.store.settings.data_dir / "products").rglob("map.tif")
    path.write_bytes(path.read_bytes()[:-1])
    assert service.get("/v1/events/e/versions/1/map.tif").status_code == 503


def test_a_backup_of_a_running_service_restores_its_maps_and_its_waiting_work(start, tmp_path):
    service, backup = start(), tmp_path / "backup"
    service.put("/v1/events/e", json=body())
    service.work()
    service.put("/v1/events/e", json=body([station(pgv=9)]))
    backup.mkdir()
    with (
        closing(sqlite3.connect(service.store.database.path)) as live,
        closing(sqlite3.connect(backup / "yuremap.sqlite")) as copy,
    ):
        live.backup(copy)
    shutil.copytree(service.store.settings.data_dir / "products", backup / "products")
    restored, url = start(data_dir=backup), "/v1/events/e/versions/1/map.tif"
    restored.work()
    assert (statuses(restored, "e"), restored.get(url).content) == (
        ["done", "done"],
        service.get(url).content,
    )
