"""Whatever a single request refuses, storing an event refuses too, in the same words."""

from pathlib import Path
from shutil import copy

import pytest

from service.rig import statuses
from synthetic import BBOX, EVENT, PLANE, body, clustered_stations, station
from yuremap.shaking import fitted

LIMITS = {"max_stations": 10, "max_cells": 15_000}
FIVE = ["pgv", "pga", "si", "intensity", "sa1.0"]
# Here latitude and longitude can be swapped and still be a place.
INDIANA = {"lat": 40.0, "lon": -86.0}
# By kind: the stations, then what differs in the event and in the options, and words of the refusal.
REFUSALS = {
    "stations for five measures": (
        clustered_stations(10),
        {},
        {"measures": FIVE, "resolution_m": 1000},
        "4 measures",
    ),
    "cells": ([], {}, {"resolution_m": 50}, "limit is 15,000"),
    "cells for five measures": ([], {}, {"measures": FIVE}, "limit is 12,000"),
    "a far box": ([], {}, {"bbox": [10, 10, 10.1, 10.1]}, "from the epicentre"),
    "an unknown crs": ([], {}, {"crs": "EPSG:999999"}, "not a known coordinate system"),
    "a crs for elsewhere": ([], {}, {"crs": "EPSG:27700"}, "not meant for"),
    "an unknown equation": ([], {}, {"gmpe": "nobody_1900"}, "choose one of"),
    "unknown terms": ([], {}, {"station_terms": "missing"}, "no such set"),
    "terms for sawada2008": ([], {}, {"station_terms": "old@1", "method": "sawada2008"}, "method adaptive"),
    "spectra for sawada2008": ([], {}, {"measures": ["sa1.0"], "method": "sawada2008"}, "method adaptive"),
    "an unknown grid": ([], {}, {"grid": "nowhere"}, "no such grid"),
    "a misplaced fault": (
        [],
        {"fault": [PLANE | {"lat": 40, "lon": 140, "top_km": 1}]},
        {},
        "from the hypocentre",
    ),
    "a fault with no area": (
        [],
        {"fault": [{"corners": [[135, 35, 5]] * 2 + [[135.1, 35, 5]] * 2}]},
        {},
        "no area",
    ),
    "swapped stations": (
        [station(lat=-86.0, lon=40.0, pgv=5)],
        INDIANA,
        {"bbox": [-86.1, 39.9, -86, 40]},
        "look swapped",
    ),
}


def request(stations=(), event=None, **options):
    return body(stations, event, **{"method": "adaptive"} | options)


def refusal(response):
    return response.status_code, response.json()["detail"]


@pytest.fixture
def service(start, tmp_path):
    (folder := tmp_path / "data" / "terms" / "old").mkdir(parents=True)
    copy(Path(__file__).parents[1] / "stored" / "synthetic-terms-format-1.json", folder / "1.json")
    return start(**LIMITS)


@pytest.mark.parametrize("kind", REFUSALS)
def test_put_and_patch_refuse_as_a_single_request_does_and_store_nothing(service, kind):
    stations, event, options, words = REFUSALS[kind]
    wrong, url = request(stations, event, **options), f"/v1/events/{EVENT['id']}"
    status, detail = expected = refusal(service.post("/v1/maps", json=wrong))
    assert status in (413, 422)
    assert words in detail
    assert refusal(service.put(url, json=wrong)) == expected
    assert service.get(url).status_code == 404
    # The same stations are acceptable until the change.
    place = {"lat": -86.0, "lon": 40.0} if event == INDIANA else {}
    sound = request(stations, place, bbox=[40, -86, 40.1, -85.9] if place else BBOX)
    assert service.put(url, json=sound).status_code == 202
    assert refusal(service.patch(url, json={"event": event, "options": options})) == expected
    assert statuses(service, EVENT["id"]) == ["queued"]


def test_too_many_stations_are_refused_alike(service):
    wrong = request(clustered_stations(11))
    expected = refusal(service.post("/v1/maps", json=wrong))
    assert "the limit is 10" in expected[1]
    assert refusal(service.put("/v1/events/synthetic", json=wrong)) == expected
    assert service.get("/v1/events/synthetic").status_code == 404


def test_a_damaged_grid_does_not_stop_an_event_from_being_stored(service, grids_dir):
    (grids_dir / "soil.tif").write_text("half a file")
    assert service.put("/v1/events/synthetic", json=request(grid="soil")).status_code == 202


def test_storing_an_event_fits_nothing(service, monkeypatch):
    for stage in ("UnknownRupture", "build_network", "fit_adaptive"):
        monkeypatch.delattr(fitted, stage)
    assert service.put("/v1/events/synthetic", json=request(clustered_stations(8))).status_code == 202
