"""Between trusted and rejected. Every value is synthetic."""

import numpy as np
import pytest

import yuremap

EVENT = {"lat": 35.0, "lon": 135.0, "depth_km": 10, "mw": 6.5, "type": "crustal", "synthetic": True}
OPTIONS = {"gmpe": "si_midorikawa_1999", "default_avs30": 400}
TOWN = [
    {"id": f"S{n}", "lat": 35.4 + 0.02 * (n // 5), "lon": 135.3 + 0.02 * (n % 5), "avs30": 400}
    for n in range(25)
]
MIDDLE = 12
A_KILOMETRE_OFF = TOWN[MIDDLE] | {"lat": TOWN[MIDDLE]["lat"] + 0.009}
DEAD = {"id": "DEAD", "lat": 36.15, "lon": 135.0, "pgv": 0.0004, "pga": 0.025}
GOOD = {"id": "GOOD", "lat": 35.0, "lon": 138.7, "pgv": 0.12, "pga": 1.4}


def estimate(stations, sites=({"lat": 35, "lon": 135},), **options):
    return yuremap.estimate({"event": EVENT, "stations": stations}, sites=sites, **OPTIONS | options)


def town(around, **middle):
    return [place | (middle if n == MIDDLE else around) for n, place in enumerate(TOWN)]


@pytest.mark.parametrize("resolution_m", [50, 250, 1000])
def test_a_published_class_is_never_rejected_for_being_high(resolution_m):
    stations = town({"intensity_class": "2"}, intensity_class="5+", published_class="5+")
    result = estimate(stations, resolution_m=resolution_m)
    report = result["stations"][MIDDLE]
    assert (report["status"], result["stations_rejected"]) == ("used", 0)
    assert [each["id"] for each in result["stations"] if each["suspect"]] == [report["id"]]
    assert 5.0 <= report["cell"]["intensity"] < 5.5
    assert 20 < report["cell"]["pgv"] < 50
    assert report["leave_one_out"]["intensity"] < 2.5
    assert "stations_suspect" in [each["code"] for each in result["warning_details"]]


@pytest.mark.parametrize("middle", [{}, {"published_class": "2"}])
def test_a_class_that_the_agency_did_not_publish_can_be_rejected(middle):
    stations = town({"intensity_class": "2"}, intensity_class="5+", **middle)
    assert estimate(stations)["stations"][MIDDLE]["status"] == "rejected"


def test_the_map_s_cell_holds_a_suspect():
    stations = town({"intensity_class": "2"}, intensity_class="5+", published_class="5+")
    shaking = yuremap.make_map({"event": EVENT, "stations": stations}, bbox=[135.3, 35.4, 135.4, 35.5])
    assert 1 <= (shaking.intensity >= 5).sum() <= (shaking.intensity >= 3).sum() < 15


def test_there_is_no_cliff_between_trusted_and_rejected():
    def outcome(step):
        result = estimate(town({"intensity": 4.5}, intensity=4.5 + step), [TOWN[MIDDLE], A_KILOMETRE_OFF])
        report, (own, near) = result["stations"][MIDDLE], result["sites"]
        return "suspect" if report["suspect"] else report["status"], own["intensity"], near["intensity"]

    steps = np.arange(-0.8, -2.3, -0.1)
    states, own, near = map(np.array, zip(*map(outcome, steps), strict=True))
    assert list(dict.fromkeys(states)) == ["used", "suspect", "rejected"]
    suspect = states == "suspect"
    np.testing.assert_allclose(own[suspect], 4.5 + steps[suspect], atol=0.01)
    assert np.abs(near[suspect] - 4.5).max() < np.abs(near[states == "used"] - 4.5).max()
    assert near[suspect][-1] == pytest.approx(near[-1], abs=0.04)


def test_a_suspect_does_not_hide_a_stronger_record_in_its_cell():
    stations = [*town({"intensity": 4.5}, intensity=4.5), TOWN[MIDDLE] | {"id": "low", "intensity": 2.9}]
    *_, low = estimate(stations)["stations"]
    assert low["suspect"]
    assert low["cell"]["intensity"] > 4.3


@pytest.mark.parametrize("dead", [[DEAD], [DEAD, DEAD | {"id": "TOO", "lon": 135.4}]])
def test_a_dead_sensor_does_not_come_back_through_another_measure(dead):
    result = estimate([GOOD, *dead])
    assert [each["status"] for each in result["stations"]] == ["used"] + ["rejected"] * len(dead)
    assert result["sites"][0]["pgv"] == pytest.approx(estimate([GOOD])["sites"][0]["pgv"], rel=1e-4)
    assert result["sites"][0]["pgv"] == pytest.approx(46, rel=0.1)
    assert estimate([GOOD, *dead], gmpe="auto")["sites"][0]["pgv"] == pytest.approx(46, rel=0.1)


def test_one_column_in_a_wrong_unit_leaves_the_station_its_other_value():
    report = estimate(town({"pgv": 8, "pga": 90}, pgv=0.08, pga=90))["stations"][MIDDLE]
    assert (report["status"], list(report["rejected_values"])) == ("used", ["pgv"])


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize(("pgv", "least", "most"), [(0.0004, 0.9, 1), (0.05, 0.5, 1), (300, 1, 3)])
def test_one_or_two_stations_cannot_move_an_event_beyond_what_is_credible(count, pgv, least, most):
    result = estimate([{"lat": 36.15, "lon": 135 + n / 2, "pgv": pgv} for n in range(count)])
    assert all(each["suspect"] for each in result["stations"])
    assert least < result["sites"][0]["pgv"] / estimate([])["sites"][0]["pgv"] < most
