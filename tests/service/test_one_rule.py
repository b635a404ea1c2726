"""The same stations and reports give the same request, whichever way they come in."""

import json
from itertools import count

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import yuremap
from service.agencies import SMALL_MAPS, feature, register, telegram
from service.rig import stored
from synthetic import body, station
from yuremap.cli import app

TOWN_A = "id,name,lat,lon,intensity\n1,北町,35.10,135.0,5.9\n2,西町,35.0,134.9,6.4\n"
TOWN_B = "id,name,lat,lon,intensity\n1,南町,34.83,135.0,5.2\n2,東町,35.0,135.2,5.0\n"
SAME_NAME = "観測点名,緯度,経度,計測震度\n役場,35.1,135.0,5.9\n役場,35.0,135.0,6.2\n役場,34.9,135.0,5.2\n"
NUMBERS = count()


@pytest.fixture
def service(start, monkeypatch):
    monkeypatch.setenv("YUREMAP_TRIGGER_OPTIONS", json.dumps(SMALL_MAPS))
    register()
    service = start()
    service.put("/v1/events/e", json=body())
    return service


def post(service, rows, event="e"):
    content = rows if isinstance(rows, str) else json.dumps({"stations": rows})
    return service.post(f"/v1/events/{event}/observations", content=content)


def held(service, *fields, event="e"):
    return [tuple(each.get(name) for name in fields) for each in stored(service, event)["stations"]]


def test_a_record_from_another_place_is_another_station(service):
    post(service, TOWN_A)
    answer = post(service, TOWN_B).json()
    assert held(service, "name", "intensity") == [("北町", 5.9), ("西町", 6.4), ("南町", 5.2), ("東町", 5.0)]
    assert "another station" in answer["remarks"][-1]
    assert "1 南町 (30.02 km away)" in answer["remarks"][-1]
    assert "別の観測点" in answer["remark_details"][-1]["ja"]
    assert [post(service, table).json()["changed"] for table in (TOWN_A, TOWN_B)] == [False, False]


def test_rows_that_share_a_name_each_keep_their_record(service):
    assert [post(service, SAME_NAME).json()["changed"] for _ in range(2)] == [True, False]
    assert held(service, "lat", "intensity") == [(35.1, 5.9), (35.0, 6.2), (34.9, 5.2)]


@pytest.mark.parametrize("row", [{"intensity": 4.0}, {"use": False}, {"lat": 35.3, "lon": 135.3}])
def test_an_id_that_fits_several_stations_is_refused_until_the_row_says_which(service, row):
    post(service, TOWN_A)
    post(service, TOWN_B)
    before = stored(service, "e")
    refusal = post(service, [{"id": "1"} | row])
    assert refusal.status_code == 422
    assert "1 北町 at 35.1, 135.0, 1 南町 at 34.83, 135.0" in refusal.json()["detail"]
    assert stored(service, "e") == before
    post(service, [{"id": "1", "name": "南町"} | row])
    before["stations"][2] |= row
    assert stored(service, "e") == before


def test_a_row_updates_or_moves_its_station_however_the_id_is_spelled(service):
    post(service, [station("ISK005", pgv=30.0)])
    post(service, [{"id": "isk005", "pga": 200}])
    moved = post(service, [{"id": "ＩＳＫ００５", "lat": 35.2, "lon": 135.03}]).json()
    assert stored(service, "e")["stations"] == [station("ISK005", 35.2, pgv=30, pga=200)]
    assert "ISK005 (20.02 km away)" in moved["remarks"][0]


def test_another_towns_blank_or_broken_row_costs_no_record(service):
    post(service, TOWN_A)
    post(service, "id,name,lat,lon,intensity\n1,南町,34.83,135.0,\n2,東町,north,135.2,5.0\n")
    assert held(service, "lat", "intensity") == [(35.1, 5.9), (35.0, 6.4), (34.83, None), (None, 5.0)]
    answer = post(service, [{"id": "1", "name": "北町", "intensity": "error"}]).json()
    assert (answer["changed"], "Earlier values stand" in answer["remarks"][0]) == (False, True)


def test_a_decision_stays_with_its_own_station(service):
    post(service, TOWN_A)
    post(service, [{"id": "1", "use": False}, {"id": "late", "use": False}])
    post(service, TOWN_B)
    post(service, [{"id": "1", "name": "北町", "lat": 35.2, "lon": 135.0}, station("LATE", pgv=1)])
    assert held(service, "use") == [(False,), (None,), (None,), (None,), (False,)]


def test_changes_to_a_reported_station_outlast_later_reports_and_never_double_it(service):
    service.post("/v1/triggers", content=telegram(53, 2, classes="44"))
    post(service, [{"id": "A", "lat": 35.3, "lon": 135.3}], "jma-1")
    post(service, [{"id": "A", "pgv": 9}, station("B", 34.5, pgv=2)], "jma-1")
    assert service.put("/v1/events/jma-1", json=stored(service, "jma-1")).status_code == 202
    service.post("/v1/triggers", content=telegram(53, 3, classes="333"))
    assert held(service, "id", "lat", "intensity_class", "pgv", event="jma-1") == [
        ("A", 35.3, "3", 9),
        ("B", 35.05, "3", None),
        ("C", 35.1, "3", None),
        ("B", 34.5, None, 2),
    ]
    corrected = stored(service, "jma-1")
    corrected["stations"][2]["lat"] = 35.4
    service.put("/v1/events/jma-1", json=corrected)
    assert held(service, "lat", event="jma-1") == [(35.3,), (35.05,), (35.4,), (34.5,)]


def test_a_small_earthquake_soon_after_never_replaces_jmas(tmp_path):
    register()
    (tmp_path / "a.xml").write_bytes(telegram(53, 2, mj=4.2, classes="22"))
    (tmp_path / "b.json").write_text(json.dumps(feature(mag=2.2, seconds=80)))
    result = yuremap.estimate(tmp_path / "a.xml", tmp_path / "b.json")
    assert (result["event"]["mj"], round(result["event"]["mw"], 1), result["stations_used"]) == (4.2, 4.0, 2)
    assert any("holds 2 earthquakes" in warning for warning in result["warnings"])


# Places are the same, 30 m apart, 1 km apart or far apart. A, B and C are in the register.
PLACES = st.sampled_from([(35.0, 135.05), (35.0003, 135.05), (35.009, 135.05), (35.2, 135.2), (34.8, 134.9)])
ROWS = st.builds(
    lambda labels, place, values: labels | ({"lat": place[0], "lon": place[1]} if place else {}) | values,
    st.sampled_from(
        [{"id": name} for name in ("A", "a", "B", "ISK005", "isk005", "1", "01")]
        + [{"id": "1", "name": "北町"}, {"id": "1", "name": "南町"}, {"name": "C"}, {}]
    ),
    st.none() | PLACES,
    st.fixed_dictionaries(
        {},
        optional={
            "pgv": st.sampled_from([5.0, 9.0, "broken"]),
            "intensity": st.sampled_from([3.9, 4.6]),
            "intensity_class": st.sampled_from(["4", "5弱"]),
        },
    ),
).filter(bool)
TELEGRAMS = st.fixed_dictionaries(
    {
        "kind": st.sampled_from([52, 53, 61]),
        "mj": st.sampled_from([6.2, 6.5]),
        "lat": st.sampled_from([35.0, 35.1]),
    },
    optional={"classes": st.sampled_from(["4", "43", "344"])},
)
FEATURES = st.fixed_dictionaries(
    {
        "name": st.sampled_from(["us1", "us2"]),
        "mag": st.sampled_from([2.2, 5.5, 6.1]),
        "seconds": st.sampled_from([10, 80, 200]),
        "magType": st.sampled_from(["mww", "mb"]),
    }
)


def outcome(result):
    stations = [
        [
            each[name]
            for name in ("id", "name", "lat", "lon", "observed", "intensity_class", "status", "reason")
        ]
        for each in result["stations"]
    ]
    return {name: value for name, value in result["event"].items() if name != "id"}, stations


@settings(max_examples=40, phases=[Phase.generate])
@given(
    telegrams=st.lists(TELEGRAMS, min_size=1, max_size=3),
    features=st.lists(FEATURES, max_size=2),
    lists=st.lists(st.lists(ROWS, min_size=1, max_size=5), min_size=1, max_size=3),
    order=st.randoms(use_true_random=False),
)
def test_every_way_in_gives_the_same_event_and_stations(service, tmp_path, telegrams, features, lists, order):
    for event in service.get("/v1/events").json()["events"]:
        service.delete(f"/v1/events/{event['id']}")
    reports = [telegram(minute=2 + n, **each) for n, each in enumerate(telegrams)]
    reports += [json.dumps(feature(minute=9 + n, **each)).encode() for n, each in enumerate(features)]
    posts = [json.dumps({"stations": rows}) for rows in lists]
    paths = [tmp_path / f"{next(NUMBERS)}" for _ in (*reports, *posts)]
    for path, content in zip(paths, [*reports, *map(str.encode, posts)], strict=True):
        path.write_bytes(content)
    paths[: len(reports)] = order.sample(paths[: len(reports)], len(reports))
    options, report = json.dumps(SMALL_MAPS), tmp_path / "report.json"

    for content in reports:
        service.post("/v1/triggers", content=content)
    assert {
        r["action"] for c in reports for r in service.post("/v1/triggers", content=c).json()["reports"]
    } <= {
        "duplicate",
        "outdated",
    }
    refused = False
    for content in posts:
        if refused := post(service, content, "jma-1").status_code == 422:
            break
        assert post(service, content, "jma-1").json()["changed"] is False
    files = [("stations", (path.name, path.read_bytes())) for path in paths]
    single = service.post("/v1/estimates", files=files, data={"options": options})
    flags = ["-o", tmp_path / "map.tif", "--report", report, "--options", options]
    command = CliRunner().invoke(app, ["map", *map(str, [*paths, *flags])])
    if refused:
        with pytest.raises(yuremap.InputError, match=r"fits \d stations") as error:
            yuremap.estimate(*paths, **SMALL_MAPS)
        assert single.json()["detail"] == str(command.exception) == str(error.value)
        return
    service.work()
    version = service.get("/v1/events/jma-1/versions/latest").json()
    expected = outcome(yuremap.estimate(*paths, **SMALL_MAPS))
    assert outcome(single.json()) == expected
    assert outcome(json.loads(report.read_text(encoding="utf-8"))) == expected
    assert outcome(version["summary"] | {"stations": version["stations"]}) == expected
