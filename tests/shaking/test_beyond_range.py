"""Earthquakes that the equations never saw."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import yuremap
from yuremap.gmpe import EQUATIONS
from yuremap.model.measures import MEASURES

SAWADA = {"method": "sawada2008", "gmpe": "si_midorikawa_1999"}
# Under the fore-arc, the back-arc, the south-west, the East China Sea, the Bonin Islands, and abroad.
EPICENTRES = [(38.5, 142.0), (39.5, 138.0), (35.5, 135.5), (31.0, 127.0), (27.9, 140.7), (-20.0, -68.0)]


def event(mw, depth_km, lat=36.0, lon=140.0):
    return {"event": {"lat": lat, "lon": lon, "depth_km": depth_km, "mw": mw, "synthetic": True}}


def northward(lat, lon, degrees, avs30=400):
    return [{"lat": lat + step, "lon": lon, "avs30": avs30} for step in degrees]


@settings(max_examples=150)
@given(
    mw=st.floats(1, 9.5),
    depth_km=st.floats(0, 700),
    epicentre=st.sampled_from(EPICENTRES),
    gmpe=st.sampled_from(sorted(EQUATIONS)),
    measure=st.sampled_from(sorted(MEASURES)),
    method=st.sampled_from(["adaptive", "sawada2008"]),
    count=st.sampled_from([0, 1, 2, 5, 40]),
    recorded=st.sampled_from(["pgv", "pga", "intensity"]),
    seed=st.integers(0, 99),
)
def test_every_estimate_is_possible(mw, depth_km, epicentre, gmpe, measure, method, count, recorded, seed):
    random, (lat, lon) = np.random.default_rng(seed), epicentre
    strength = random.uniform(0.5, 6) + random.normal(0, 0.4, count)
    pgv = 10 ** ((strength - 2.3) / 2)
    stations = [
        {"lat": lat + north, "lon": lon + east, recorded: value}
        for (north, east), value in zip(
            random.uniform(-3, 3, (count, 2)),
            {"pgv": pgv, "pga": 10 * pgv, "intensity": strength}[recorded],
            strict=True,
        )
    ]
    measures = ["pgv", "pga", "si", "intensity", *[measure] * (method == "adaptive")]
    sites = [*northward(lat, lon, [0, 0.3, -2, 8, -20], 100), *northward(lat, lon, [0, 20], 1500)]
    request = event(mw, depth_km, lat, lon) | {"stations": stations}
    for site in yuremap.estimate(request, sites=sites, gmpe=gmpe, method=method, measures=measures)["sites"]:
        assert -3 <= site["intensity"] <= 8
        for name in measures:
            assert (0 if MEASURES[name].logarithmic else -3.01) < site[name] <= MEASURES[name].ceiling
            assert 0 <= site[f"{name}_sigma"] < np.inf


@pytest.mark.parametrize("gmpe", sorted(EQUATIONS))
@pytest.mark.parametrize(("lat", "lon"), EPICENTRES)
def test_shaking_above_the_source_never_rises_with_depth(gmpe, lat, lon):
    options = {"gmpe": gmpe, "measures": ["pgv", "pga", "intensity", "sa1.0"]}
    rows = [
        yuremap.estimate(event(7, depth, lat, lon), sites=northward(lat, lon, [0]), **options)["sites"][0]
        for depth in (120, 180, 249, 251, 400, 700)
    ]
    for measure in options["measures"]:
        assert (np.diff([row[measure] for row in rows]) <= 0).all(), measure


def test_a_deep_event_has_the_depth_of_120_km_and_the_absorption_of_300():
    (site,) = yuremap.estimate(event(7, 680), sites=northward(36, 140, [0], 600), **SAWADA)["sites"]
    base = 0.58 * 7 + 0.0038 * 120 + 0.12 - 1.29 - np.log10(680 + 0.0028 * 10**3.5) - 0.002 * 300
    assert np.log10(site["pgv"]) == pytest.approx(base + 1.83 - 0.66 * np.log10(600), abs=1e-4)


def test_the_stand_in_for_spectra_keeps_in_step_with_pgv():
    sites = [{"lat": 35.7, "lon": lon, "avs30": 400} for lon in (133, 137, 139.7, 140.8)]
    options = {"gmpe": "si_midorikawa_1999", "measures": ["pgv", "sa1.0"]}
    rows = yuremap.estimate(event(7.9, 680, 27.9, 140.7), sites=sites, **options)["sites"]
    # A steady wave of 1 s has 6.3 gal for each cm/s, and its response is a few times that.
    assert all(0.3 < row["sa1.0"] / row["pgv"] < 60 for row in rows)


@pytest.mark.parametrize("method", ["adaptive", "sawada2008"])
def test_sigma_widens_beyond_the_range(method):
    def sigma(mw, depth_km):
        request, options = event(mw, depth_km), SAWADA | {"method": method}
        return yuremap.estimate(request, sites=northward(36, 140, [0.9]), **options)["sites"][0]["pgv_sigma"]

    assert min(sigma(3, 50), sigma(6.5, 500)) > 1.3 * sigma(6.5, 50)


@pytest.mark.parametrize(("mw", "near", "far", "degrees"), [(4.5, "2", "4", 3.5), (7.5, "3", "5-", 8)])
def test_the_default_box_holds_the_strongest_station_however_far(mw, near, far, degrees):
    stations = [{"lat": 30 + n / 20, "lon": 138, "intensity_class": near} for n in range(12)]
    stations.append({"lat": 30 + degrees, "lon": 140, "intensity_class": far, "use": True})
    shaking = yuremap.make_map(event(mw, 400, 30, 138) | {"stations": stations}, resolution_m=1000)
    assert shaking.lat.max() > 30 + degrees
