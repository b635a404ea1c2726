"""Lists that leave out the stations below a class."""

import numpy as np
import pytest

import yuremap
from scoring import EVENTS, as_classes
from service.rig import finished
from yuremap.formats.stations.register import Entry, register_path, save_register
from yuremap.settings import load_settings

EVENT = {"lat": 35.0, "lon": 135.0, "depth_km": 10, "mw": 6.6, "type": "crustal", "synthetic": True}
PLACE = ("id", "lat", "lon", "avs30")


def places(stations):
    return [{key: each[key] for key in PLACE} for each in stations]


def register(stations):
    save_register([Entry(**each) for each in places(stations)], load_settings())


def estimate(stations, sites=(), event=EVENT, **options):
    request = {"event": event, "stations": stations}
    return yuremap.estimate(request, sites=places(sites), measures=["intensity", "pgv"], **options)


def intensities(rows):
    return np.array([row["intensity"] for row in rows])


def codes(result):
    return {each["code"]: each["level"] for each in result["warning_details"]}


@pytest.fixture
def network():
    """300 synthetic stations, all in the register, whose shaking falls as 1 / r^1.3."""
    random = np.random.default_rng(0)
    km, azimuth = random.uniform(3, 220, 300), random.uniform(0, 2 * np.pi, 300)
    recorded = 9.0 - 2.8 * np.log10(km + 10) + random.normal(0, 0.3, 300)
    lat, lon = 35 + km * np.cos(azimuth) / 111, 135 + km * np.sin(azimuth) / 91
    stations = [
        {"id": f"S{n}", "lat": lat[n], "lon": lon[n], "avs30": 400, "intensity": recorded[n]}
        for n in np.argsort(km)
    ]
    register(stations)
    return stations


def split(stations, edge=3.5):
    return [s for s in stations if s["intensity"] >= edge], [s for s in stations if s["intensity"] < edge]


def test_unlisted_stations_count_as_below_the_class_in_every_measure(network):
    listed, unlisted = split(network)
    told, untold = (estimate(listed, unlisted, reported_from=label) for label in ("4", None))
    assert abs(np.mean(intensities(told["sites"]) - intensities(unlisted))) < 0.25
    assert np.mean(intensities(untold["sites"]) - intensities(told["sites"])) > 0.3
    assert told["sites"][-1]["pgv"] < 0.8 * untold["sites"][-1]["pgv"]
    assert told["reported_from"]["class"] == "4"
    assert len(told["stations"]) == len(listed)


def test_a_report_of_jma_implies_its_lowest_class_unless_the_option_says_otherwise(network):
    listed = [each | {"published_class": each["intensity_class"]} for each in as_classes(split(network)[0])]
    implied, stated, denied = (estimate(listed, network[-5:], reported_from=c) for c in (None, 4, "0"))
    assert implied["sites"] == stated["sites"] != denied["sites"]
    assert denied["reported_from"] is None
    assert "list_looks_cut" not in codes(denied)


def test_where_strong_shaking_is_expected_an_unlisted_station_is_silent(network):
    lost, listed = network[:20], split(network[20:])[0]
    told, untold = (estimate(listed, lost, reported_from=label) for label in ("4", None))
    assert np.mean(intensities(told["sites"]) - intensities(untold["sites"])) > -0.1
    assert {each["id"] for each in lost} <= {each["id"] for each in told["silent_stations"]}
    assert codes(told)["stations_silent"] == "caution"


def test_an_early_report_is_not_dragged_down_by_the_stations_still_to_come(network):
    listed = split(network, 2.5)[0]
    late = [each for n, each in enumerate(listed) if n % 5]
    errors = intensities(estimate(listed[::5], late, reported_from="3")["sites"]) - intensities(late)
    assert abs(errors.mean()) < 0.15


def test_a_station_that_is_listed_in_any_way_is_not_unlisted(network):
    first, second, third, *rest = split(network)[0]
    listed = [
        {"id": first["id"].lower(), "problems": {"station": "nothing was received"}},
        second | {"use": False},
        third | {"id": "another name"},
        *rest,
    ]
    assert (
        estimate(listed, reported_from="4")["reported_from"]
        == (estimate(split(network)[0], reported_from="4")["reported_from"])
    )


@pytest.mark.parametrize("content", [None, "damaged"])
def test_a_cut_with_no_register_is_critical(network, content):
    path = register_path(load_settings())
    path.write_text(content) if content else path.unlink()
    assert codes(estimate(split(network)[0], reported_from="4"))["cut_list_without_register"] == "critical"


def test_sawada2008_says_that_it_cannot_allow_for_a_cut(network):
    result = estimate(split(network)[0], reported_from="4", method="sawada2008")
    assert codes(result)["cut_list_needs_adaptive"] == "critical"


def test_a_wrong_class_is_refused():
    with pytest.raises(yuremap.InputError, match="reported_from"):
        estimate([], reported_from="5")


def test_a_stored_version_owns_up_to_a_changed_register(network, client):
    options = {"reported_from": "4", "resolution_m": 1000, "bbox": [135, 35, 135.1, 35.1]}
    request = {"event": EVENT, "stations": split(network)[0], "options": options}
    assert client.put("/v1/events/cut", json=request).is_success
    assert finished(client, "cut", 1)["status"] == "done"
    point = "/v1/events/cut/versions/1/point?lat=35.05&lon=135.05"
    assert "register" not in " ".join(w for w in client.get(point).json()["warnings"] if "CHANGED" in w)
    register(network[:-10])
    assert "the station register has changed" in " ".join(client.get(point).json()["warnings"])


@pytest.mark.parametrize("name", [name for name, measure in EVENTS.items() if measure == "intensity"])
@pytest.mark.parametrize("label", ["3", "4"])
def test_real_lists_that_are_cut(real_event, name, label):
    request = real_event(name)
    register(request["stations"])
    listed, unlisted = split(request["stations"], int(label) - 0.5)
    result = estimate(listed, unlisted, request["event"], reported_from=label)
    assert abs(np.mean(intensities(result["sites"]) - intensities(unlisted))) < 0.25
    assert codes(estimate(listed, event=request["event"]))["list_looks_cut"] == "critical"


@pytest.mark.parametrize("name", EVENTS)
def test_whole_lists_do_not_look_cut(real_event, name):
    assert "list_looks_cut" not in codes(yuremap.estimate(real_event(name)))
