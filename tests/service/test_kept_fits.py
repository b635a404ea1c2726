"""A version is fitted once, and its old files may be dropped and made again."""

import io
import json
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import rasterio
from sqlalchemy import update

from synthetic import PLANE, body, clustered_stations, station, write_grid
from yuremap.kriging.covariance import Exponentials
from yuremap.service.background.housekeeping import keep_house
from yuremap.service.http import pacing
from yuremap.service.jobs import compute
from yuremap.service.outputs import fits, surroundings
from yuremap.service.outputs.version import Version
from yuremap.service.store.memory import Memory
from yuremap.service.store.tables import versions
from yuremap.settings import Settings

BOX = [134.75, 34.75, 135.25, 35.25]
FIRST = "/v1/events/quake/versions/1"
ASKED = ("point?lat=35.03&lon=135.04", "closeup.tif?bbox=135.0,35.0,135.02,35.02")
MEASURED = clustered_stations(30, spread=0.3)
CLASSED = [
    station(each["id"], each["lat"], each["lon"], intensity_class=["4", "5-", "5+"][at % 3])
    for at, each in enumerate(MEASURED)
]
REQUESTS = {
    "fault": body([*MEASURED, station("BROKEN", pgv=9999)], {"fault": [PLANE]}, bbox=BOX, method="adaptive"),
    "no fault": body(MEASURED, bbox=BOX, method="adaptive", mask_sea=True, builtin_soil=True),
    "classes": body(CLASSED, bbox=BOX, method="adaptive", reported_from="4"),
    "felt": body(
        [*MEASURED, station("FELT", mmi=7, responses=9)], bbox=BOX, method="adaptive", felt_reports=True
    ),
    "learned": body(MEASURED, bbox=BOX, method="adaptive", station_terms="past"),
    "published": body(MEASURED, bbox=BOX, method="sawada2008"),
    "scenario": body(bbox=BOX, method="adaptive"),
}


@pytest.fixture
def fitted(monkeypatch):
    """The fits that were made outside a job."""
    made, fit = [], fits.fit_shaking
    monkeypatch.setattr(fits, "fit_shaking", lambda *given: made.append(given) or fit(*given))
    return made


def mapped(service, request=REQUESTS["fault"], versions=1):
    service.put("/v1/events/quake", json=request).raise_for_status()
    service.work()
    for _ in range(versions - 1):
        service.post("/v1/events/quake/recompute").raise_for_status()
        service.work()
    return service


def click(service):
    return service.get(f"{FIRST}/{ASKED[0]}").raise_for_status().json()


def files(service, pattern):
    return sorted((service.store.settings.data_dir / "products").glob(f"*/{pattern}"))


@pytest.mark.parametrize("kind", REQUESTS)
def test_a_held_fit_and_a_stored_one_answer_as_a_fresh_one(start, fitted, monkeypatch, kind):
    # Nothing that is asked for is kept, so each answer is computed.
    monkeypatch.setattr("yuremap.service.outputs.serving._MOST_STORED_PRODUCTS", 0)

    def answers(service):
        return [service.get(f"{FIRST}/{name}").raise_for_status().content for name in ASKED]

    (folder := Settings().data_dir / "terms" / "past").mkdir(parents=True)
    shutil.copy(Path(__file__).parents[1] / "stored" / "synthetic-terms-format-1.json", folder / "1.json")
    held, stored = answers(mapped(start(), REQUESTS[kind])), answers(start())
    assert not fitted
    fresh = []
    for name in ASKED:
        for path in files(service := start(), "*/fit-*"):
            path.unlink()
        fresh.append(service.get(f"{FIRST}/{name}").content)
    assert len(fitted) == 2
    assert held == stored == fresh


def test_a_damaged_fit_is_made_once_for_many_clicks_and_replaced(start, fitted):
    before = click(service := mapped(start()))
    (path,) = files(service, "*/fit-*")
    content = path.read_bytes()
    path.write_bytes(content[:200] + bytes(len(content) - 400) + content[-200:])
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(click, [start()] * 8)) == [before] * 8
    assert click(start()) == before
    assert len(fitted) == 1


def add_grid(service):
    (folder := service.store.settings.grids_dir).mkdir(exist_ok=True)
    write_grid(path := folder / "soft.tif", np.full((8, 8), 150.0), BOX)
    return path


def test_a_new_grid_is_seen_through_a_held_fit(start, fitted):
    before = click(service := mapped(start()))
    add_grid(service)
    after = click(service)
    assert after["place"]["avs30"] == 150 != before["place"]["avs30"]
    assert "changed_since_version" in [each["code"] for each in after["warning_details"]]
    assert click(start()) == after
    assert len(fitted) == 1


def test_memory_keeps_the_last_used_within_its_size():
    memory = Memory(most=9, most_bytes=10)
    for key in "aba":
        memory.get(key, lambda: "old", lambda _: 4)
    memory.put("c", "old", 4)
    assert [memory.get(key, lambda: "new") for key in "acb"] == ["old", "old", "new"]


def tidy_later(service, monkeypatch, days):
    later = time.time() + days * 86400
    with monkeypatch.context() as patch:
        patch.setattr("yuremap.service.background.dropping.time", SimpleNamespace(time=lambda: later))
        keep_house(service.store)


def test_old_files_are_dropped_and_made_again_as_they_were(start, monkeypatch):
    service = mapped(start(old_files_days=2), versions=2)
    names = "map.tif", "contours.geojson", ASKED[0]
    before = [service.get(f"{FIRST}/{name}").raise_for_status().content for name in names]
    tidy_later(service, monkeypatch, 1)
    tidy_later(start(), monkeypatch, 3)
    assert len(files(service, "*/map.tif")) == 2
    for name, content in zip(names, before, strict=True):
        tidy_later(service, monkeypatch, 3)
        assert not files(service, "1-*")
        assert len(files(service, "2-*/map.tif")) == 1
        assert start().get(f"{FIRST}/{name}").content == content
    keep_house(service.store)
    assert len(files(service, "*/map.tif")) == 2


def test_no_other_map_passes_for_a_dropped_one(start, monkeypatch):
    service = mapped(start(old_files_days=2), versions=2)
    grid = add_grid(service)
    tidy_later(service, monkeypatch, 3)
    before = service.get(f"{FIRST}/map.tif").raise_for_status().content
    grid.unlink()
    tidy_later(service, monkeypatch, 3)
    add_grid(service)
    assert [service.get(f"{FIRST}/{name}").status_code for name in ("map.tif", "request.json")] == [409, 200]
    grid.unlink()
    assert service.get(f"{FIRST}/map.tif").content == before


@pytest.mark.parametrize(
    ("kind", "changes_maps", "status"),
    [("fault", False, 200), ("classes", False, 200), ("fault", True, 409), ("scenario", False, 409)],
)
def test_after_an_upgrade_a_dropped_map_is_made_again_only_if_its_stations_agree(
    start, monkeypatch, kind, changes_maps, status
):
    service = mapped(start(old_files_days=2), REQUESTS[kind], versions=2)
    before = service.get(f"{FIRST}/map.tif").raise_for_status().content
    tidy_later(service, monkeypatch, 3)
    monkeypatch.setattr(surroundings, "_software", lambda: "later")
    if changes_maps:
        monkeypatch.setattr(
            "yuremap.shaking.adaptive.fit.fit_covariance", lambda _: Exponentials((1.0,), (2.0,))
        )
    after = start().get(f"{FIRST}/map.tif")
    assert after.status_code == status
    if status == 200:
        with rasterio.open(io.BytesIO(before)) as then, rasterio.open(io.BytesIO(after.content)) as now:
            np.testing.assert_array_equal(now.read(), then.read())
            assert "map_made_again" in [each["code"] for each in json.loads(now.tags()["warning_details"])]


def test_a_dropped_map_is_refused_if_its_grid_is_gone_or_its_basins_cannot_be_checked(start, monkeypatch):
    grid = add_grid(service := start(old_files_days=2))
    for options in ({"grid": "soft"}, {"gmpe": "morikawa_fujiwara_2013"}):
        service.put("/v1/events/quake", json=body(MEASURED, bbox=BOX, **options)).raise_for_status()
        service.work()
    service.post("/v1/events/quake/recompute").raise_for_status()
    service.work()
    tidy_later(service, monkeypatch, 3)
    monkeypatch.setattr(surroundings, "_software", lambda: "later")
    assert service.get("/v1/events/quake/versions/2/map.tif").status_code == 409
    grid.unlink()
    assert service.get(f"{FIRST}/map.tif").status_code == 409


def test_a_version_that_does_not_say_what_made_it_keeps_its_files(start, monkeypatch):
    service = mapped(start(old_files_days=2), versions=2)
    result = Version.open(service.store, "quake", "1").result
    del result["surroundings"]
    with service.store.database.write() as db:
        db.execute(update(versions).values(result=result))
    tidy_later(service, monkeypatch, 3)
    assert len(files(service, "*/map.tif")) == 2


def test_clicks_take_turns_only_while_a_version_is_being_made(start, monkeypatch):
    service, waits, reports = mapped(start()), [], compute.station_lists

    async def sleep(seconds):
        waits.append(seconds)

    monkeypatch.setattr(pacing, "anyio", SimpleNamespace(sleep=sleep))
    monkeypatch.setattr(pacing, "time", SimpleNamespace(monotonic=lambda: 1.0))
    monkeypatch.setattr(
        compute, "station_lists", lambda made: [click(service) for _ in "abc"] and reports(made)
    )
    click(service)
    service.post("/v1/events/quake/recompute")
    service.work()
    click(service)
    assert waits == pytest.approx([0.4, 0.5, 0.3])
