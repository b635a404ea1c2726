"""QGIS styles. It applies one that lies beside a GeoTIFF of the same name, or in a GeoPackage's own table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import pyogrio.raw

from yuremap.products.colours import scale_of

_DARK = "51,51,51,255"


def write_style(layer: str, path: Path, band: int = 1) -> None:
    scale, root = scale_of(layer), _root()
    renderer = SubElement(
        SubElement(root, "pipe"),
        "rasterrenderer",
        type="singlebandpseudocolor",
        band=str(band),
        opacity="1",
        alphaBand="-1",
        classificationMin="0",
        classificationMax=f"{scale.steps.edges[-1]:g}",
    )
    shader = SubElement(
        SubElement(renderer, "rastershader"), "colorrampshader", colorRampType="DISCRETE", clip="0"
    )
    # QGIS gives an item the values up to and including its own, and an edge belongs to the step above.
    tops = [
        *(f"{edge * (1 - 1e-6 if edge > 0 else 1 + 1e-6) or -1e-9:.9g}" for edge in scale.steps.edges),
        "inf",
    ]
    for top, colour, label in zip(tops, scale.steps.colours, scale.steps.labels, strict=True):
        SubElement(
            shader, "item", value=top, color=colour, alpha="255", label=f"{label} {scale.legend_unit}".strip()
        )
    path.write_text(_text(root), encoding="utf-8")


def add_styles(geopackage: Path, measure: str) -> None:
    """The default style of each layer. Classes and isolines are those of `measure`."""
    scale = scale_of(measure)
    steps = [
        (label, f"{label} {scale.legend_unit}".strip(), _rgba(colour))
        for label, colour in zip(scale.steps.labels, scale.steps.colours, strict=True)
    ]
    fills = {step: {"color": step[2], "outline_style": "no"} for step in steps}
    lines = {step: {"line_color": step[2], "line_width": "0.6"} for step in steps[1:]}
    marks = {
        ("used", "used"): {"name": "triangle", "color": "255,255,255,255", "outline_color": _DARK},
        ("rejected", "rejected"): {"name": "cross2", "color": _DARK, "outline_color": _DARK},
    }
    styles = {
        "classes": _categorised("fill", "class", fills),
        "isolines": _categorised("line", "class", lines),
        "stations": _categorised("marker", "status", marks),
        # An empty category takes every value.
        "fault": _categorised("line", "segment", {("", "fault"): {"line_color": _DARK, "line_width": "0.5"}}),
    }
    # QGIS looks a style up by an empty schema, the table and its geometry column.
    texts = dict.fromkeys(("f_table_catalog", "f_table_schema", "styleSLD", "description", "owner", "ui"), "")
    texts |= {"f_geometry_column": "geom", "styleName": "yuremap"}
    columns: dict[str, Any] = {name: np.full(len(styles), text, dtype=object) for name, text in texts.items()}
    columns |= {
        "f_table_name": np.array([*styles], dtype=object),
        "styleQML": np.array([*styles.values()], dtype=object),
        "useAsDefault": np.full(len(styles), True),
        "update_time": np.full(len(styles), np.datetime64("NaT", "ms")),
    }
    pyogrio.raw.write(
        str(geopackage), None, [*columns.values()], [*columns], layer="layer_styles", driver="GPKG"
    )


def _categorised(kind: str, field: str, looks: Mapping[Any, Mapping[str, str]]) -> str:
    """`looks` has the properties of each category's symbol, by its value and its label."""
    root = _root()
    renderer = SubElement(root, "renderer-v2", type="categorizedSymbol", attr=field)
    categories, symbols = SubElement(renderer, "categories"), SubElement(renderer, "symbols")
    for number, ((value, label, *_), look) in enumerate(looks.items()):
        SubElement(categories, "category", value=value, label=label, symbol=str(number), render="true")
        symbol = SubElement(symbols, "symbol", type=kind, name=str(number), alpha="1")
        layer = SubElement(symbol, "layer", {"class": f"Simple{kind.title()}", "enabled": "1"})
        options = SubElement(layer, "Option", type="Map")
        for name, setting in look.items():
            SubElement(options, "Option", type="QString", name=name, value=setting)
    return _text(root)


def _rgba(colour: str) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), 255]))


def _root() -> Element:
    return Element("qgis", version="3.22.0", styleCategories="Symbology")


def _text(root: Element) -> str:
    indent(root)
    return f"<!DOCTYPE qgis>\n{tostring(root, encoding='unicode')}\n"
