"""`yuremap setup region`, on a synthetic COG of the world."""

import numpy as np
import pytest
import rasterio
from rasterio.transform import Affine

import yuremap
from mirror import run
from synthetic_ground import values_at

VALUES = np.random.default_rng(1).uniform(200, 590, (900, 1800)).round().astype("float32")
VALUES[670, 1760:1764] = 600, 601, 602, 603


def at(row, column):
    return -180 + (column + 0.5) / 5, 90 - (row + 0.5) / 5


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    path = tmp_path_factory.mktemp("usgs") / "world.tif"
    profile = {"width": 1800, "height": 900, "count": 1, "dtype": "float32", "crs": "EPSG:4326"}
    how = {"driver": "COG", "blocksize": 128, "overviews": "NONE", "compress": "deflate"}
    with rasterio.open(path, "w", transform=Affine(0.2, 0, -180, 0, -0.2, 90), **profile, **how) as raster:
        raster.write(VALUES, 1)
    return path.read_bytes()


@pytest.mark.parametrize("faults", [[], ["page", None, None, None, "cut", 503]])
def test_only_the_window_is_read(mirror, world, grids_dir, faults):
    mirror.files["/vs30.tif"], mirror.faults["/vs30.tif"] = world, faults
    run("setup", "region", "--bbox", "171,-45,174,-43")
    grid = grids_dir / "usgs-171E-45S-174E-43S.tif"
    found = values_at(grid, *(at(670, column) for column in range(1759, 1765)))
    np.testing.assert_array_equal(found, [VALUES[670, 1759], *[np.nan] * 4, VALUES[670, 1764]])
    assert mirror.sent < len(world) / 5
    assert "U.S. Geological Survey" in run("grid", "list").stdout


def test_a_box_may_cross_the_antimeridian(mirror, world, grids_dir):
    mirror.files["/vs30.tif"] = world
    run("setup", "region", "--bbox", "179,-18,181,-16", "--name", "fiji")
    found = values_at(grids_dir / "fiji.tif", at(535, 1799), at(535, 1801))
    assert found == [VALUES[535, 1799], VALUES[535, 1]]


@pytest.mark.parametrize("said", ["a web page", "not a GeoTIFF", "Range requests", "could not be read"])
def test_a_wrong_answer_is_named_and_leaves_no_grid(mirror, world, grids_dir, said):
    wrong = {"a web page": b"<html></html>", "not a GeoTIFF": b"Moved", "could not be read": world[:50_000]}
    mirror.files["/vs30.tif"], mirror.serves_ranges = wrong.get(said, world), said != "Range requests"
    with pytest.raises(yuremap.YuremapError, match=f"{said}.*YUREMAP_USGS_VS30_URL"):
        run("setup", "region", "--bbox", "171,-45,174,-43")
    assert list(grids_dir.iterdir()) == []
