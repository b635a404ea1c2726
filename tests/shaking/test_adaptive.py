import numpy as np
import pytest

import reference
import yuremap
from scoring import five_fold, level, rms
from synthetic import BBOX, EVENT, PLANE, body, clustered_stations, station, write_grid
from yuremap import workflow
from yuremap.model.measures.jma_intensity import JMA_CLASSES
from yuremap.model.request import Request
from yuremap.settings import load_settings

# A fault so small that the reference's point source is the same thing.
POINT = {"fault": [{"length_km": 0.011, "width_km": 0.011, "strike": 0, "dip": 90}]}
SITES = [{"lat": 35 + 0.11 * n, "lon": 135 - 0.07 * n, "avs30": 400 + 60 * n} for n in range(-4, 5)]


def adaptive(stations, event=POINT, sites=SITES, **options):
    return body(stations, event, sites, method=None, **options)


def only(stations, *measures):
    return [{key: entry[key] for key in ("id", "lat", "lon", "avs30", *measures)} for entry in stations]


def fujimoto_midorikawa(pgv):
    p = np.log10(pgv)
    return np.where(p > 0.82, 2.002 + 2.603 * p - 0.213 * p * p, 2.165 + 2.262 * p)


def test_estimates_match_a_dense_solve_with_the_reported_covariance():
    stations = only(clustered_stations(90), "pgv")
    result = yuremap.estimate(adaptive(stations, gmpe="si_midorikawa_1999"))
    fit, rows = result["fit"]["pgv"], stations + SITES
    lon, lat, avs30 = (np.array([row[key] for row in rows], dtype=float) for key in ("lon", "lat", "avs30"))
    x, y = reference.project(EVENT, lon, lat)
    r, apart = np.sqrt(x * x + y * y + 100), np.hypot(x[:, None] - x, y[:, None] - y)
    f = np.array([r * 0 + 1, np.log10(r + 10) - 1.9, (r - 100) / 100, np.log10(avs30) - 2.55]).T
    k = sum(sill * np.exp(-apart / reach) for sill, reach in zip(fit["sills"], fit["ranges_km"], strict=True))
    k += 0.23**2 * f @ np.diag([1, 1, 0.5, 1]) @ f.T
    trend = reference.amplify("pgv", reference.trend("pgv", EVENT, r), avs30)
    weights = np.linalg.solve(k[:90, :90] + 0.001 * 0.23**2 * np.eye(90), k[:90, 90:])
    expected = trend[90:] + (level("pgv", stations) - trend[:90]) @ weights
    # Nearer than any station, the corrections for distance stay within their size at the nearest.
    pulls = np.linalg.solve(k[:90, :90] + 0.001 * 0.23**2 * np.eye(90), level("pgv", stations) - trend[:90])
    correction = f[:, :3] @ (0.23**2 * np.array([1, 1, 0.5]) * (pulls @ f[:90, :3]))
    most = abs(correction[r[:90].argmin()])
    expected -= np.where(r < r[:90].min(), correction - correction.clip(-most, most), 0)[90:]
    sigma = np.sqrt(np.diag(k[90:, 90:] - k[90:, :90] @ weights))
    np.testing.assert_allclose(level("pgv", result["sites"]), expected, atol=4e-4)
    np.testing.assert_allclose([site["pgv_sigma"] for site in result["sites"]], sigma, rtol=2e-3)
    assert result["method"] == "adaptive"


@pytest.mark.parametrize("event", [{}, {"fault": [PLANE]}])
def test_cells_agree_with_points_in_a_mixed_network(grids_dir, event):
    write_grid(grids_dir / "rough.tif", np.random.default_rng(0).uniform(120, 800, (13, 17)), BBOX)
    stations = clustered_stations(60)
    mixed = only(stations[:20], "pgv") + only(stations[20:45], "intensity") + only(stations[45:], "pga")
    request = adaptive(mixed, event, sites=[], measures=["pgv", "pga", "si", "intensity", "sa1.0"])
    shaking = yuremap.make_map(request).isel(lat=slice(0, None, 3), lon=slice(0, None, 3))
    sites = [{"lat": lat, "lon": lon} for lat in shaking.lat.values for lon in shaking.lon.values]
    rows = yuremap.estimate(request, sites=sites)["sites"]
    for band in shaking:
        np.testing.assert_allclose(shaking[band].values.ravel(), [row[band] for row in rows], rtol=1e-3)
    assert np.array_equal(yuremap.make_map(request, measures=["pgv"]).pgv[::3, ::3], shaking.pgv)


def test_the_map_returns_the_records_even_intensity_7_on_soft_ground():
    stations = [*clustered_stations(40)[1::2], station(intensity=6.9, pgv=170, pga=1500, avs30=130)]
    sites = yuremap.estimate(adaptive(stations, sites=stations, measures=["pgv", "pga", "intensity"]))[
        "sites"
    ]
    for measure in ("pgv", "pga", "intensity"):
        np.testing.assert_allclose(level(measure, sites), level(measure, stations), atol=0.01)


def test_it_falls_back_smoothly_on_the_published_trend():
    named = {"gmpe": "si_midorikawa_1999"}
    published, none = (
        yuremap.estimate(body([], POINT, SITES, method=m, **named))["sites"] for m in ("sawada2008", None)
    )
    far = station(lat=36.5, avs30=400)
    (expected,) = yuremap.estimate(adaptive([], sites=[far], **named))["sites"]
    one = yuremap.estimate(adaptive([far | {"pgv": expected["pgv"]}], **named))["sites"]
    for measure in ("pgv", "intensity"):
        np.testing.assert_allclose(level(measure, none), level(measure, published), atol=1e-4)
        np.testing.assert_allclose(level(measure, one), level(measure, none), atol=0.04)


def test_far_from_all_stations_shaking_keeps_falling_and_sigma_stays_bounded():
    # Shaking that does not fall with distance tempts the fit to cancel the attenuation.
    stations = [station(str(n), 35 + 0.03 * n, 135, pgv=20) for n in range(30)]
    sites = [{"lat": 35 - degrees, "lon": 135} for degrees in (2, 3, 5, 8, 12, 20)]
    rows = yuremap.estimate(adaptive(stations, sites=sites))["sites"]
    assert (np.diff(level("pgv", rows)) < 0).all()
    assert rows[3]["pgv"] < rows[0]["pgv"] / 4
    assert max(row["pgv_sigma"] for row in rows) < 0.6


@pytest.mark.parametrize(("target", "other"), [("pgv", "intensity"), ("intensity", "pgv"), ("pgv", "pga")])
def test_stations_with_only_another_measure_improve_the_map(target, other):
    stations = clustered_stations(240)[1::2]
    for entry in stations:
        # A wave that the trend knows nothing of.
        excess = 0.4 * np.sin(5 * entry["lat"]) * np.cos(4 * entry["lon"])
        entry.update(pgv=entry["pgv"] * 10**excess, pga=entry["pga"] * 10**excess)
        entry["intensity"] = float(fujimoto_midorikawa(entry["pgv"]))
    few, hidden = only(stations[:5], target), stations[80:]
    alone, helped = (
        yuremap.estimate(adaptive(given, sites=hidden))["sites"]
        for given in (few, few + only(stations[5:80], other))
    )
    truth = level(target, hidden)
    assert rms(level(target, helped) - truth) < 0.8 * rms(level(target, alone) - truth)


def test_a_converted_record_keeps_the_conversion_s_error():
    stations = [station("A", pgv=30), station("B", 35.1, 135.2, intensity=5.0)]
    first, second = yuremap.estimate(adaptive(stations, sites=stations))["sites"]
    assert first["pgv_sigma"] < 0.01 < 0.1 < second["pgv_sigma"]
    assert second["intensity_sigma"] < 0.02 < 0.2 < first["intensity_sigma"]


@pytest.mark.parametrize("count", [0, 3, 60])
def test_pgv_and_intensity_agree_even_on_the_softest_ground_over_a_great_fault(grids_dir, count):
    write_grid(grids_dir / "stripes.tif", [[100.0, 1500.0] * 8], BBOX)
    stations = clustered_stations(count)
    mixed = (
        only(stations[::3], "pgv")
        + only(stations[1::3], "intensity")
        + only(stations[2::3], "pgv", "intensity")
    )
    shaking = yuremap.make_map(adaptive(mixed, {"mw": 7.6, "fault": [PLANE]}))
    assert np.abs(shaking.intensity - fujimoto_midorikawa(shaking.pgv.values)).max() < 0.75


@pytest.mark.parametrize("name", ["4", "5-", "6+", "7"])
def test_a_class_is_an_interval(name):
    low, high = JMA_CLASSES.spans[name]
    results = []
    for around in (low - 0.7, high + 0.7):
        ring = [
            station(str(n), 35.02 + 0.02 * np.sin(n), 135.03 + 0.02 * np.cos(n), intensity=around)
            for n in range(6)
        ]
        results += yuremap.estimate(adaptive([station(intensity_class=name), *ring], sites=[station()]))[
            "sites"
        ]
    assert [site["intensity_class"] for site in results] == [name, name]
    assert results[1]["intensity"] - results[0]["intensity"] > 0.2 * (high - low)
    assert min(site["intensity_sigma"] for site in results) > 0.03


@pytest.mark.parametrize(
    ("factor", "words"), [(100, "times"), (0.01, "1/"), (1e-6, "dead sensor"), (1e-312, "1/10^312")]
)
def test_a_gross_error_is_rejected_unless_it_is_forced_in(factor, words):
    stations = only(clustered_stations(40), "pgv")
    weakest = min(stations, key=lambda entry: entry["pgv"])
    others, bad = (
        [entry for entry in stations if entry is not weakest],
        weakest | {"pgv": weakest["pgv"] * factor},
    )
    result, without = (yuremap.estimate(adaptive(given)) for given in ([bad, *others], others))
    assert [entry["id"] for entry in result["stations"] if entry["status"] == "rejected"] == [bad["id"]]
    assert words in result["stations"][0]["reason"]
    np.testing.assert_allclose(level("pgv", result["sites"]), level("pgv", without["sites"]), atol=1e-5)
    assert yuremap.estimate(adaptive([bad | {"use": True}, *others]))["stations_rejected"] == 0


def test_a_station_whose_every_value_is_wrong_loses_them_all():
    stations = only(clustered_stations(30), "pgv", "pga")
    stations[3].update(pgv=stations[3]["pgv"] / 100, pga=stations[3]["pga"] / 100)
    report = yuremap.estimate(adaptive(stations))["stations"][3]
    assert (report["status"], set(report["rejected_values"])) == ("rejected", {"pgv", "pga"})


@pytest.mark.parametrize("count", [1, 2, 40])
def test_a_wrong_unit_everywhere_is_a_warning_and_not_a_rejection(count):
    stations = [entry | {"pgv": entry["pgv"] / 100} for entry in only(clustered_stations(count), "pgv")]
    result = yuremap.estimate(adaptive(stations))
    assert result["stations_rejected"] == 0
    assert "Check the units (cm/s) and the magnitude" in " ".join(result["warnings"])


def test_without_a_fault_the_source_has_a_size_that_stations_can_orient():
    sites = [{"lat": 35.3, "lon": 135}, {"lat": 35, "lon": 135.366}]
    point, unknown = (
        yuremap.estimate(adaptive([], event | {"mw": 7.5}, sites))["sites"][0] for event in (POINT, {})
    )
    assert 1.15 < unknown["pgv"] / point["pgv"] < 2
    assert unknown["pgv_sigma"] > 1.05 * point["pgv_sigma"]
    true_event = {"mw": 7.5, "fault": [{"length_km": 90, "width_km": 18, "strike": 0, "dip": 90}]}
    places = [{"lat": 35 + 0.4 * np.sin(n), "lon": 135 + 0.5 * np.cos(n)} for n in range(12)]
    records = yuremap.estimate(adaptive([], true_event, places))["sites"]
    stations = [place | {"pgv": record["pgv"]} for place, record in zip(places, records, strict=True)]
    along, across = yuremap.estimate(adaptive(stations, {"mw": 7.5}, sites))["sites"]
    assert along["pgv"] > 2 * across["pgv"]


def test_estimates_from_one_source_do_not_add_up_to_a_record():
    survey = [station(str(n), 35.02 + n * 1e-4, pgv=60, sigma=0.2, estimated_from="K1") for n in range(30)]
    result = yuremap.estimate(adaptive(survey, sites=[station()]))
    assert result["sites"][0]["pgv_sigma"] > 0.12
    assert "estimated from K1" in result["stations"][0]["notes"][0]
    assert yuremap.estimate(body(survey))["stations_used"] == 0


@pytest.mark.parametrize("method", ["adaptive", "sawada2008"])
def test_validation_agrees_with_hiding_stations_by_hand(method):
    request = body(only(clustered_stations(80)[1::2], "pgv"), POINT, method=method)
    (one_out, folds), _ = workflow.validate(Request.model_validate(request), load_settings())
    by_hand, scores = five_fold(request, "pgv", method=method), folds.scores()
    assert [scores[key] for key in ("rmse", "coverage_90", "strongest_tenth_bias")] == pytest.approx(
        [by_hand.rmse, by_hand.coverage, by_hand.top_bias], abs=1e-5
    )
    first, *others = request["stations"]
    (hidden,) = yuremap.estimate(request | {"stations": others}, sites=[first])["sites"]
    reported = yuremap.estimate(request)["stations"][0]["leave_one_out"]
    # Leave-one-out keeps the covariance that was fitted to all the stations.
    assert reported["pgv"] == pytest.approx(hidden["pgv"], rel=0.03 if method == "adaptive" else 1e-5)
    assert 10 ** one_out.estimated[0] == pytest.approx(reported["pgv"], rel=1e-5)


def test_iburi_shows_its_strongest_record_with_no_grid(real_event):
    cell = yuremap.make_map(real_event("2018-iburi-pgv")).sel(lat=42.575, lon=141.9279, method="nearest")
    reports = yuremap.estimate(real_event("2018-iburi-pgv"))["stations"]
    (report,) = (entry for entry in reports if entry["id"] == "HKD126")
    for values in (cell, report["cell"]):
        assert values["pgv"] == pytest.approx(153, rel=0.15)
        assert values["intensity"] > 6
