import csv

import numpy as np
import pytest

import reference
import yuremap
from synthetic import BBOX, EVENT, PLANE, body, clustered_stations, station, write_grid

MEASURES = ["pgv", "pga", "si", "intensity"]


@pytest.mark.parametrize(
    ("lon", "lat", "resolution_m", "half"),
    [
        (135, 35, 250, 0.6),
        (135, 35, 50, 0.12),
        (135, 35, 1000, 2.0),
        (179.9, -17, 250, 0.5),
        (-71, -33, 500, 1.0),
        (20, 85, 250, 0.5),
    ],
)
def test_cells_match_a_dense_solve_anywhere_on_earth(grids_dir, lon, lat, resolution_m, half):
    event, stations = EVENT | {"lon": lon, "lat": lat}, clustered_stations(80, lon, lat)
    if lat > 80:
        stations = stations[1::2]
    bbox = [lon - half, lat - half, lon + half, lat + half]
    write_grid(grids_dir / "soft.tif", [[180.0]], [lon - 3, lat - 3, lon + 3, lat + 3])
    request = body(stations, event, bbox=bbox, resolution_m=resolution_m, measures=MEASURES)
    shaking = yuremap.make_map(request)
    cell_lon, cell_lat = (grid.ravel()[::3] for grid in np.meshgrid(shaking.lon, shaking.lat))
    for measure in MEASURES:
        value, sigma = reference.estimate(measure, event, stations, cell_lon, cell_lat, 180.0)
        np.testing.assert_allclose(shaking[measure].values.ravel()[::3], value, rtol=2e-4)
        np.testing.assert_allclose(shaking[f"{measure}_sigma"].values.ravel()[::3], sigma, rtol=2e-3)


def test_sites_at_cell_centres_agree_with_the_map():
    request = body(clustered_stations(40), {"fault": [PLANE]}, measures=MEASURES)
    shaking = yuremap.make_map(request).isel(lat=slice(0, None, 3), lon=slice(0, None, 3))
    sites = [{"lat": lat, "lon": lon} for lat in shaking.lat.values for lon in shaking.lon.values]
    rows = yuremap.estimate(request, sites=sites)["sites"]
    for band in shaking:
        np.testing.assert_allclose(shaking[band].values.ravel(), [row[band] for row in rows], rtol=1e-3)


@pytest.mark.parametrize("kind", ["crustal", "interface", "intraslab"])
def test_no_stations_give_the_trend_and_say_so(kind):
    event = EVENT | {"type": kind, "mw": 8.8}
    result = yuremap.estimate(body(event=event, sites=[{"lat": 35, "lon": 135}], measures=MEASURES))
    for measure in MEASURES:
        level = reference.amplify(measure, reference.trend(measure, event, 10.0), 400)
        assert result["sites"][0][measure] == pytest.approx(
            level if measure == "intensity" else 10**level, 1e-5
        )
        assert result["sites"][0][f"{measure}_sigma"] == reference.SIGMA[measure]
    assert "scenario" in result["warnings"][0]


def test_a_cell_exactly_on_a_station_returns_its_record():
    lat, lon = 35 + 0.5 / 480, 135 + 0.5 / 320
    shaking = yuremap.make_map(body([station(lat=lat, lon=lon, pgv=120, avs30=170)]))
    cell = shaking.sel(lat=lat, lon=lon, method="nearest")
    assert cell.pgv == pytest.approx(120, rel=1e-3)
    assert 0 <= cell.pgv_sigma < 1e-3
    assert np.isfinite(shaking.to_dataarray()).all()


def test_two_stations_at_one_spot_give_their_mean_residual():
    result = yuremap.estimate(body([station("A", pgv=10), station("B", pgv=40)], sites=[station()]))
    assert result["sites"][0]["pgv"] == pytest.approx(20, rel=1e-4)
    assert "averaged" in result["stations"][1]["notes"][0]


@pytest.mark.parametrize(
    ("held", "weak", "strong"), [("pgv", 8, 80), ("pga", 70, 700), ("si", 9, 90), ("intensity", 4, 6)]
)
def test_one_measure_shapes_all_the_others_with_a_wider_sigma(held, weak, strong):
    low, high = (
        yuremap.estimate(body([station(**{held: value})], sites=[station()], measures=MEASURES))
        for value in (weak, strong)
    )
    for measure in set(MEASURES) - {held}:
        ratio = high["sites"][0][measure] / low["sites"][0][measure]
        assert ratio > (1.3 if measure == "intensity" else 5)
        assert high["sites"][0][f"{measure}_sigma"] >= 0.1
        assert any(f"No station has {measure}" in warning for warning in high["warnings"])


def test_a_missing_measure_is_not_zero():
    alone = [station("A", pgv=30)]
    both = [*alone, station("B", 35.1, 135.1, pgv=None, intensity=5)]
    first, second = (yuremap.estimate(body(stations, sites=both[1:])) for stations in (alone, both))
    assert first["sites"][0]["pgv"] == second["sites"][0]["pgv"]
    assert any("pgv map is not shaped by 1 station" in warning for warning in second["warnings"])


def test_a_record_above_the_limit_is_reported_as_saturated():
    at = station(intensity=6.7, avs30=150)
    result = yuremap.estimate(body([at], sites=[station(avs30=150)]))
    assert result["sites"][0]["intensity"] == pytest.approx(6.552, abs=1e-3)
    assert result["stations"][0]["saturated"]


def test_the_default_extent_holds_the_fault_and_a_far_strong_record():
    request = body([station(lat=37.0, lon=135.0, pgv=40)], {"fault": [PLANE]}, bbox=None, resolution_m=1000)
    shaking = yuremap.make_map(request)
    assert shaking.lat.max() > 37.1
    assert shaking.intensity.isel(lat=-1).max() < 3.7


def test_the_default_extent_of_an_offshore_event_reaches_its_stations():
    shaking = yuremap.make_map(body([station(lon=133.5, pgv=0.3)], {"mw": 5.5}, bbox=None, resolution_m=1000))
    assert shaking.lon.min() < 133.5


def test_a_default_extent_past_the_limit_is_cut_with_a_warning(monkeypatch):
    monkeypatch.setenv("YUREMAP_MAX_CELLS", "10000")
    shaking = yuremap.make_map(body(bbox=None))
    assert 9000 < shaking.pgv.size <= 10000
    assert any("only its middle" in warning for warning in shaking.attrs["warnings"])
    assert BBOX[0] < shaking.lon.mean() < BBOX[2]


def test_fold_0_matches_the_expected_values(real_data, real_event):
    with (real_data / "events" / "expected-sawada2008.csv").open() as file:
        rows = list(csv.DictReader(file))
    for name in sorted({row["event"] for row in rows}):
        request = real_event(name)
        stations = request.pop("stations")
        kept = [entry for index, entry in enumerate(stations) if index % 5]
        result = yuremap.estimate(request, {"stations": kept}, sites=stations[::5], method="sawada2008")
        sites = {site["id"]: site for site in result["sites"]}
        for row in (row for row in rows if row["event"] == name):
            tolerance = {"rel": 0.01} if row["measure"] == "pgv" else {"abs": 0.01}
            site = sites[row["station"]]
            assert site[row["measure"]] == pytest.approx(float(row["estimate"]), **tolerance)
            assert site["distance_km"] == pytest.approx(float(row["rupture_distance_km"]), abs=0.02)


def test_iburi_shows_its_strongest_record_with_no_grid(real_event):
    request = real_event("2018-iburi-pgv")
    (record,) = (entry for entry in request["stations"] if entry["id"] == "HKD126")
    shaking = yuremap.make_map(request, method="sawada2008")
    cell = shaking.sel(lat=record["lat"], lon=record["lon"], method="nearest")
    assert cell.pgv == pytest.approx(153, rel=0.15)
    assert cell.intensity > 6
