import json
import threading
import time
from email.utils import formatdate

import pytest

from service.agencies import SMALL_MAPS, FeedServer, feature, register, telegram
from service.rig import http_server, stored, until
from yuremap.formats.files.reading import Reading
from yuremap.formats.stations.register_import import import_lists
from yuremap.model.errors import InputError
from yuremap.service.triggers.feeds import feeds
from yuremap.service.triggers.poller import Poller
from yuremap.settings import load_settings


@pytest.fixture
def agency():
    server = FeedServer()
    with http_server(server) as server.url:
        yield server


@pytest.fixture
def follow(storage, agency, start, monkeypatch):
    """A service, and a function that lets its poller look once, so many seconds later."""
    now, ahead = time.time, []
    monkeypatch.setattr(time, "time", lambda: now() + sum(ahead))
    monkeypatch.setattr("yuremap.service.app.feeds", lambda _: [])
    register()

    def begin(setting, path, **others):
        service = start(trigger_options=SMALL_MAPS, **{setting: agency.url + path}, **others)

        def poll(seconds=61):
            ahead.append(seconds)
            agency.answers.clear()
            # A new poller each time, as after a restart.
            Poller(service.store, feeds(service.store.settings)[0], threading.Event()).step()
            return list(agency.answers)

        return service, poll

    return begin


def test_the_jma_poller_refuses_to_start_without_a_register(agency, start):
    with pytest.raises(InputError, match="yuremap register import"):
        start(jma_feed_url=f"{agency.url}/eqvol.xml")
    assert agency.answers == []


def test_polls_are_conditional_and_an_outage_shows_and_is_caught_up(agency, follow):
    service, poll = follow("jma_feed_url", "/eqvol.xml")
    agency.publish("1_VXSE52.xml", telegram(52, 1))
    agency.publish("2_VFVO53.xml", b"a volcano")
    assert poll() == [("/eqvol.xml", 200), ("/1_VXSE52.xml", 200)]
    assert (poll(30), poll(31)) == ([], [("/eqvol.xml", 304)])

    agency.outage = 429, {"Retry-After": "900"}, b""
    assert (poll(), poll(600)) == ([("/eqvol.xml", 429)], [])
    readiness = service.get("/readyz").json()
    assert (readiness["status"], readiness["feeds"]["jma"]["error"]) == ("degraded", "HTTP 429")
    assert 'yuremap_feed_up{feed="jma"} 0' in service.get("/metrics").text

    # The long feed is written hourly, so it does not show the missed telegram at once.
    agency.outage = None
    agency.list_in("/eqvol_l.xml", "1_VXSE52.xml")
    assert poll(301) == [("/eqvol.xml", 304), ("/eqvol_l.xml", 200)]
    agency.publish("3_VXSE53.xml", telegram(53, 5, classes="44"), "/eqvol_l.xml")
    assert poll(301)[-1] == ("/3_VXSE53.xml", 200)
    assert len(stored(service, "jma-1")["stations"]) == 2
    assert service.get("/readyz").json()["status"] == "ok"


def test_a_bad_entry_holds_up_no_other_and_no_link_leads_elsewhere(agency, follow):
    service, poll = follow("jma_feed_url", "/eqvol.xml")
    elsewhere = FeedServer()
    with http_server(elsewhere) as url:
        agency.list_in("/eqvol_l.xml")
        agency.list_in("/eqvol.xml", f"{url}/0_VXSE53.xml", "late_VXSE53.xml")
        agency.publish("broken_VXSE53.xml", b"<Report")
        agency.publish("good_VXSE52.xml", telegram(52, 1))
        poll()
        assert stored(service, "jma-1")["stations"] == []
        assert "was not followed" in service.get("/readyz").json()["feeds"]["jma"]["error"]
        agency.files["/late_VXSE53.xml"] = telegram(53, 2, classes="4")
        poll()
        assert len(stored(service, "jma-1")["stations"]) == 1
        poll(1000)
    status = service.get("/readyz").json()["feeds"]["jma"]
    assert (status["up"], status["unreadable"], elsewhere.answers) == (True, 2, [])


def test_the_usgs_poller_takes_revisions_and_waits_for_expires(agency, follow):
    service, poll = follow("usgs_feed_url", "/all_day.geojson")
    for shown in ([], [feature()], [feature(minute=30, mag=6.6)]):
        agency.show(*shown)
        assert poll() == [("/all_day.geojson", 200)]
    assert stored(service, "usgs-us1")["event"]["mw"] == 6.6
    agency.outage = 304, {"Expires": formatdate(time.time() + 170, usegmt=True)}, b""
    assert (len(poll()), len(poll())) == (1, 0)
    agency.outage = 200, {}, b"<html>maintenance</html>"
    poll()
    assert service.get("/readyz").json()["feeds"]["usgs"]["up"] is False


def test_a_replay_of_real_telegrams_gives_versions_and_webhooks_unaided(agency, receiver, start, real_data):
    import_lists([real_data / "formats/jma-stations.json"], Reading(), load_settings(), [], replace=False)
    options = {"resolution_m": 1000}
    service = start(
        jma_feed_url=f"{agency.url}/eqvol.xml", poll_interval_s=0.05, job_threads=1, trigger_options=options
    )
    url = "/v1/events/jma-20080614084350"

    def replay(number, notices):
        (path,) = real_data.glob(f"formats/jma-xml/32-35_06_{number:02}_*")
        agency.publish(path.name, path.read_bytes())
        fetched = until(lambda: (f"/{path.name}", 200) in agency.answers and len(agency.answers))
        until(lambda: len(agency.answers) > fetched and len(receiver.taken) == notices)
        return service.get(url).json()["status"]

    # In the order of issue: VXSE52, VXSE53, the withdrawal of the VXSE52, and two more VXSE53.
    assert [replay(*step) for step in ((1, 1), (3, 2), (2, 2), (4, 3), (5, 4))] == ["active"] * 5
    used = [notice["data"]["stations_used"] for notice in receiver.taken]
    assert used[0] == 0 < 900 < used[1] < used[2] < used[3]
    assert [replay(*step) for step in ((6, 5), (9, 7), (10, 8))] == ["cancelled", "active", "cancelled"]
    assert receiver.heard == [
        *(("version.done", number) for number in (1, 2, 3, 4)),
        ("event.cancelled", None),
        ("event.reinstated", None),
        ("version.done", 5),
        ("event.cancelled", None),
    ]


class Published:
    """A USGS event with a ShakeMap product, on the test's own feed server."""

    def __init__(self, agency):
        self.agency, self.minute = agency, 20

    def __call__(self, made, pgv=30, fault_lat=35.1, host=None, status="UPDATE", **fields):
        self.minute += 1
        station = {"code": "S", "station_type": "seismic", "channels": [], "pgv": pgv}
        point = {"type": "Point", "coordinates": [135.0, 35.0]}
        ring = [[135.0, fault_lat, 1], [135.2, fault_lat, 1], [135.2, fault_lat, 15], [135.0, fault_lat, 15]]
        files = {
            "stationlist.json": [{"type": "Feature", "geometry": point, "properties": station}],
            "rupture.json": [
                {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}}
            ],
        }
        for name, features in files.items():
            self.agency.files[f"/{name}"] = json.dumps(
                {"type": "FeatureCollection", "features": features}
            ).encode()
        contents = {f"download/{name}": {"url": f"{host or self.agency.url}/{name}"} for name in files}
        product = {"updateTime": 1.9e12 + made * 1000, "status": status, "contents": contents}
        self.agency.files["/detail"] = json.dumps(feature(products={"shakemap": [product]})).encode()
        linked = {"types": ",origin,shakemap,", "detail": f"{self.agency.url}/detail"}
        self.agency.show(feature(minute=self.minute, **linked | fields))


def mapped(service):
    """The newest version's records, its planes, and its warnings' codes."""
    until(lambda: service.get("/v1/events/usgs-us1").json()["newest"]["status"] in ("done", "failed"), 20)
    version = service.get(service.get("/v1/events/usgs-us1").json()["newest"]["links"]["self"]).json()
    assert version["status"] == "done"
    codes = {each["code"] for each in version["warning_details"]}
    planes = len(version["summary"]["event"].get("fault", ()))
    return [each["observed"]["pgv"] for each in version["stations"]], planes, codes


def test_a_shakemap_gives_stations_and_a_fault_and_is_followed_as_it_changes(agency, follow):
    (service, poll), publish = follow("usgs_feed_url", "/all_day.geojson", job_threads=1), Published(agency)
    publish(1)
    assert [path for path, _ in poll()] == [
        "/all_day.geojson",
        "/detail",
        "/stationlist.json",
        "/rupture.json",
    ]
    assert mapped(service)[:2] == ([30], 1)
    publish(1, mag=6.5)
    assert [path for path, _ in poll()] == ["/all_day.geojson", "/detail"]
    assert mapped(service)[:2] == ([30], 1)
    assert service.get("/v1/events/usgs-us1").json()["event"]["mw"] == 6.5
    publish(2, pgv=45)
    poll()
    assert mapped(service)[:2] == ([45], 1)
    assert poll() == [("/all_day.geojson", 304)]
    publish(3, status="DELETE")
    poll()
    assert mapped(service)[:2] == ([], 0)
    publish(4)
    poll()
    agency.show(feature(minute=50, status="deleted"))
    poll()
    assert service.get("/v1/events/usgs-us1").json()["status"] == "cancelled"


def test_a_file_that_is_missing_or_wrong_costs_only_itself_and_is_tried_again(agency, follow):
    (service, poll), publish = follow("usgs_feed_url", "/all_day.geojson", job_threads=1), Published(agency)
    publish(1)
    held = agency.files.pop("/stationlist.json")
    poll()
    records, planes, codes = mapped(service)
    assert (records, planes, "shakemap_file_not_used" in codes) == ([], 1, True)
    status = service.get("/readyz").json()["feeds"]["usgs"]
    assert status["up"]
    assert "404" in status["shakemap_error"]
    agency.files["/stationlist.json"] = held
    poll()
    records, planes, codes = mapped(service)
    assert (records, planes, "shakemap_file_not_used" in codes) == ([30], 1, False)
    publish(2, pgv=45, fault_lat=45)
    poll()
    records, planes, codes = mapped(service)
    assert (records, planes, "shakemap_file_not_used" in codes) == ([45], 1, True)


def test_a_shakemap_on_another_server_is_not_fetched(agency, follow):
    (service, poll), other = follow("usgs_feed_url", "/all_day.geojson", job_threads=1), FeedServer()
    with http_server(other) as url:
        Published(agency)(1, host=url)
        poll()
    assert (other.answers, mapped(service)[:2]) == ([], ([], 0))


def test_the_shakemap_of_an_event_under_the_thresholds_is_not_fetched(agency, follow, monkeypatch):
    monkeypatch.setenv("YUREMAP_TRIGGER_MAGNITUDE", "7")
    _, poll = follow("usgs_feed_url", "/all_day.geojson")
    Published(agency)(1)
    assert poll() == [("/all_day.geojson", 200)]
