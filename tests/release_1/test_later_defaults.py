"""Release 1's events under today's defaults, and its versions under a method that has changed."""

import numpy as np
import pytest
from fastapi.testclient import TestClient

from release_1 import inputs
from release_1.installation import Installation, mapped, ok, raster
from yuremap.service.app import create_app
from yuremap.service.outputs import refit
from yuremap.settings import Settings
from yuremap.shaking.adaptive import evidence

GROUND = ("default_avs30", "builtin_soil", "mask_sea")


@pytest.fixture
def service(tmp_path):
    Installation.of_release_1(tmp_path)
    with TestClient(create_app(Settings())) as client:
        yield client


def ground_options(service, event_id, answer):
    options = ok(service.get(f"/v1/events/{event_id}/versions/{ok(answer).json()['version']}")).json()[
        "options"
    ]
    return tuple(options[name] for name in GROUND)


def change_the_method(monkeypatch):
    """The map then follows the records far less."""
    monkeypatch.setattr(evidence, "STATION_NOISE", 3.0)


def test_an_event_keeps_each_option_until_someone_changes_it(service):
    def patched(**body):
        return ground_options(service, "manual", service.patch("/v1/events/manual", json=body))

    assert patched(event={"depth_km": 12}) == (400, False, False)
    assert patched(options={"resolution_m": 500}) == (400, False, False)
    assert patched(options={"mask_sea": True}) == (400, False, True)
    assert patched(options={"mask_sea": None, "default_avs30": None}) == (400, True, True)


def test_a_new_event_tells_an_option_left_out_from_one_chosen(service):
    body = inputs.body(20, grid=None)
    assert ground_options(service, "new", service.put("/v1/events/new", json=body)) == (400, True, True)
    mapped(service, "new", 1)
    saved = ok(service.get("/v1/events/new/versions/1/request.json")).json()
    assert ground_options(service, "copy", service.put("/v1/events/copy", json=saved)) == (400, True, True)
    chosen = service.patch("/v1/events/new", json={"options": {"default_avs30": 400}})
    assert ground_options(service, "new", chosen) == (400, False, True)


def test_an_old_versions_request_says_that_it_had_no_coast(service):
    options = ok(service.get("/v1/events/manual/versions/1/request.json")).json()["options"]
    assert tuple(options[name] for name in GROUND) == (400, False, False)


def assert_answers_as_mapped(service, path, content):
    with raster(content) as stored:
        cells, rows, columns = stored.read(), [2, 11, 20], [3, 9, 14]
        lon, lat = np.array([stored.xy(row, column) for row, column in zip(rows, columns, strict=True)]).T
    for index, expected in enumerate(cells[:, rows, columns].T):
        answer = ok(service.get(f"{path}/point", params={"lon": lon[index], "lat": lat[index]})).json()
        found = [answer["place"][name] for name in ("pgv", "intensity", "pgv_sigma", "intensity_sigma")]
        assert found == pytest.approx(expected, rel=5e-3, abs=2.1e-3)
        assert not [warning for warning in answer["warnings"] if "CHANGED" in warning]
    box = f"{lon[1] - 2e-4},{lat[1] - 2e-4},{lon[1] + 2e-4},{lat[1] + 2e-4}"
    with raster(ok(service.get(f"{path}/closeup.tif", params={"bbox": box})).content) as close_up:
        assert close_up.read(1).mean() == pytest.approx(cells[0, rows[1], columns[1]], rel=0.02)


def test_clicks_and_close_ups_keep_to_the_map_when_the_method_changes(service, monkeypatch):
    path = "/v1/events/manual/versions/4"
    change_the_method(monkeypatch)
    content = ok(service.get(f"{path}/map.tif")).content
    assert_answers_as_mapped(service, path, content)
    mapped(service, "manual", ok(service.post("/v1/events/manual/recompute")).json()["version"])
    with raster(content) as then, raster(service.get("/v1/events/manual/versions/5/map.tif").content) as now:
        assert np.abs(now.read(1) / then.read(1) - 1).max() > 0.05


def test_so_do_those_of_a_reprojected_map(service, monkeypatch):
    body = inputs.body(20, crs="EPSG:6673")
    content = ok(service.post("/v1/maps", json=inputs.body(20))).content
    ok(service.put("/v1/events/warped", json=body))
    mapped(service, "warped", 1)
    monkeypatch.setattr(refit, "__version__", "a later one")
    change_the_method(monkeypatch)

    def errors(answer):
        with raster(content) as then, raster(ok(answer).content) as now:
            return np.abs(now.read(1) / then.read(1) - 1)

    held = errors(service.get("/v1/events/warped/versions/1/map.tif?crs=EPSG:4326"))
    assert np.median(held) < 0.005
    assert held.mean() < errors(service.post("/v1/maps", json=inputs.body(20))).mean() / 4
