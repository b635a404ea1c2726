import itertools
import json

import pytest

from service.agencies import SMALL_MAPS, feature, register, telegram
from service.rig import finished, notices, stored
from synthetic import PLANE, body, station
from yuremap.formats.stations.register import register_path
from yuremap.settings import load_settings


@pytest.fixture(autouse=True)
def small_maps(grids_dir, monkeypatch):
    monkeypatch.setenv("YUREMAP_TRIGGER_OPTIONS", json.dumps(SMALL_MAPS))
    register()


def send(service, report):
    response = service.post(
        "/v1/triggers", content=report if isinstance(report, bytes) else json.dumps(report)
    )
    assert response.status_code == 202, response.text
    return response.json()["reports"][-1]


def listed(service):
    return {event["id"]: event["status"] for event in service.get("/v1/events").json()["events"]}


def test_any_order_and_any_repeat_end_in_the_same_inputs(start):
    service = start()
    reports = [(52, 1, {}), (53, 2, {"classes": "44"}), (53, 4, {"classes": "343", "mj": 6.7})]
    reports.append((52, 3, {"withdrawn": True}))
    for order in itertools.permutations(reports):
        documents = [telegram(kind, minute, **fields) for kind, minute, fields in order]
        for document in documents:
            send(service, document)
        assert {send(service, document)["action"] for document in documents} == {"duplicate", "outdated"}
        request = stored(service, "jma-1")
        assert (request["event"]["mj"], listed(service)) == (6.7, {"jma-1": "active"})
        assert [each["intensity_class"] for each in request["stations"]] == ["3", "4", "3"]
        service.delete("/v1/events/jma-1")


def test_an_event_lives_while_any_kind_of_report_stands(service):
    steps = [
        (telegram(52, 1), "updated"),
        (telegram(53, 2, classes="4"), "updated"),
        (telegram(52, 3, withdrawn=True), "unchanged"),
        (telegram(53, 4, mj="NaN", classes="44"), "updated"),
        (telegram(53, 5, withdrawn=True), "cancelled"),
        (telegram(61, 6, mj=6.9), "updated"),
    ]
    assert [send(service, report)["action"] for report, _ in steps] == [action for _, action in steps]
    service.work()
    assert [n["type"] for n in notices(service)] == ["event.cancelled", "event.reinstated", "version.done"]
    told = notices(service)[-1]["data"]
    assert told["scenario"] is service.get("/v1/events").json()["events"][0]["scenario"] is True
    assert any("no observations" in warning for warning in told["warnings"])


def test_a_drill_never_touches_the_real_event_of_the_same_id(service):
    send(service, telegram(52, 1))
    send(service, telegram(52, 2, mj=8.0, status="訓練"))
    send(service, telegram(52, 3, status="試験", withdrawn=True))
    assert listed(service) == {"jma-1": "active", "drill-jma-1": "cancelled"}
    assert stored(service, "jma-1")["event"]["mj"] == 6.5
    assert [notice["type"] for notice in notices(service)] == ["drill.event.cancelled"]


@pytest.mark.parametrize("step", [1, -1])
def test_two_agencies_make_one_event_and_neighbours_stay_apart(service, step):
    (name,) = {
        send(service, report)["event_id"] for report in [telegram(53, 2, classes="44"), feature()][::step]
    }
    request = stored(service, name)
    assert [request["event"][field] for field in ("lat", "mj", "mw")] == [35.0, 6.5, 6.3]
    assert len(request["stations"]) == 2
    send(service, telegram(52, 3, event="2"))
    send(service, feature("us2", seconds=200))
    send(service, feature("us3", lat=38))
    send(service, feature("us4", mag=4.2))
    assert len(listed(service)) == 5


def test_usgs_renames_merges_and_retypes_its_events(service):
    send(service, feature("ak1"))
    send(service, feature("us1"))
    assert send(service, feature("us1", 30, mag=6.6, ids=",ak1,us1,"))["event_id"] == "usgs-ak1"
    assert listed(service) == {"usgs-ak1": "active", "usgs-us1": "cancelled"}
    assert send(service, feature("us1", 40, type="quarry blast"))["action"] == "cancelled"


def test_thresholds_hold_a_report_until_the_earthquake_passes_one(start):
    service = start(trigger_magnitude=6, trigger_intensity="4", trigger_region="130,30,140,40")
    assert "outside" in send(service, feature("far", lat=45))["reason"]
    assert "magnitude 6 or intensity 4" in send(service, telegram(53, 1, mj=5.5, classes="3"))["reason"]
    assert listed(service) == {}
    assert len(stored(service, send(service, feature(mag=6.0))["event_id"])["stations"]) == 1
    assert send(service, telegram(53, 2, mj=5.0, classes="2"))["action"] == "updated"
    assert send(service, telegram(51, 1, classes="4", event="2"))["action"] == "held"
    assert send(service, telegram(52, 2, mj=3.0, event="2"))["event_id"] == "jma-2"


@pytest.mark.parametrize("by", ["put", "patch"])
def test_the_operators_fault_and_decisions_survive_later_reports(service, by):
    send(service, telegram(53, 2, classes="44"))
    if by == "put":
        request = stored(service, "jma-1")
        request["event"]["fault"], request["stations"][0]["use"] = [PLANE], False
        service.put("/v1/events/jma-1", json=request)
    else:
        service.patch("/v1/events/jma-1", json={"event": {"fault": [PLANE]}})
        service.post("/v1/events/jma-1/observations", json={"stations": [{"id": "A", "use": False}]})
    send(service, telegram(53, 5, mj=6.9, classes="333", lat=35.1))
    request = stored(service, "jma-1")
    assert [request["event"][name] for name in ("fault", "mj", "lat")] == [[PLANE], 6.9, 35.1]
    assert [(s["intensity_class"], s.get("use")) for s in request["stations"]] == [
        ("3", False),
        ("3", None),
        ("3", None),
    ]
    service.post("/v1/events/jma-1/cancel")
    assert send(service, telegram(61, 9, mj=7.1))["action"] == "cancelled"
    service.post("/v1/events/jma-1/reinstate")
    assert stored(service, "jma-1")["event"]["mj"] == 7.1


def test_a_request_body_is_a_trigger_and_other_things_are_refused(start):
    service = start()
    for pgv, version in ((9, 1), (9, 1), (10, 2)):
        receipt = send(service, body([station(pgv=pgv)], {"id": "../a b"}, resolution_m=500))
        assert (receipt["event_id"], receipt["version"]) == ("a-b", version)
    assert stored(service, "a-b")["options"]["resolution_m"] == 500
    for content in (b"", b"<html/>", b"id,lat,lon,pgv\nA,35,135,1\n", json.dumps(body(resolution_m=7))):
        assert service.post("/v1/triggers", content=content).status_code == 422


def test_every_real_report_is_taken(start, real_data, monkeypatch):
    monkeypatch.delenv("YUREMAP_TRIGGER_OPTIONS")
    service, folder = start(), real_data / "formats"
    others = [
        "usgs-detail.geojson",
        "quakeml.xml",
        "shakemap-northridge/event.xml",
        "p2pquake-2024-noto.json",
    ]
    for path in [*sorted(folder.glob("jma-xml/*")), *(folder / name for name in others)]:
        answer = service.post("/v1/triggers", content=path.read_bytes()).json()
        assert all(receipt["event_id"] or receipt["reason"] for receipt in answer["reports"][-1:]), path.name
    assert stored(service, answer["event_id"])["event"]["mj"] == 7.6


def test_a_report_that_came_before_the_register_is_placed_by_the_next_version(start):
    register_path(load_settings()).unlink()
    service = start()
    send(service, telegram(53, 2, classes="44"))
    service.work()
    assert "no station register" in " ".join(finished(service, "jma-1", 1)["warnings"])
    register()
    assert service.post("/v1/events/jma-1/recompute").status_code == 202
    service.work()
    assert "no station register" not in " ".join(finished(service, "jma-1", 2)["warnings"])
    late = stored(service, "jma-1")
    service.delete("/v1/events/jma-1")
    send(service, telegram(53, 2, classes="44"))
    assert [each["lat"] for each in late["stations"]] == [35, 35.05]
    assert late == stored(service, "jma-1")
