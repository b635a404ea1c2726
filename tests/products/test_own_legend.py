"""An invented scale with classes of its own is shown with its own legend, and never with JMA's."""

import csv
import io
import json
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from yuremap.model.lattice import Lattice
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import JMA_CLASSES
from yuremap.model.measures.measure import Measure
from yuremap.model.measures.steps import Classes
from yuremap.products import vectors
from yuremap.products.colours import describe_measure, scale_of
from yuremap.products.mesh_csv import write_mesh_csv
from yuremap.products.preview import write_preview
from yuremap.products.qgis_style import write_style
from yuremap.products.stored_map import open_stored, write_band
from yuremap.products.web_tiles import render_tile

LABELS, JAPANESE, COLOURS = ("low", "mid", "high"), ("小", "中", "大"), ("#123456", "#65a321", "#c81e9b")
SPANS = dict(zip(LABELS, ((0, 3), (3, 6), (6, 9)), strict=True))
CLASSES = Classes(edges=(3, 6), colours=COLOURS, labels=LABELS, spans=SPANS, labels_ja=JAPANESE)
TOY = Measure(
    "toy", "Toy", "架空階", "Toy", ceiling=9, scatter=1, legend=CLASSES, period=1, logarithmic=False
)


@pytest.fixture
def geotiff(tmp_path, monkeypatch):
    """Stripes of 2, 5 and 7, which JMA would call 2, 5+ and 7."""
    monkeypatch.setitem(MEASURES, "toy", TOY)
    lattice = Lattice.covering((135.0, 35.0, 135.3, 35.2), 1000)
    event = {"lat": 35.1, "lon": 135.1, "depth_km": 10, "mw": 6, "type": "crustal", "synthetic": True}
    tags = {"event": json.dumps(event), "bbox": json.dumps(lattice.bounds), "resolution_m": "1000"}
    tags |= {"warnings": "[]", "rejections": "[]", "stations_used": "0", "method": "adaptive", "grid": "none"}

    def stripes(rows, columns):
        return np.tile(np.array([2.0, 5.0, 7.0])[np.array(columns) % 3], (len(rows), 1))

    write_band(path := tmp_path / "toy.tif", lattice, {"toy": "Toy"}, tags, stripes)
    return path


def colours_in(png):
    counted = Image.open(png).convert("RGB").getcolors(2**24)
    return {f"#{bytes(colour).hex()}" for count, colour in counted if count > 500}


def test_tiles_and_the_picture_have_its_colours(geotiff, tmp_path):
    tile = render_tile(geotiff, "toy", scale_of("toy").steps, 10, 896, 405)
    write_preview(geotiff, tmp_path / "toy.png")
    for found in (colours_in(io.BytesIO(tile)), colours_in(tmp_path / "toy.png")):
        assert found >= set(COLOURS)
        assert not found & set(JMA_CLASSES.colours[1:])


def test_contours_and_the_table_have_its_classes(geotiff, tmp_path):
    with open_stored(geotiff) as stored:
        outlined = vectors.class_features(stored, "toy").properties
        write_mesh_csv(stored, tmp_path / "mesh.csv")
    assert [(row["class"], row["colour"]) for row in outlined] == list(zip(LABELS, COLOURS, strict=True))
    rows = list(csv.DictReader((tmp_path / "mesh.csv").read_text("utf-8-sig").splitlines()))
    assert {row["toy"]: row["toy_class"] for row in rows} == {"2": "小", "5": "中", "7": "大"}
    assert "intensity_class" not in rows[0]


def test_the_style_and_the_page_are_given_its_legend(geotiff, tmp_path):
    write_style("toy", tmp_path / "toy.qml")
    items = ElementTree.parse(tmp_path / "toy.qml").iter("item")
    assert [(i.get("label"), i.get("color")) for i in items] == list(zip(LABELS, COLOURS, strict=True))
    assert tuple(step["label_ja"] for step in describe_measure(TOY)["classes"]) == JAPANESE
