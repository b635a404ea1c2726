import numpy as np
import pytest
import rasterio
from pyproj import Transformer

import yuremap
from synthetic import BBOX, body, station, write_grid
from yuremap.grids.folder import open_grids
from yuremap.grids.raster import Raster


def avs30_of(shaking, request):
    """The AVS30 behind each cell of a scenario, from its PGV against that on the default."""
    plain = yuremap.make_map(request, grids_dir="no-such-folder")
    return 400 * (shaking.pgv / plain.pgv) ** (-1 / 0.66)


def test_fine_falls_through_to_coarse_then_water_then_the_default(grids_dir):
    write_grid(grids_dir / "coarse.tif", [[300.0, np.nan]], [134.8, 34.9, 135.1, 35.1], credit="Synthetic")
    write_grid(grids_dir / "fine.tif", [[150, -1]], [134.8, 34.9, 134.9, 35.1], nodata=-1)
    shaking = yuremap.make_map(body())
    row = avs30_of(shaking, body()).sel(
        lat=35.0, lon=[134.82, 134.88, 134.93, 135.0, 135.15], method="nearest"
    )
    np.testing.assert_allclose(row, [150, 300, 300, np.nan, 400], rtol=1e-4)
    assert np.array_equal(np.isnan(shaking.pgv), np.isnan(shaking.intensity_sigma))
    assert (shaking.attrs["grid"], shaking.attrs["credit"]) == ("fine, coarse", "Synthetic")
    assert any("3,072 of 12,288 cells" in warning for warning in shaking.attrs["warnings"])
    assert yuremap.make_map(body(grid="coarse")).attrs["grid"] == "coarse"


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:6668", "EPSG:4301", "EPSG:32653", "EPSG:3857"])
@pytest.mark.parametrize("size", [40, 2500])
def test_any_crs_and_cell_size_is_sampled_as_gdal_does(tmp_path, crs, size):
    to_grid = Transformer.from_crs(4326, crs, always_xy=True)
    values = np.random.default_rng(0).integers(100, 900, (size, size))
    path = write_grid(tmp_path / "g.tif", values, to_grid.transform_bounds(*BBOX), crs, nodata=0)
    lon, lat = np.linspace(134.70013, 135.3, 23), np.linspace(35.20017, 34.8, 17)
    raster = Raster(path)
    sampled, covered = raster.sample(lon[None, :], lat[:, None])
    raster.close()
    with rasterio.open(path) as dataset:
        points = zip(*to_grid.transform(*(grid.ravel() for grid in np.meshgrid(lon, lat))), strict=True)
        expected = np.array([value[0] for value in dataset.sample(points)])
    assert np.array_equal(np.nan_to_num(sampled).ravel(), expected)
    assert np.array_equal(covered.ravel(), expected > 0)


def test_a_global_grid_serves_both_sides_of_the_180th_meridian(grids_dir):
    write_grid(grids_dir / "world.tif", [[200.0, 600.0]], [-180, -90, 180, 90])
    request = body(event={"lon": -179.95, "lat": -17}, bbox=[179.9, -17.1, -179.9, -16.9])
    row = avs30_of(yuremap.make_map(request), request).isel(lat=0)
    np.testing.assert_allclose(row, np.where(row.lon < 180, 600, 200), rtol=1e-4)
    assert row.size == 64


def test_a_coastal_station_takes_the_nearest_land_and_its_own_value_outranks_the_grid(grids_dir):
    write_grid(grids_dir / "coast.tif", [[500.0, 180.0, np.nan, np.nan]], BBOX)
    places = [
        station("coast", lon=135.005),
        station("sea", lon=135.15),
        station("own", lon=134.85, avs30=250),
    ]
    result = yuremap.estimate(body([place | {"pgv": 30} for place in places], sites=places))
    assert [entry["avs30"] for entry in result["stations"]] == [180, 400, 250]
    assert [entry["avs30"] for entry in result["sites"]] == [180, None, 250]
    assert result["sites"][1]["pgv"] is None
    assert "no land" in result["sites"][1]["note"]
    assert result["stations"][2]["cell"]["pgv"] == pytest.approx(30 * 2**-0.66, rel=0.02)


def test_with_no_grid_a_station_is_a_borehole_whose_pull_fades_without_a_step():
    sites = [{"lat": 35.02 + km / 110.94, "lon": 135.03} for km in (0, 0.15, 2.99, 3.01)]
    rows = yuremap.estimate(body([station(pgv=30, avs30=150)], sites=sites))["sites"]
    assert [row["avs30"] for row in rows] == pytest.approx([150, 150.6, 400, 400], abs=0.1)


def test_a_broken_grid_is_reported_and_a_wrong_unit_is_refused(grids_dir):
    (grids_dir / "broken.tif").write_bytes(b"not a raster")
    assert any("broken.tif" in warning for warning in yuremap.make_map(body()).attrs["warnings"])
    with pytest.raises(yuremap.YuremapError, match="not a readable GeoTIFF"):
        yuremap.make_map(body(grid="broken"))
    with pytest.raises(yuremap.InputError, match="no such grid"):
        yuremap.make_map(body(grid="../broken"))
    write_grid(grids_dir / "km_per_s.tif", [[0.35]], BBOX)
    with pytest.raises(yuremap.YuremapError, match="not an AVS30 in m/s"):
        yuremap.make_map(body())


def test_a_copied_in_grid_has_an_identity_that_follows_its_content(grids_dir):
    for name, value in (("a", 200.0), ("b", 200.0), ("c", 201.0)):
        write_grid(grids_dir / f"{name}.tif", [[value]], BBOX)
    with open_grids(grids_dir, None, []) as grids:
        a, b, c = (info.identity for info in grids.infos)
    assert a == b != c
