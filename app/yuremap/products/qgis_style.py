"""A QGIS style. QGIS applies it by itself when it lies beside a GeoTIFF of the same name."""

from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from yuremap.products.colours import scale_of


def write_style(layer: str, path: Path) -> None:
    scale, root = scale_of(layer), Element("qgis", version="3.22.0", styleCategories="Symbology")
    renderer = SubElement(
        SubElement(root, "pipe"),
        "rasterrenderer",
        type="singlebandpseudocolor",
        band="1",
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
    indent(root)
    path.write_text(f"<!DOCTYPE qgis>\n{tostring(root, encoding='unicode')}\n", encoding="utf-8")
