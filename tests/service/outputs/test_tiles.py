import io
import math

import numpy as np
import pytest
import rasterio
from owslib.wmts import WebMapTileService
from PIL import Image
from pyproj import Transformer

from service.outputs.case import BOX, band, store
from synthetic import body
from yuremap.model.lattice import Lattice
from yuremap.model.measures.jma_intensity import JMA_CLASSES
from yuremap.products.colours import scale_of
from yuremap.products.stored_map import write_band
from yuremap.products.web_tiles import render_tile

JMA = scale_of("intensity").steps
COLOURS = {
    label: (*bytes.fromhex(colour[1:]), 255) for label, colour in zip(JMA.labels, JMA.colours, strict=True)
}


def pixel_of(lon, lat, z):
    x = (lon + 180) % 360 / 360 * 2**z
    y = (1 - math.asinh(math.tan(math.radians(lat))) / math.pi) / 2 * 2**z
    return (z, int(x), int(y)), (int(x % 1 * 256), int(y % 1 * 256))


def picture(content):
    return Image.open(io.BytesIO(content)).convert("RGBA")


def colour_at(client, version, layer, lon, lat, zoom):
    (z, x, y), at = pixel_of(lon, lat, zoom)
    return picture(client.get(f"{version}/tiles/{layer}/{z}/{x}/{y}.png").content).getpixel(at)


@pytest.mark.parametrize("west", [130.0, 178.5, -70.3])
def test_one_strong_cell_shows_at_every_zoom_and_no_colour_is_blended(tmp_path, west):
    lattice, path = Lattice.covering((west, 32, west + 3.21, 33.67), 250), tmp_path / "map.tif"
    values = np.full((lattice.height, lattice.width), 3.0)
    cells = [(0, 0), (255, 256), (511, 777), (lattice.height - 1, lattice.width - 1)]
    values[tuple(np.transpose(cells))] = 6.7
    tags = {"resolution_m": "250", "bbox": str(list(lattice.bounds))}
    write_band(path, lattice, {"intensity": ""}, tags, lambda rows, columns: values[np.ix_(rows, columns)])
    for zoom in [*range(13), 22]:
        for row, column in cells:
            tile, at = pixel_of(lattice.longitudes(column), lattice.latitudes(row), zoom)
            image = picture(render_tile(path, "intensity", JMA, *tile))
            assert image.getpixel(at) == COLOURS["7"], (zoom, row, column)
            counts = {colour: count for count, colour in image.getcolors()}
            assert counts.keys() <= {COLOURS["7"], COLOURS["3"], (0, 0, 0, 0)}
            assert zoom > 8 or counts[COLOURS["7"]] <= 9 * len(cells)


def test_close_in_a_pixel_has_its_cells_class_and_the_sea_is_clear(served, version):
    values, transform = band(served, version, "intensity")
    for row, column in np.random.default_rng(0).integers((0, 32), values.shape, (25, 2)):
        found = colour_at(served, version, "intensity", *(transform @ (column + 0.5, row + 0.5)), 12)
        assert found == COLOURS[JMA_CLASSES.label_of(float(values[row, column]))]
    for lon in (134.55, 100):
        assert colour_at(served, version, "intensity", lon, 35, 12)[3] == 0
    layers = served.get(f"{version}/layers.json").json()["layers"]
    assert layers["intensity"]["max"] == pytest.approx(np.nanmax(values))


def test_avs30_shows_the_grid_and_keeps_the_softest_ground_when_zoomed_out(served, version):
    steps = served.get(f"{version}/layers.json").json()["layers"]["avs30"]["steps"]
    with rasterio.open(served.grids / "coast.tif") as grid:
        value = grid.read(1)[30, 40]
        here = next(step for step in steps if step["to"] is None or value < step["to"])
        for zoom, step in ((12, here), (2, steps[1])):
            found = colour_at(served, version, "avs30", *grid.xy(30, 40), zoom)
            assert bytes(found[:3]).hex() == step["colour"][1:]


def test_a_reprojected_version_has_the_same_tiles(served):
    plain, projected = (store(served, f"crs-{crs}", body(crs=crs)) for crs in (None, "EPSG:6674"))
    tile = "tiles/intensity/{}/{}/{}.png".format(*pixel_of(135, 35, 9)[0])
    assert (
        served.get(f"{projected}/{tile}").raise_for_status().content == served.get(f"{plain}/{tile}").content
    )


def test_tilejson_leads_to_tiles_that_revalidate(served, version):
    document = served.get(f"{version}/tiles/pgv/tilejson.json").json()
    assert document["bounds"] == list(BOX)
    assert "&lt;b&gt;survey" in document["attribution"]
    z, x, y = pixel_of(*document["center"])[0]
    tile = served.get(document["tiles"][0].format(z=z, x=x, y=y))
    assert len(picture(tile.content).getcolors()) > 2
    assert served.get(tile.url, headers={"If-None-Match": tile.headers["etag"]}).status_code == 304
    for path, status in (("pga/1/0/0", 404), ("pgv/1/2/0", 404), ("pgv/40/0/0", 422)):
        assert served.get(f"{version}/tiles/{path}.png").status_code == status


def test_owslib_and_gdal_read_the_wmts(served, version):
    url = f"{version}/WMTSCapabilities.xml"
    service = WebMapTileService(url)
    assert {*service.contents} == {
        "pgv",
        "intensity",
        "pgv_sigma",
        "intensity_sigma",
        "avs30",
        "mmi",
        "mmi_sigma",
    }
    assert service["intensity"].boundingBoxWGS84 == BOX
    z, x, y = pixel_of(135, 35, 9)[0]
    tile = service.gettile(layer="intensity", tilematrix=str(z), row=y, column=x).read()
    assert tile == served.get(f"{version}/tiles/intensity/{z}/{x}/{y}.png").content
    values, transform = band(served, version, "intensity")
    row, column = np.unravel_index(np.nanargmax(values), values.shape)
    spot = Transformer.from_crs(4326, 3857, always_xy=True).transform(*transform @ (column + 0.5, row + 0.5))
    with rasterio.Env(GDAL_ENABLE_WMS_CACHE="NO"), rasterio.open(f"WMTS:{url},layer=intensity") as raster:
        assert tuple(next(raster.sample([spot]))) == COLOURS[JMA_CLASSES.label_of(float(values[row, column]))]


def test_the_pages_bearings_answer_any_view_and_refuse_what_is_none(served):
    assert ["東京", "Tokyo"] in [row[:2] for row in served.get("/static/towns.json").json()]
    assert len(served.get("/static/towns.json?bbox=-400,-90,400,90&width=2000").json()) > 12
    for query in ("bbox=1,2,3", "bbox=nan,0,1,1", "bbox=1,1,1,2", "width=0", "epicentre=1"):
        assert served.get(f"/static/towns.json?{query}").status_code == 422
    assert served.get("/static/land/3/7/3.png").headers["content-type"] == "image/png"
    assert served.get("/static/land/3/8/3.png").status_code == 404
