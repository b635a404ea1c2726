"""What release 1 stored opens whole, and gives the answers that release 1 gave."""

import gzip
import json

import numpy as np
import pytest

import yuremap
from release_1 import inputs
from release_1.installation import HERE, STORED, Installation, mapped, notices, ok, raster

ANSWERS = json.loads(gzip.decompress((HERE / "answers.json.gz").read_bytes()))
VERSIONS = ANSWERS["versions"]
QUEUED = "queued/versions/1"
FINISHED = [name for name in VERSIONS if name != QUEUED]
(TRIGGERED,) = ANSWERS["events"].keys() - {"manual", "learned", "cancelled", "queued"}
# Values are rounded to 16 bits in a GeoTIFF, and to a few digits in JSON.
ROUNDING = 2e-3


@pytest.fixture(scope="module")
def untouched(tmp_path_factory):
    """The service on release 1's data, for tests that only read."""
    with Installation.of_release_1(tmp_path_factory.mktemp("read")).serving(**inputs.TRIGGERS) as client:
        yield client


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """The same for tests that write. Each keeps to events of its own."""
    with Installation.of_release_1(tmp_path_factory.mktemp("write")).serving(**inputs.TRIGGERS) as client:
        yield client


def assert_holds(found, released, rel=0.0, path="answer"):
    """All that release 1 gave is there. Objects may have gained fields."""
    if isinstance(released, dict):
        for name, value in released.items():
            assert name in found, f"{path}.{name} is gone"
            assert_holds(found[name], value, rel, f"{path}.{name}")
    elif isinstance(released, list):
        assert len(found) == len(released), f"{path}: {found} was {released}"
        for index, value in enumerate(released):
            assert_holds(found[index], value, rel, f"{path}[{index}]")
    else:
        close = pytest.approx(released, rel=rel, abs=rel) if isinstance(released, float) else released
        assert found == close, f"{path}: {found!r} was {released!r}"


def without(document, *names):
    return {name: value for name, value in document.items() if name not in names}


def cells(content):
    with raster(content) as opened:
        return opened.read()[:, ::6, ::5]


def by_id(document):
    return {station["id"]: station for station in document["stations"]}


def test_events_and_notices_are_as_they_were(untouched):
    listed = ok(untouched.get("/v1/events")).json()["events"]
    assert [event["id"] for event in listed] == list(ANSWERS["events"])
    for event_id, released in without(ANSWERS["events"], "queued").items():
        assert_holds(ok(untouched.get(f"/v1/events/{event_id}")).json(), released)
    assert_holds(notices(untouched)[: len(ANSWERS["notices"])], ANSWERS["notices"])
    assert untouched.get("/v1/events/cancelled/versions/latest/map.tif").status_code == 410


@pytest.mark.parametrize("name", FINISHED)
def test_a_version_keeps_its_warnings_reasons_inputs_and_map(untouched, name):
    path, released = f"/v1/events/{name}", VERSIONS[name]
    assert_holds(ok(untouched.get(path)).json(), released["document"])
    assert_holds(ok(untouched.get(f"{path}/request.json")).json(), released["request"])
    content = ok(untouched.get(f"{path}/map.tif")).content
    assert content in [file.read_bytes() for file in STORED.rglob("map.tif")]
    np.testing.assert_array_equal(cells(content), released["cells"])


@pytest.mark.parametrize("name", VERSIONS)
def test_points_have_the_released_values(untouched, name):
    mapped(untouched, *name.split("/versions/"))
    for point, released in zip(inputs.POINTS, VERSIONS[name]["points"], strict=True):
        found = ok(untouched.get(f"/v1/events/{name}/point", params=point)).json()
        assert_holds(found, without(released, "warnings"), ROUNDING)
        assert not [warning for warning in found["warnings"] if "CHANGED" in warning]


@pytest.mark.parametrize(
    "name", ["manual/versions/3", "learned/versions/1", "cancelled/versions/1", f"{TRIGGERED}/versions/3"]
)
def test_every_export_is_made_from_a_stored_version(untouched, name):
    path, released = f"/v1/events/{name}", VERSIONS[name]
    files = [link for link in released["document"]["links"] if "." in link]
    others = ["layers.json", "WMTSCapabilities.xml", "tiles/pgv/8/224/101.png", "map.tif?crs=EPSG:6673"]
    for file in [*files, *others, "closeup.tif?bbox=135,35,135.01,35.01"]:
        assert ok(untouched.get(f"{path}/{file}")).content
    np.testing.assert_array_equal(cells(untouched.get(f"{path}/pgv.tif").content)[0], released["cells"][0])
    features = ok(untouched.get(f"{path}/stations.geojson")).json()["features"]
    reasons = {
        station["reason"] for station in released["document"]["stations"] if station["lat"] is not None
    }
    assert reasons <= {feature["properties"]["reason"] for feature in features}
    answer = ok(untouched.post(f"{path}/exposure", content="id,lat,lon\nA,35.01,135.02\n")).json()
    assert answer["places"][0]["pgv"] == pytest.approx(released["points"][0]["place"]["pgv"], rel=ROUNDING)
    assert set(released["document"]["summary"]["warnings"]) <= set(answer["warnings"])


@pytest.mark.parametrize("name", FINISHED)
def test_a_stored_version_gets_its_summary_on_request(service, name):
    summary = ok(service.get(f"/v1/events/{name}/summary.json")).json()
    assert summary["max_estimated_class"] is not None
    assert summary["stations_used"] == ok(service.get(f"/v1/events/{name}")).json()["stations_used"]


def test_a_stored_export_is_served(untouched):
    (stored,) = STORED.rglob("stations.geojson")
    found = ok(untouched.get("/v1/events/manual/versions/4/stations.geojson")).json()
    assert_holds(found, json.loads(stored.read_bytes()))


def test_the_queued_version_is_mapped(untouched):
    found, released = mapped(untouched, "queued", 1), VERSIONS[QUEUED]
    for station, before in zip(found["stations"], released["document"]["stations"], strict=True):
        assert_holds(station, without(before, "reason", "notes"), ROUNDING)
        assert bool(station["reason"]) == bool(before["reason"])
    content = ok(untouched.get(f"/v1/events/{QUEUED}/map.tif")).content
    np.testing.assert_allclose(cells(content), released["cells"], rtol=ROUNDING)


def test_what_is_sent_again_makes_no_version(tmp_path):
    with Installation.of_release_1(tmp_path).serving(**inputs.TRIGGERS) as client:
        table = {"stations": ("late.csv", inputs.OBSERVED_TABLE)}
        answers = [
            client.post("/v1/events/manual/observations", json=inputs.OBSERVED),
            client.post("/v1/events/manual/observations", files=table),
            client.post("/v1/events/manual/observations", json=inputs.DECISION),
            client.put("/v1/events/learned", json=inputs.body(2, inputs.STATIONS[:6], station_terms="past")),
            client.patch(f"/v1/events/{TRIGGERED}", json={"event": {"depth_km": 14}}),
        ]
        assert [ok(answer).json()["changed"] for answer in answers] == [False] * len(answers)
        for report in (inputs.telegram(1), json.dumps(inputs.usgs(1)), inputs.HELD):
            (outcome,) = ok(client.post("/v1/triggers", content=report)).json()["reports"]
            assert outcome["action"] == "duplicate"
        listed = ok(client.get("/v1/events")).json()["events"]
    newest = {event["id"]: event["newest"]["version"] for event in listed}
    assert newest == {name: event["newest"]["version"] for name, event in ANSWERS["events"].items()}


def test_new_observations_merge_with_the_stored_stations(service):
    rows = [
        {"id": "SYN005", "pgv": 31},
        {"id": "LATE", "pga": 200},
        {"id": "NEW", "pgv": 30} | inputs.POINTS[0],
    ]
    assert ok(service.post("/v1/events/manual/observations", json={"stations": rows})).json()["version"] == 5
    found, before = by_id(mapped(service, "manual", 5)), by_id(VERSIONS["manual/versions/4"]["document"])
    assert found.keys() == before.keys() | {"NEW"}
    assert found["LATE"]["observed"] == {"pgv": 22, "pga": 200}
    # SYN005 stays out by the stored decision, and unreadable values are still reported.
    for name, station in without(before, "LATE", "SYN005").items():
        assert_holds(found[name], {k: station[k] for k in ("lat", "lon", "status", "observed")}, path=name)
        assert bool(found[name]["reason"]) == bool(station["reason"])
    assert "broken" in found["UNREADABLE"]["reason"]
    assert found["SYN005"]["status"] == "rejected"


def test_a_later_telegram_joins_the_stored_reports_and_edits(service):
    answer = ok(service.post("/v1/triggers", content=inputs.telegram(1, minute=30, shaken="5-"))).json()
    assert (answer["event_id"], answer["version"]) == (TRIGGERED, 4)
    found = mapped(service, TRIGGERED, 4)
    assert (found["event"]["mw"], found["event"]["depth_km"]) == (6.2, 14)
    placed = [
        (station["lat"], station["lon"]) for station in found["stations"] if station["status"] == "used"
    ]
    assert placed == [(35.03, 135.05), (34.96, 134.97)]


def test_a_held_report_counts_once_its_event_follows(service):
    answer = ok(service.post("/v1/triggers", json=inputs.usgs(9, magnitude=5.1))).json()
    found = mapped(service, answer["event_id"], answer["version"])
    assert (found["event"]["lat"], found["event"]["mw"], found["stations_used"]) == (35.0, 5.1, 2)


@pytest.mark.parametrize(("event_id", "action"), [("cancelled", "reinstate"), ("learned", "recompute")])
def test_stored_inputs_give_the_same_map_again(service, event_id, action):
    assert ok(service.post(f"/v1/events/{event_id}/{action}")).json()["version"] == 2
    mapped(service, event_id, 2)
    content = ok(service.get(f"/v1/events/{event_id}/versions/2/map.tif")).content
    np.testing.assert_allclose(cells(content), VERSIONS[f"{event_id}/versions/1"]["cells"], rtol=ROUNDING)


def test_the_grid_and_the_learned_set_keep_their_identities(untouched):
    assert_holds(ok(untouched.get("/v1/grids")).json(), ANSWERS["grids"])
    assert_holds(ok(untouched.get("/v1/models")).json()["station_terms"], ANSWERS["models"])


@pytest.mark.parametrize("name", ["manual/versions/4", "learned/versions/1", f"{TRIGGERED}/versions/3"])
def test_the_library_maps_a_saved_request_as_release_1_did(tmp_path, monkeypatch, name):
    folder = Installation.of_release_1(tmp_path).folder
    monkeypatch.setenv("YUREMAP_DATA_DIR", str(folder / "data"))
    yuremap.write_map(VERSIONS[name]["request"], output=folder / "map.tif", grids_dir=folder / "grids")
    np.testing.assert_allclose(
        cells((folder / "map.tif").read_bytes()), VERSIONS[name]["cells"], rtol=ROUNDING
    )


def test_the_command_uses_the_register_and_the_grid(tmp_path):
    installation = Installation.of_release_1(tmp_path)
    (tmp_path / "telegram.xml").write_bytes(inputs.telegram(1))
    options = json.dumps(inputs.OPTIONS)
    installation.run("map", "telegram.xml", "-o", "map.tif", "--report", "report.json", "--options", options)
    found = json.loads((tmp_path / "report.json").read_text(encoding="utf-8"))["stations"]
    released = VERSIONS[f"{TRIGGERED}/versions/1"]["document"]["stations"]
    assert_holds(found, [without(station, "reason", "notes") for station in released], ROUNDING)
    assert "合成市港" in installation.run("register", "show", "9000002")
    assert "plain" in installation.run("grid", "list")
