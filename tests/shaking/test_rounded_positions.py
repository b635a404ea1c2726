"""Stations whose positions are rounded, in a synthetic land of narrow valleys."""

import numpy as np
import pytest
import shapely

import yuremap
from synthetic import EVENT, NO_GEOGRAPHY, station, write_grid
from yuremap.geography.population import OWN, packed_part, population_folder
from yuremap.model.assets import People
from yuremap.shaking.rounding import rounding_steps

BOX = [134.7, 34.75, 135.3, 35.25]
VALLEY, HILL = 200.0, 700.0
LON, LAT = np.meshgrid(134.7 + (np.arange(192) + 0.5) / 320, 35.25 - (np.arange(240) + 0.5) / 480)
# Winding valleys some 600 m wide and 5 km apart, which open on a plain in the south.
ACROSS, ON_PLAIN = (LON + 0.012 * np.sin(LAT * 90)) % 0.053, LAT < 34.9
IN_VALLEY, ON_UPLAND = (ACROSS < 0.0065) & ~ON_PLAIN, (np.abs(ACROSS - 0.03) < 0.0125) & ~ON_PLAIN


@pytest.fixture(autouse=True)
def valleys(grids_dir):
    write_grid(grids_dir / "valleys.tif", np.where(IN_VALLEY | ON_PLAIN, VALLEY, HILL), BOX)


def estimate(stations, sites=({"lat": 35, "lon": 135},), **options):
    options = NO_GEOGRAPHY | {"gmpe": "si_midorikawa_1999"} | options
    return yuremap.estimate({"event": EVENT, "stations": stations, "sites": list(sites), "options": options})


def intensities(result):
    return np.array([site["intensity"] for site in result["sites"]])


def codes(result):
    return {warning["code"] for warning in result["warning_details"]}


@pytest.mark.parametrize("counts", [(6, 0, 0), (30, 30, 30)], ids=["valleys alone", "with upland and plain"])
def test_the_error_at_true_sites_falls_by_a_third(counts):
    random = np.random.default_rng(1)
    kinds = zip((IN_VALLEY, ON_UPLAND, ON_PLAIN), counts, strict=True)
    cells = np.concatenate([random.choice(np.flatnonzero(kind), count) for kind, count in kinds])
    lon, lat = (array.ravel()[cells] + random.uniform(-1e-3, 1e-3, len(cells)) for array in (LON, LAT))
    sites = [{"lon": x, "lat": y} for x, y in zip(lon.tolist(), lat.tolist(), strict=True)]
    truth = (
        intensities(estimate([], sites)) + 0.2 + 0.2 * np.sin(lon * 15) + random.normal(0, 0.15, len(cells))
    )

    def error(nudge):
        stations = [
            station(f"S{n}", round(site["lat"], 2) + nudge, round(site["lon"], 2) + nudge, intensity=truth[n])
            for n, site in enumerate(sites)
        ]
        result = estimate(stations, sites)
        assert ("positions_rounded" in codes(result)) == (nudge == 0)
        return np.sqrt(np.mean((intensities(result) - truth) ** 2))

    # Ten metres leave each in the same cell, and make its position look exact.
    allowed_for, taken_as_exact = error(0), error(1e-4)
    print(f"RMSE of intensity: {taken_as_exact:.3f} taken as exact, {allowed_for:.3f} allowed for")
    assert allowed_for < taken_as_exact * 2 / 3


def beside_a_valley(**values):
    return [station("A", 35.0, 134.98, intensity=5.8, **values)]


def test_the_station_says_so_and_its_record_weighs_less():
    site = [{"lat": 35.0, "lon": 134.98}]
    result = estimate(beside_a_valley(), site)
    (report,) = result["stations"]
    assert result["sites"][0]["avs30"] == HILL
    assert VALLEY < report["avs30"] < 250
    assert report["note_details"][0]["code"] == "avs30_around_rounded_position"
    certain = estimate(beside_a_valley(avs30=report["avs30"]), site)
    assert result["sites"][0]["intensity_sigma"] > certain["sites"][0]["intensity_sigma"]
    assert "positions_rounded" not in codes(certain)


def test_the_published_method_takes_a_position_as_given():
    result = estimate(beside_a_valley(), method="sawada2008", grid="valleys")
    assert result["stations"][0]["avs30"] == HILL


def test_where_people_live_outweighs_soft_ground(tmp_path):
    folder, on_hills = population_folder(tmp_path / "data"), ~IN_VALLEY
    sizes = (np.full(on_hills.sum(), size) for size in (1 / 320, 1 / 480, 50.0))
    folder.mkdir(parents=True)
    part = packed_part(People(LON[on_hills], LAT[on_hills], *sizes), shapely.box(*BOX), "synthetic")
    without = estimate(beside_a_valley())["stations"][0]["avs30"]
    (folder / f"{OWN}.npz").write_bytes(part)
    assert estimate(beside_a_valley())["stations"][0]["avs30"] > 1.5 * without
    (folder / f"{OWN}.npz").write_bytes(part[:100])
    damaged = estimate(beside_a_valley())
    assert damaged["stations"][0]["avs30"] == without
    assert "population_not_used" in codes(damaged)


def test_a_network_shows_how_it_was_rounded():
    def steps(*positions):
        return rounding_steps(*np.array(positions).T).tolist()

    assert steps((135.01, 35.02), (135.05, 35.1), (135.0123, 35.0234)) == [100, 100, 0]
    assert steps((135.0167, 35.0333), (135.05, 35.1)) == [60, 60]
    assert not any(steps((135.01, 35.02), *[(135.013, 35.027)] * 30))
