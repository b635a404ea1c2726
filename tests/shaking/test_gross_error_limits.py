"""The limits that docs/method.md states: under 1/7 or over 10 times what the neighbours suggest."""

import pytest

import yuremap

EVENT = {"lat": 35.0, "lon": 135.0, "depth_km": 10, "mw": 6.0, "type": "crustal", "synthetic": True}
OPTIONS = {"method": "adaptive", "gmpe": "si_midorikawa_1999"}
MIDDLE = 24


def rejected_ids(measure, spoil, spacing=0.02):
    """A town's 49 stations record just the trend, but for the middle one."""
    places = [
        {"id": f"S{n}", "lat": 35.4 + spacing * (n // 7), "lon": 135.3 + spacing * (n % 7), "avs30": 400}
        for n in range(49)
    ]
    sites = yuremap.estimate({"event": EVENT}, sites=places, measures=[measure], **OPTIONS)["sites"]
    stations = [place | {measure: site[measure]} for place, site in zip(places, sites, strict=True)]
    stations[MIDDLE][measure] = spoil(stations[MIDDLE][measure])
    result = yuremap.estimate({"event": EVENT, "stations": stations}, measures=[measure], **OPTIONS)
    return [station["id"] for station in result["stations"] if station["status"] == "rejected"]


@pytest.mark.parametrize(
    ("factor", "rejected"), [(1 / 7.6, True), (1 / 6.6, False), (9.4, False), (10.7, True)]
)
def test_the_limits_in_pgv(factor, rejected):
    assert rejected_ids("pgv", lambda pgv: pgv * factor) == [f"S{MIDDLE}"] * rejected


@pytest.mark.parametrize(("step", "rejected"), [(-1.95, True), (-1.65, False), (1.95, False), (2.25, True)])
def test_the_limits_in_intensity(step, rejected):
    assert rejected_ids("intensity", lambda intensity: intensity + step) == [f"S{MIDDLE}"] * rejected


def test_where_neighbours_are_far_a_record_must_also_be_four_sigmas_out():
    # Alone, a station's sigma is near 0.23: 1/7.6 is 3.8 of those, and 1/14 is 5.
    assert rejected_ids("pgv", lambda pgv: pgv / 7.6, spacing=0.6) == []
    assert rejected_ids("pgv", lambda pgv: pgv / 14, spacing=0.6) == [f"S{MIDDLE}"]


@pytest.mark.parametrize(("factor", "warned"), [(1 / 5.5, True), (1 / 4.5, False), (4.5, False), (5.5, True)])
def test_a_network_that_is_five_times_off_is_questioned(factor, warned):
    places = [{"lat": 35.3 + n / 20, "lon": 135.3, "avs30": 400} for n in range(5)]
    sites = yuremap.estimate({"event": EVENT}, sites=places, **OPTIONS)["sites"]
    stations = [place | {"pgv": site["pgv"] * factor} for place, site in zip(places, sites, strict=True)]
    warnings = yuremap.estimate({"event": EVENT, "stations": stations}, **OPTIONS)["warnings"]
    assert any("Check the units" in warning for warning in warnings) == warned
