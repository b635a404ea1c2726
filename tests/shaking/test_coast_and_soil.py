"""Synthetic earthquakes in real geography: the coast, and the soil that comes with Yuremap."""

import json

import numpy as np
import pytest
import rasterio

import yuremap
from synthetic import station, write_grid
from yuremap import workflow
from yuremap.grids.folder import BUILTIN_SOIL

pytest.importorskip("roaring_landmask")

TOKYO = [139.6, 35.35, 140.1, 35.75]
HANEDA, BAY, SHINJUKU = (139.78, 35.55), (139.85, 35.5), (139.7, 35.69)
BUSAN, STRAIT, TSUSHIMA = (129.05, 35.17), (129.2, 34.85), (129.33, 34.55)


def request(bbox, points=(), stations=(), **options):
    west, south, east, north = bbox
    event = {
        "lon": (west + east) / 2,
        "lat": (south + north) / 2,
        "depth_km": 12,
        "mw": 6.5,
        "synthetic": True,
    }
    return {
        "event": event,
        "stations": list(stations),
        "sites": [{"lon": lon, "lat": lat} for lon, lat in points],
        "options": {"bbox": bbox} | options,
    }


def pgv_at(body, *points):
    pgv = yuremap.make_map(body).pgv
    return np.array([pgv.sel(lon=lon, lat=lat, method="nearest").item() for lon, lat in points])


def has_value(body, *points):
    return np.isfinite(pgv_at(body, *points)).tolist()


def ground_at(point, bbox=TOKYO, **options):
    (site,) = yuremap.estimate(request(bbox, [point], **options))["sites"]
    return site["avs30"], site["avs30_source"]


def test_haneda_has_a_value_and_tokyo_bay_has_none(tmp_path):
    assert has_value(request(TOKYO), HANEDA, BAY) == [True, False]
    assert has_value(request(TOKYO, mask_sea=False), HANEDA, BAY) == [True, True]
    yuremap.write_map(request(TOKYO), output=tmp_path / "map.tif")
    with rasterio.open(tmp_path / "map.tif") as raster:
        tags = raster.tags()
    assert "OpenStreetMap" in tags["credit"]
    assert "J-SHIS" in tags["credit"]
    levels = {each["code"]: each["level"] for each in json.loads(tags["warning_details"])}
    assert levels["builtin_soil"] == "info"
    assert "no_site_grid" not in levels


def test_christchurch_has_its_coast():
    city, pegasus_bay, lyttelton_harbour = (172.63, -43.53), (172.85, -43.45), (172.75, -43.612)
    body = request([172.4, -43.8, 173.0, -43.3])
    assert has_value(body, city, pegasus_bay, lyttelton_harbour) == [True, False, False]


def test_the_coast_never_blanks_a_point():
    pier = (139.83, 35.6)
    result = yuremap.estimate(request(TOKYO, [BAY, pier], [station("PIER", 35.6, 139.83, pgv=20)]))
    assert all(site["pgv"] > 0 for site in result["sites"])
    assert result["sites"][1]["avs30"] < 250
    assert (result["stations"][0]["status"], result["stations"][0]["cell"]["pgv"]) == ("used", None)


@pytest.mark.parametrize(("tags", "bay_has_value"), [({}, True), ({"rough": "terrain"}, False)])
def test_a_real_grid_outranks_the_coast_and_a_rough_one_takes_it(grids_dir, tags, bay_has_value):
    write_grid(grids_dir / "mine.tif", [[333.0]], TOKYO, **tags)
    assert has_value(request(TOKYO), HANEDA, BAY) == [True, bay_has_value]
    assert ground_at(HANEDA) == ground_at(BAY) == (333, "grid mine")


def test_korea_beside_a_grid_of_japan_is_land(grids_dir):
    box, values = [128.5, 34.0, 129.75, 35.5], np.full((180, 100), np.nan)
    values[100:125, 64:76] = 650.0
    write_grid(grids_dir / "japan.tif", values, box)
    assert has_value(request(box), BUSAN, STRAIT, TSUSHIMA) == [True, False, True]
    assert has_value(request(box, mask_sea=False), BUSAN, STRAIT, TSUSHIMA) == [False, False, True]
    off_busan = (129.15, 35.14)
    assert ground_at(BUSAN, box) == ground_at(off_busan, box) == (400, "default")


def test_land_just_beyond_a_grids_data_takes_its_shore_in_cells_and_points_alike(grids_dir):
    write_grid(grids_dir / "mine.tif", [[170.0, np.nan]], [139.6, 35.6, 139.8, 35.75])
    beside, beyond = (139.70469, 35.69062), (139.72969, 35.69062)
    assert ground_at(beside) == (170, "grid mine")
    assert ground_at(beyond)[1] == "grid builtin-japan"
    sites = yuremap.estimate(request(TOKYO, [beside, beyond]))["sites"]
    assert pgv_at(request(TOKYO), beside, beyond) == pytest.approx([s["pgv"] for s in sites], rel=5e-3)


def test_with_no_coastline_installed_the_map_says_so(monkeypatch):
    monkeypatch.setattr(workflow, "open_coast", lambda: None)
    assert has_value(request(TOKYO), BAY) == [True]
    assert any("No coastline" in warning for warning in yuremap.estimate(request(TOKYO, [BAY]))["warnings"])


def test_the_builtin_soil_tells_fill_from_terrace_from_mountain():
    kansai_airport, okutama = (135.24, 34.433), (139.0, 35.85)
    fill, terrace, mountain = (ground_at(point)[0] for point in (HANEDA, SHINJUKU, okutama))
    assert 140 < fill < 220 < terrace < 400 < 550 < mountain
    assert ground_at(kansai_airport, [135, 34, 135.5, 34.5])[0] < 260
    assert BUILTIN_SOIL.stat().st_size < 2_000_000


@pytest.mark.parametrize(
    ("options", "avs30"),
    [
        ({"default_avs30": 400}, 400),
        ({"default_avs30": 250, "builtin_soil": True}, 250),
        ({"builtin_soil": False}, 400),
    ],
)
def test_a_chosen_default_outranks_the_builtin_soil(options, avs30):
    assert ground_at(HANEDA, **options) == (avs30, "default")


def test_a_named_grid_is_used_alone_and_a_stations_own_avs30_counts_nearby(grids_dir):
    write_grid(grids_dir / "far.tif", [[333.0]], [135, 35, 136, 36])
    assert ground_at(HANEDA, grid="far") == (400, "default")
    own = [station("ROCK", HANEDA[1] + 0.001, HANEDA[0], pgv=20, avs30=700)]
    assert ground_at(HANEDA, stations=own)[0] == pytest.approx(700, rel=0.01)


def test_the_builtin_soil_is_near_jshis_at_the_stations(real_data):
    table = np.genfromtxt(real_data / "archive" / "stations.csv", delimiter=",", names=True)
    points = zip(table["listed_lon"].tolist(), table["listed_lat"].tolist(), strict=True)
    found = [site["avs30"] for site in yuremap.estimate(request([134, 34, 135, 35], points))["sites"]]
    assert np.sqrt(np.mean(np.log10(found / table["avs30"]) ** 2)) < 0.13
