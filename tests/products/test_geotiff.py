import json

import numpy as np
import pytest
import rasterio
from pyproj import Transformer
from rio_cogeo.cogeo import cog_validate

import yuremap
from synthetic import body, clustered_stations, station
from yuremap.products import tiff_layout


def test_the_file_is_a_cog_with_named_bands_and_the_library_s_values(tmp_path):
    request = body([*clustered_stations(20), station("<熊本>&amp;", pgv=-1)], bbox=[134, 34.2, 136, 35.9])
    summary = yuremap.write_map(request, output=tmp_path / "map.tif")
    assert cog_validate(tmp_path / "map.tif", strict=True) == (True, [], [])
    with rasterio.open(tmp_path / "map.tif") as raster:
        assert raster.descriptions == ("pgv", "intensity", "pgv_sigma", "intensity_sigma")
        assert raster.units == ("cm/s", "JMA intensity", "log10", "JMA intensity")
        assert (raster.dtypes[0], raster.compression.name, raster.crs.to_epsg()) == (
            "float32",
            "deflate",
            4326,
        )
        assert np.isnan(raster.nodata)
        assert np.array_equal(raster.read(), yuremap.make_map(request).to_dataarray())
        tags = raster.tags()
    assert (tags["method"], tags["stations_used"], tags["stations_rejected"]) == ("sawada2008", "20", "1")
    assert json.loads(tags["warnings"]) == summary["warnings"]
    assert json.loads(tags["rejections"])[0]["id"] == "<熊本>&amp;"
    assert json.loads(tags["event"])["mw"] == 6.8
    assert sorted(path.name for path in tmp_path.iterdir()) == ["grids", "map.tif"]


def test_thousands_of_rejections_fit_in_the_tags(tmp_path):
    yuremap.write_map(body([station(f"S{n}", pgv=0) for n in range(5000)]), output=tmp_path / "map.tif")
    with rasterio.open(tmp_path / "map.tif") as raster:
        assert len(json.loads(raster.tags()["rejections"])) == 5000


@pytest.mark.parametrize(("resolution_m", "side"), [(1000, 1), (500, 2), (250, 4), (50, 20)])
def test_a_bbox_grows_to_the_standard_mesh(tmp_path, resolution_m, side):
    # Just inside third-level mesh 53394611, which holds Tokyo Station.
    request = body(bbox=[139.7626, 35.6751, 139.7749, 35.6832], resolution_m=resolution_m)
    yuremap.write_map(request, output=tmp_path / "map.tif")
    with rasterio.open(tmp_path / "map.tif") as raster:
        assert raster.shape == (side, side)
        assert raster.bounds == pytest.approx((139.7625, 35.675, 139.775, 35.675 + 30 / 3600), abs=1e-10)


def test_reprojection_keeps_values_names_and_tags(tmp_path):
    request = body([station(pgv=80)])
    yuremap.write_map(request, output=tmp_path / "map.tif", crs="EPSG:32653")
    assert cog_validate(tmp_path / "map.tif")[0]
    with rasterio.open(tmp_path / "map.tif") as raster:
        assert (raster.crs.to_epsg(), raster.descriptions[0], raster.units[0]) == (32653, "pgv", "cm/s")
        assert raster.tags()["stations_used"] == "1"
        (value,) = raster.sample([Transformer.from_crs(4326, 32653, always_xy=True).transform(135.03, 35.02)])
    assert value[0] == pytest.approx(80, rel=0.03)


@pytest.mark.parametrize("crs", ["EPSG:999999", "EPSG:5703", "EPSG:27700", "/some/file"])
def test_a_useless_crs_is_refused(tmp_path, crs):
    with pytest.raises(yuremap.InputError, match=r"options\.crs"):
        yuremap.write_map(body(crs=crs), output=tmp_path / "map.tif")


@pytest.mark.parametrize("big", [False, True])
@pytest.mark.parametrize(("width", "height"), [(1100, 530), (3, 700), (256, 256)])
def test_gdal_reads_every_level_and_overviews_keep_the_strongest_cell(
    tmp_path, monkeypatch, big, width, height
):
    if big:
        monkeypatch.setattr(tiff_layout, "_CLASSIC_LIMIT", 0)
    request = body([station(pgv=150, avs30=110)], bbox=[135, 34.9, 135 + width / 320, 34.9 + height / 480])
    yuremap.write_map(request, output=tmp_path / "map.tif", measures=["pgv"])
    assert (tmp_path / "map.tif").read_bytes()[2] == (43 if big else 42)
    assert cog_validate(tmp_path / "map.tif", strict=True) == (True, [], [])
    with rasterio.open(tmp_path / "map.tif") as raster:
        assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        values, overviews = raster.read(), len(raster.overviews(1))
    assert np.array_equal(values, yuremap.make_map(request, measures=["pgv"]).to_dataarray())
    assert overviews == {1100: 3, 3: 2, 256: 0}[width]
    for level in range(overviews):
        even = np.pad(values, [(0, 0), (0, values.shape[1] % 2), (0, values.shape[2] % 2)])
        values = even.reshape(2, even.shape[1] // 2, 2, -1, 2).max(axis=(2, 4))
        with rasterio.open(tmp_path / "map.tif", overview_level=level) as overview:
            assert np.array_equal(overview.read(), values)
