import io
import json
import warnings
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyogrio
import pystac
import pytest
import rasterio
import shapely
import xarray as xr
from PIL import Image
from pyproj import Transformer
from rasterio.features import rasterize
from rio_cogeo import cog_validate

from service.outputs.case import BOX, COASTAL, MARKUP, band, opened, store
from synthetic import body, station
from yuremap.model.measures.jma_intensity import JMA_CLASSES
from yuremap.model.mesh_table import mesh_cells
from yuremap.products import preview

NAMESPACE = "{http://earthquake.usgs.gov/eqcenter/shakemap}"


@pytest.fixture
def download(served, tmp_path):
    def fetch(url):
        path = tmp_path / url.partition("?")[0].rpartition("/")[2]
        path.write_bytes(served.get(url).raise_for_status().content)
        return path

    return fetch


def estimates(client, lon, lat, **options):
    sites = [{"lon": x, "lat": y} for x, y in zip(lon, lat, strict=True)]
    request = COASTAL | {"sites": sites, "options": COASTAL["options"] | options}
    return pd.DataFrame(client.post("/v1/estimates", json=request).json()["sites"])


def features(path, layer=None):
    meta, _, geometries, columns = pyogrio.raw.read(path, layer=layer)
    return shapely.from_wkb(geometries), dict(zip(meta["fields"], columns, strict=True)), meta["crs"]


def test_gdal_reads_a_single_measure_over_http_ranges(served, version, download):
    values, transform = band(served, version, "pgv")
    with rasterio.open(f"/vsicurl/{version}/pgv.tif") as raster:
        assert (raster.descriptions, raster.units, raster.transform) == (("pgv",), ("cm/s",), transform)
        np.testing.assert_array_equal(raster.read(1), values)
        assert np.nanmax(raster.read(1, out_shape=(180, 160))) == np.nanmax(values)
    part = served.get(f"{version}/pgv.tif", headers={"Range": "bytes=0-3"})
    assert (part.status_code, part.content) == (206, b"II*\0")
    assert cog_validate(download(f"{version}/pgv.tif"), strict=True)[0]


def test_the_style_pairs_with_its_geotiff_and_classes_as_jma_does(served, version):
    tiff, style = (served.get(f"{version}/intensity.{end}") for end in ("tif?crs=EPSG:6674", "qml"))
    assert tiff.headers["content-disposition"].replace(".tif", ".qml") == style.headers["content-disposition"]
    items = list(ElementTree.fromstring(style.content).iter("item"))
    for value in (-1, 0.494, 4.494, 4.495, 4.995, 6.4949, 6.495, 7.4):
        assert next(i.get("label") for i in items if value <= float(i.get("value"))) == JMA_CLASSES.label_of(
            value
        )


@pytest.mark.parametrize("name", ["map.tif", "pgv.tif"])
def test_reprojection_keeps_each_value_in_its_place(served, version, name):
    values, transform = band(served, version, "pgv")
    with opened(served, f"{version}/{name}?crs=epsg:6674") as raster:
        assert raster.crs.to_epsg() == 6674
        lon, lat = Transformer.from_crs(6674, 4326, always_xy=True).transform(*raster.xy(150, 170))
        row, column = rasterio.transform.rowcol(transform, lon, lat)
        assert raster.read(1)[150, 170] in values[row - 1 : row + 2, column - 1 : column + 2]


def test_a_close_up_is_computed_at_50_m(served, version):
    with opened(served, f"{version}/closeup.tif?bbox=135,35,135.05,35.05") as raster:
        assert raster.shape == (120, 80)
        assert "CHANGED" not in raster.tags()["warnings"]
        lon, lat = raster.xy([3, 100], [7, 60])
        assert raster.read(1)[[3, 100], [7, 60]] == pytest.approx(estimates(served, lon, lat).pgv, rel=2e-3)


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("closeup.tif?bbox=130,30,140,40", 413, "the limit is"),
        ("closeup.tif?bbox=135,35", 422, "west,south,east,north"),
        ("closeup.tif?bbox=135,35,nan,36", 422, "finite"),
        ("closeup.tif?bbox=35,135,35.1,135.1", 422, "swapped"),
        ("pgv.tif?crs=EPSG:27700", 422, "not meant for"),
        ("contours.geojson?crs=EPSG:6674", 422, "map.gpkg"),
        ("contours.geojson?measure=pga", 422, "pgv, intensity"),
        ("pga.tif", 404, "pgv.tif"),
    ],
)
def test_a_wrong_request_is_told_why(served, version, path, status, words):
    answer = served.get(f"{version}/{path}")
    assert answer.status_code == status
    assert words in answer.json()["detail"]


def test_class_polygons_are_valid_and_say_what_the_raster_says(served, version, download):
    values, transform = band(served, version, "intensity")
    polygons, fields, _ = features(download(f"{version}/contours.geojson"))
    assert shapely.is_valid(polygons).all()
    assert all(shapely.is_ccw(part.exterior) for part in shapely.get_parts(polygons))
    burnt = rasterize(zip(polygons, range(1, 11), strict=False), values.shape, transform=transform)
    assert ((burnt == 0) == np.isnan(values)).all()
    land = [JMA_CLASSES.label_of(value) for value in values[burnt > 0].tolist()]
    assert fields["class"][burnt[burnt > 0] - 1].tolist() == land
    projected, again, crs = features(download(f"{version}/map.gpkg?crs=EPSG:6674"), "classes")
    assert crs == "EPSG:6674"
    assert shapely.is_valid(projected).all()
    assert shapely.area(projected) / 1e6 == pytest.approx(again["area_km2"], rel=1e-3)


@pytest.mark.parametrize(("name", "layer"), [("stations.geojson", None), ("map.gpkg", "stations")])
def test_stations_keep_their_verdicts_and_their_names(version, download, name, layer):
    points, fields, _ = features(download(f"{version}/{name}"), layer)
    assert Counter(fields["status"]) == {"used": 30, "rejected": 1}
    assert (fields["name"][-1], points[-1].x, fields["pgv"][-1]) == (MARKUP, 135.3, 9999)
    assert "beyond any real record" in fields["reason"][-1]


def test_xarray_reads_the_netcdf(served, version, download):
    values, transform = band(served, version, "pgv")
    with xr.open_dataset(download(f"{version}/map.nc"), decode_coords="all") as data:
        np.testing.assert_array_equal(data.pgv, values)
        assert (data.lon[0], data.lat[0]) == pytest.approx(transform @ (0.5, 0.5))
        assert (data.attrs["Conventions"], data.pgv.units) == ("CF-1.8", "cm s-1")
        assert data.crs.grid_mapping_name == "latitude_longitude"
        assert "BROKEN" in data.attrs["warnings"]


def test_each_row_of_the_csv_is_the_cell_that_its_code_names(served, version, download):
    values, transform = band(served, version, "pgv")
    table = pd.read_csv(download(f"{version}/mesh.csv"))
    north, east, valid = mesh_cells(table.mesh_code.to_numpy(), 10)
    assert valid.all()
    assert len(table) == table.mesh_code.nunique() == np.isfinite(values).sum()
    columns, rows = ~transform @ ((east + 0.5) / 320, (north + 0.5) / 480)
    np.testing.assert_allclose(table.pgv, values[rows.astype(int), columns.astype(int)], rtol=1e-4)


def test_the_picture_draws_japanese(version, download, tmp_path, monkeypatch):
    assert Image.open(download(f"{version}/map.png")).width > 1200
    monkeypatch.setattr(warnings, "filterwarnings", lambda *_, **__: None)
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        preview.write_preview(download(f"{version}/map.tif"), tmp_path / "own.png", cancelled=True)
    assert not [warning for warning in heard if "Glyph" in str(warning.message)]


def test_pystac_validates_the_item_and_every_asset_is_there(served, version):
    item = pystac.Item.from_file(f"{version}/stac.json")
    item.validate()
    assert (item.bbox, item.datetime.isoformat()) == (list(BOX), "2020-01-01T18:04:05+00:00")
    for asset in item.assets.values():
        assert served.head(asset.href).raise_for_status().headers["content-type"] == asset.media_type
    assert item.assets.keys() < served.get(version).json()["links"].keys()


def test_grid_xml_holds_the_map_in_shakemaps_units(served, version):
    text = served.get(f"{version}/grid.xml").content.decode("ascii")
    root = ElementTree.fromstring(text)
    assert root.get("shakemap_event_type") == "ACTUAL"
    assert root[0].get("event_description") == COASTAL["event"]["name"]
    assert root[0].get("event_timestamp") == "2020-01-01T18:04:05"
    assert next(line for line in text.splitlines() if "grid_data" in line) == "<grid_data>"
    names = [field.get("name") for field in root.iter(f"{NAMESPACE}grid_field")]
    grid, spec = pd.read_csv(io.StringIO(root[-1].text), sep=" ", names=names), root[1].attrib
    assert np.isfinite(grid).all(axis=None)
    corners = [float(spec[name]) for name in ("lon_min", "lat_max", "lon_max", "lat_min")]
    assert grid.iloc[[0, -1], :2].to_numpy().ravel() == pytest.approx(corners, abs=1e-6)
    values, _ = band(served, version, "pgv")
    pgv, land = grid.PGV.to_numpy().reshape(int(spec["nlat"]), int(spec["nlon"])), np.isfinite(values)
    np.testing.assert_allclose(pgv[land], values[land], rtol=2e-3)
    some = grid.iloc[[5000, 57760, 90000]]
    own = estimates(served, some.LON, some.LAT, measures=["pga", "sa1.0"])
    np.testing.assert_allclose(some[["PGA", "PSA10"]] * 9.80665, own[["pga", "sa1.0"]], rtol=3e-3)
    # Worden et al. (2012) put MMI VII at 20 cm/s.
    assert grid.MMI[(grid.PGV - 20).abs().idxmin()] == pytest.approx(7, abs=0.02)


def test_grid_xml_has_the_structure_of_a_real_one(served, version, real_data):
    def outline(root):
        return [(e.tag, e.attrib if e.tag.endswith("field") else sorted(e.attrib)) for e in root.iter()]

    real = ElementTree.parse(real_data / "formats" / "shakemap-grid.xml").getroot()
    ours = outline(ElementTree.fromstring(served.get(f"{version}/grid.xml").content))
    # This one is of a ShakeMap that left its ground out.
    assert ours.pop(-2)[1] == {"index": "9", "name": "SVEL", "units": "m/s"}
    assert ours == outline(real)


def test_uncertainty_xml_has_natural_sigmas_on_the_same_nodes_and_svel_is_the_ground(served, version):
    def table(name):
        root = ElementTree.fromstring(served.get(f"{version}/{name}").content)
        names = [field.get("name") for field in root.iter(f"{NAMESPACE}grid_field")]
        return pd.read_csv(io.StringIO(root[-1].text), sep=" ", names=names)

    grid, sigmas = table("grid.xml"), table("uncertainty.xml")
    assert " ".join(sigmas) == "LON LAT STDMMI STDPGA STDPGV STDPSA03 STDPSA10 STDPSA30"
    assert grid[["LON", "LAT"]].equals(sigmas[["LON", "LAT"]])
    assert (sigmas.iloc[:, 2:] > 0).all(axis=None)
    assert (sigmas.STDMMI >= 0.63).all()
    assert (grid.SVEL > 0).all()
    for column, layer, scale in ((sigmas.STDPGV, "pgv_sigma", np.log(10)), (grid.SVEL, "avs30", 1)):
        with opened(served, f"{version}/{layer}.tif") as raster:
            values = raster.read(1).ravel()
        land = np.isfinite(values)
        np.testing.assert_allclose(column[land], scale * values[land], rtol=5e-3)


def test_a_reprojected_drill_across_the_date_line_has_every_product_and_is_marked(served, download):
    event = {"lat": -17, "lon": 179.99, "drill": True}
    nowhere = [station(lat=None, pgv=1), station("FAR", 135, 35, pgv=1)]
    options = {"bbox": [179.9, -17.05, -179.9, -16.95], "measures": ["pga", "sa1.0"], "crs": "EPSG:3460"}
    version = store(served, "fiji", body(nowhere, event, method="adaptive", **options))
    answers = {name: served.get(url) for name, url in served.get(version).json()["links"].items()}
    assert {name for name, answer in answers.items() if not answer.is_success} == set()
    for name in ("contours.geojson", "mesh.csv", "grid.xml", "stac.json", "WMTSCapabilities.xml", "map.gpkg"):
        assert b"DRILL SCENARIO" in answers[name].content, name
    assert 'shakemap_event_type="TEST"' in answers["grid.xml"].text
    polygons, _, _ = features(download(f"{version}/contours.geojson"))
    assert shapely.total_bounds(polygons)[::2].tolist() == [-180, 180]
    assert shapely.area(polygons).sum() == pytest.approx(0.02)
    halves = shapely.multipolygons(
        [shapely.box(179.95, -17.02, 180, -17), shapely.box(-180, -17.02, -179.95, -17)]
    )
    feature = {"type": "Feature", "geometry": json.loads(shapely.to_geojson(halves))}
    area = served.post(f"{version}/exposure", json=feature).json()["places"][0]["area_km2"]
    assert (area["outside"], area["total"]) == (0, pytest.approx(23.57, abs=0.02))
    served.post("/v1/events/fiji/cancel")
    assert served.get(f"{version}/map.png").content != answers["map.png"].content


def test_every_json_product_has_the_details_of_its_warnings(served, version):
    item = served.get(f"{version}/stac.json").json()["properties"]
    results = [{name.removeprefix("yuremap:"): value for name, value in item.items()}]
    results += [served.get(f"{version}/{name}").json() for name in ("fault.geojson", "point?lat=35&lon=135")]
    results.append(listed := served.post(f"{version}/exposure", content="lat,lon\n35,135\n10,100").json())
    for result in results:
        assert [each["en"] for each in result["warning_details"]] == result["warnings"]
        assert "stations_rejected" in [each["code"] for each in result["warning_details"]]
    codes = [[note["code"] for note in place["note_details"]] for place in listed["places"]]
    assert codes == [[], ["place_too_far"]]
    assert served.get(f"{version}/trend.json").json()["warning_details"] == []
