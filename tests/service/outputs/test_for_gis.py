"""Styles, isolines and the names of downloads."""

import sqlite3
from contextlib import closing
from email.message import EmailMessage
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np
import pyogrio
import pytest
import shapely

from service.outputs.case import COASTAL, opened, store
from yuremap.model.lattice import Lattice
from yuremap.products.isolines import isoline_features
from yuremap.products.stored_map import StoredMap


class Cone(StoredMap):
    """Intensity that falls by one in each 100 cells from the middle, over three strips."""

    def __init__(self, west_index):
        self.lattice = Lattice(250, west_index, 35 * 480, 600, 600)

    def strip(self, band, rows):
        y, x = np.mgrid[rows.start : rows.stop, :600]
        return 6.3 - np.hypot(x - 300, y - 300) / 100


@pytest.mark.parametrize("lon", [135, 180])
def test_the_isolines_of_a_cone_are_whole_circles(lon):
    features = isoline_features(Cone(lon * 320 - 300), "intensity")
    circles = {
        row["class"]: (row["value"], line)
        for row, line in zip(features.properties, features.geometries, strict=True)
    }
    for value, line in (circles[label] for label in ("4", "5-", "6-")):
        x, y = shapely.get_coordinates(line).T
        assert np.abs(x).max() <= 180
        cells = np.hypot((x % 360 - lon) * 320 - 0.5, (35 - y) * 480 - 300.5)
        np.testing.assert_allclose(cells, (6.3 - value) * 100, atol=0.1)
        assert lon == 180 or (len(line.geoms), line.is_closed) == (1, True)


def test_the_maps_style_colours_its_intensity_band(served, version):
    tiff, style = (served.get(f"{version}/map.{end}") for end in ("tif", "qml"))
    assert tiff.headers["content-disposition"].replace(".tif", ".qml") == style.headers["content-disposition"]
    band = int(ElementTree.fromstring(style.content).find("pipe/rasterrenderer").get("band"))
    with opened(served, f"{version}/map.tif") as raster:
        assert raster.descriptions[band - 1] == "intensity"


def test_each_layer_of_the_geopackage_has_the_style_that_qgis_asks_for(served, version, tmp_path):
    (path := tmp_path / "map.gpkg").write_bytes(served.get(f"{version}/map.gpkg").content)
    with closing(sqlite3.connect(path)) as db:
        layers = db.execute("SELECT table_name, column_name FROM gpkg_geometry_columns").fetchall()
    assert {name for name, _ in layers} == {"classes", "isolines", "stations", "fault"}
    for name, column in layers:
        where = (
            f"f_table_schema='' AND f_table_name='{name}' AND f_geometry_column='{column}' AND useAsDefault"
        )
        ((text,),) = pyogrio.raw.read(path, layer="layer_styles", where=where, columns=["styleQML"])[3]
        renderer = ElementTree.fromstring(text).find("renderer-v2")
        (values,) = pyogrio.raw.read(path, layer=name, columns=[renderer.get("attr")])[3]
        categories = {each.get("value") for each in renderer.iter("category")}
        assert len(values)
        assert categories == {""} or {*values} <= categories


def test_a_japanese_id_survives_in_a_download_name(served):
    version = store(served, "能登 2024", COASTAL)
    for name in ("map.tif", "municipalities.csv"):
        header = served.get(f"{version}/{name}").headers["content-disposition"]
        message = EmailMessage()
        message["content-disposition"] = header
        assert message.get_filename() == f"2024-v1-{name}"
        assert unquote(header.partition("filename*=UTF-8''")[2]) == f"能登-2024-v1-{name}"
