import json
import math

import numpy as np
import pyogrio
import pytest
import rasterio
import shapely
from pyproj import Geod, Transformer

import yuremap
from synthetic import BBOX, body, write_grid
from synthetic_ground import grid, mesh_code, report, values_at, written
from yuremap.ground.blend import Boreholes, Weighting, blend
from yuremap.model.lattice import Lattice
from yuremap.model.layer import centres

GEOD = Geod(ellps="WGS84")
AREA = (135.0, 35.0, 135.1, 35.05)
CELL = (135 + 0.5 / 320, 35 + 0.5 / 480)


@pytest.mark.parametrize(("xi", "m", "rg"), [(10, 2, 1), (3, 1.5, 0.4)])
def test_the_printed_blend_is_the_papers_formula(tmp_path, grids_dir, xi, m, rg):
    random = np.random.default_rng(0)
    holes = random.uniform((135, 35, 100), (135.1, 35.05, 500), (20, 3))
    logs = written(tmp_path / "logs.csv", "lon,lat,avs30", *(",".join(map(str, hole)) for hole in holes))
    ground = random.integers(150, 800, (24, 32))
    flags = ["--xi", xi, "--m", m, "--rg", rg, "--as-printed", "--name", "g"]
    grid("build", logs, "--background", write_grid(tmp_path / "b.tif", ground, AREA, nodata=0), *flags)
    lon, lat = np.meshgrid(*centres(Lattice.covering(AREA, 250)))
    km = np.array([GEOD.inv(lon, lat, lon * 0 + x, lat * 0 + y)[2] / 1000 for x, y, _ in holes])
    weights = xi / km**m
    expected = (np.tensordot(holes[:, 2], weights, 1) + ground / rg**m) / (weights.sum(axis=0) + 1 / rg**m)
    with rasterio.open(grids_dir / "g.tif") as raster:
        # Values are stored to 0.1 m/s.
        np.testing.assert_allclose(raster.read(1), expected, atol=0.08)


@pytest.mark.parametrize("flags", [[], ["--as-printed"]])
def test_one_borehole_of_150_at_2_km_on_400_gives_221_4(tmp_path, grids_dir, flags):
    lon, lat, _ = GEOD.fwd(*CELL, 60, 2000)
    grid("build", written(tmp_path / "a.csv", "lon,lat,avs30", f"{lon},{lat},150"), "--name", "g", *flags)
    assert values_at(grids_dir / "g.tif", CELL) == pytest.approx([221.4])


def test_by_default_a_plains_boreholes_leave_a_hill_and_far_ground_alone():
    holes = Boreholes(*np.tile([[135.0], [35.0], [150.0], [200.0]], 500))
    cells = np.array([135.0, 135.01, 135.2]), np.array([35.0]), np.array([[200.0, 640.0, 200.0]])
    assert blend(*cells, holes, Weighting())[0][0] == pytest.approx([150, 640, 200], abs=0.01)
    assert blend(*cells, holes, Weighting(reach_km=math.inf, contrast=math.inf))[0].max() < 155


def landform_file(kind, folder):
    """Strips from west to east: mountain, gravelly terrace, delta and sea."""
    codes, edges = [1, 8, 15, 0], np.linspace(135, 135.1, 5)
    if kind == "tif":
        return write_grid(folder / "classes.tif", np.tile(np.repeat(codes, 8), (24, 1)), AREA, nodata=-1)
    if kind == "csv":
        lon, lat = centres(Lattice.covering(AREA, 250))
        names = np.repeat(["山地", "Gravelly terrace", "15", "0"], 8)
        rows = (f"{mesh_code(x, y)},{name}" for x, name in zip(lon, names, strict=True) for y in lat)
        return written(folder / "classes.csv", "メッシュコード,微地形区分", *rows, encoding="cp932")
    boxes, crs = (
        shapely.box(edges[:-1], 35, edges[1:], 35.05),
        "EPSG:4326" if kind == "geojson" else "EPSG:6673",
    )
    move = Transformer.from_crs(4326, crs, always_xy=True).transform
    boxes = shapely.transform(boxes, lambda xy: np.column_stack(move(*xy.T)))
    path = folder / f"classes.{kind}"
    pyogrio.raw.write(
        path, shapely.to_wkb(boxes), [np.array(codes)], ["JCODE"], geometry_type="Polygon", crs=crs
    )
    return path


def ramp(path, tangent, columns=128, area=AREA):
    """Elevation that rises to the east from 20 m."""
    east_m = (np.arange(columns) + 0.5) / columns * GEOD.inv(135, 35.025, 135.1, 35.025)[2]
    return write_grid(path, np.tile(20 + tangent * east_m, (columns * 3 // 4, 1)), area)


@pytest.mark.parametrize("kind", ["tif", "csv", "gpkg", "shp", "geojson"])
def test_landform_in_any_form_gives_matsuokas_equation(tmp_path, grids_dir, kind):
    inputs = ["--landform", landform_file(kind, tmp_path), "--elevation", ramp(tmp_path / "dem.tif", 0.02)]
    grid("build", *inputs, "--name", "g")
    points = [(135 + (column + 0.5) / 320, 35.026) for column in (3, 14, 20, 28)]
    cell_km = GEOD.inv(135, 35.026, 135 + 1 / 320, 35.026)[2] / 1000
    terrace = 10**2.493 * (20 + 20 * 14.5 * cell_km) ** 0.072 * 20**0.027 * (7 * cell_km) ** -0.164
    expected = [10**2.890, terrace, 10**2.317 * (13 * cell_km) ** -0.103, np.nan]
    assert values_at(grids_dir / "g.tif", *points) == pytest.approx(expected, rel=1e-3, nan_ok=True)


def test_given_slope_distance_and_coefficients_outrank_derived_ones(tmp_path, grids_dir):
    table = written(
        tmp_path / "t.csv", "mesh,jcode,elevation,slope,mountain_km", f"{mesh_code(*CELL)},30,100,0.01,1000"
    )
    own = written(tmp_path / "own.csv", "jcode,a,b,c,d", "30,2,0.1,0.2,0.1")
    with pytest.raises(yuremap.InputError, match="30: is not a class"):
        grid("build", "--landform", table, "--name", "g")
    grid("build", "--landform", table, "--coefficients", own, "--name", "g", "--resolution", 50)
    assert values_at(grids_dir / "g.tif", CELL) == pytest.approx([10**2.7], abs=0.06)


def test_what_landform_lacks_is_refused_or_said(tmp_path):
    delta = write_grid(tmp_path / "delta.tif", [[15, -1]], AREA, nodata=-1)
    said = grid(
        "build", "--landform", delta, "--elevation", ramp(tmp_path / "dem.tif", 0), "--name", "g"
    ).stderr
    assert "10 km from a mountain" in said
    assert "384 cells are above sea level but have no class" in said
    with pytest.raises(yuremap.InputError, match="--elevation: is needed"):
        grid("build", "--landform", landform_file("tif", tmp_path), "--name", "g")


@pytest.mark.parametrize(
    ("tangent", "avs30"), [(0, 180), (0.0035, 240), (0.018, 360), (0.1, 620), (0.4, 900)]
)
@pytest.mark.parametrize("columns", [8, 128])
def test_terrain_gives_the_published_bounds_at_any_cell_size(tmp_path, grids_dir, tangent, avs30, columns):
    in_china = np.subtract(AREA, (20, 0, 20, 0))
    grid("build", "--elevation", ramp(tmp_path / "dem.tif", tangent, columns, in_china), "--name", "g")
    found = values_at(grids_dir / "g.tif", (CELL[0] - 20, CELL[1]), (115.05, 35.02))
    assert found == pytest.approx([avs30] * 2, rel=1e-3)


@pytest.mark.parametrize("tangent", [0, 0.02, 0.2])
def test_terrain_in_japan_takes_the_fitted_formula(tmp_path, grids_dir, tangent):
    grid("build", "--elevation", ramp(tmp_path / "dem.tif", tangent), "--name", "g")
    lon = 135 + 16.5 / 320
    height = 20 + tangent * GEOD.inv(135, 35.025, lon, 35.025)[2]
    expected = 10**2.155 * (1 + height) ** 0.1404 * (1 + 1000 * tangent) ** 0.1086
    assert values_at(grids_dir / "g.tif", (lon, 35.02)) == pytest.approx([expected], rel=2e-3)


def test_a_sea_of_zeros_is_not_taken_for_a_plain(tmp_path, grids_dir):
    dem = write_grid(tmp_path / "dem.tif", [[0.0, 5.0]], AREA)
    with pytest.raises(yuremap.InputError, match="--sea-level 0"):
        grid("build", "--elevation", dem, "--name", "g")
    grid("build", "--elevation", dem, "--sea-level", 0, "--name", "g")
    assert values_at(grids_dir / "g.tif", CELL, (135.09, 35.02)) == pytest.approx(
        [np.nan, 183.8], nan_ok=True
    )


def test_a_rough_grid_gives_way_to_a_real_one_except_near_its_boreholes(tmp_path, grids_dir):
    logs = written(tmp_path / "a.csv", "lon,lat,avs30", "135.01,35.01,150")
    dem, area = ramp(tmp_path / "dem.tif", 0), ",".join(map(str, AREA))
    grid("build", logs, "--elevation", dem, "--bbox", area, "--resolution", 50, "--name", "town")
    grid("build", "--elevation", dem, "--resolution", 50, "--name", "terrain")
    write_grid(grids_dir / "real.tif", [[500.0]], [134.9, 34.9, 135.08, 35.1])
    result = yuremap.estimate(body(sites=[{"lat": 35.01, "lon": lon} for lon in (135.01, 135.07, 135.09)]))
    assert [site["avs30_source"] for site in result["sites"]] == ["grid town", "grid real", "grid terrain"]
    assert any("terrain: it is a rough estimate" in warning for warning in result["warnings"])


def test_logs_alone_do_not_turn_another_grids_sea_into_land(tmp_path, grids_dir):
    logs = written(tmp_path / "a.csv", "lon,lat,avs30", "135.0,35.0,150", "135.19,35.09,150")
    grid("build", logs, "--name", "logs")
    write_grid(grids_dir / "coast.tif", [[300.0, 300.0, 300.0, np.nan]], BBOX)
    pgv = yuremap.make_map(body()).pgv
    assert np.isnan(pgv.sel(lon=135.19, lat=34.99, method="nearest"))


def test_a_build_reports_every_log_and_records_how_it_was_made(tmp_path, grids_dir):
    rows = [f"=H{i},{135 + i / 100},35,200" for i in range(6)] + ["typo,153,35,200", "bad,135,35,soft"]
    logs = written(tmp_path / "a.csv", "id,lon,lat,avs30", *rows)
    result = grid("build", logs, "--name", "g", "--credit", "Synthetic office", "--xi", 5)
    assert "6 used, 2 skipped" in result.stdout
    *used, typo, bad = report(grids_dir / "g.logs.csv")
    assert [(row["id"], row["status"]) for row in used] == [(f"'=H{i}", "used") for i in range(6)]
    assert "km from the other logs" in typo["reason"]
    assert bad["reason"] == "row 9: its AVS30 is not a number: 'soft'"
    (listed,) = json.loads(grid("list", "--json").stdout)["grids"]
    assert (listed["parameters"]["xi"], listed["parameters"]["logs_used"]) == (5, 6)
    assert listed["sources"][0]["name"] == "a.csv"
    assert yuremap.make_map(body()).attrs["credit"] == "Synthetic office"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--name", "../up"], "letters"),
        (["--resolution", 100], "50, 250"),
        (["--xi", "nan"], "above 0"),
        (["--bbox", "1,2,3"], "west,south"),
        (["--bbox", "120,20,150,50", "--resolution", 50], "the limit is"),
        (["--bbox", "130,30,131,31"], "none of them"),
        (["--background", "nowhere"], "not a grid's name"),
        (["--background", "0.4"], "not an AVS30"),
        (["--slope", "s.tif"], "no effect"),
    ],
)
def test_a_refused_build_leaves_the_old_grid(tmp_path, grids_dir, flags, message):
    before = write_grid(grids_dir / "g.tif", [[300.0]], BBOX).read_bytes()
    with pytest.raises(yuremap.InputError, match=message):
        grid("build", written(tmp_path / "a.csv", "lon,lat,avs30", "135,35,150"), "--name", "g", *flags)
    assert [path.read_bytes() for path in grids_dir.iterdir()] == [before]


def test_real_terrain_shows_kumamotos_sea_plain_and_mountains(real_data, grids_dir):
    grid(
        "build",
        "--elevation",
        real_data / "ground/elevation-1km.csv",
        "--bbox",
        "130,32,131.5,33.5",
        "--name",
        "g",
    )
    sea, plain, mountains = values_at(grids_dir / "g.tif", (130.47, 32.8), (130.66, 32.73), (130.95, 32.5))
    assert np.isnan(sea)
    assert plain < 250 < 450 < mountains
