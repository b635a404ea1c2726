"""The tiles as GIS programs and web maps ask for them: WMTS 1.0.0 capabilities, and TileJSON 3.0.0."""

import html
import math
from collections.abc import Mapping
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from yuremap.model.lattice import Lattice
from yuremap.products.colours import legend, scale_of
from yuremap.products.web_tiles import PIXELS
from yuremap.shaking.report import Json

_OFFERED_ZOOM = 18
_MATRIX_SET = "WebMercatorQuad"
_HALF_WORLD_M = math.pi * 6378137
# The standard's size of a pixel.
_PIXEL_M = 0.00028
_NAMESPACES = {
    "xmlns": "http://www.opengis.net/wmts/1.0",
    "xmlns:ows": "http://www.opengis.net/ows/1.1",
    "xmlns:xlink": "http://www.w3.org/1999/xlink",
}


@dataclass(frozen=True)
class TileSet:
    """`templates` has each layer's URL, with {z}, {x} and {y}."""

    title: str
    description: str
    credit: str
    lattice: Lattice
    templates: Mapping[str, str]

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Neither format lets a box cross the 180th meridian."""
        west, south, east, north = self.lattice.bounds
        return (west, south, east, north) if east <= 180 else (-180, south, 180, north)


def tilejson(tiles: TileSet, layer: str) -> Json:
    west, south, east, north = tiles.lattice.bounds
    zoom = min(max(round(math.log2(720 / (east - west))), 0), _OFFERED_ZOOM)
    # Clients may put these three into a page as HTML.
    texts = {
        "name": f"{tiles.title}: {scale_of(layer).title}",
        "description": tiles.description,
        "attribution": tiles.credit,
    }
    return {
        "tilejson": "3.0.0",
        **{name: html.escape(text, quote=False) for name, text in texts.items()},
        "scheme": "xyz",
        "tiles": [tiles.templates[layer]],
        "minzoom": 0,
        "maxzoom": _OFFERED_ZOOM,
        "bounds": tiles.bounds,
        "center": [((west + east) / 2 + 180) % 360 - 180, (south + north) / 2, zoom],
        "unit": scale_of(layer).unit,
        "steps": legend(layer),
    }


def capabilities(tiles: TileSet, own_url: str) -> bytes:
    root = Element("Capabilities", _NAMESPACES | {"version": "1.0.0"})
    service = SubElement(root, "ows:ServiceIdentification")
    _add(service, {"ows:Title": tiles.title, "ows:Abstract": f"{tiles.description} {tiles.credit}".strip()})
    _add(service, {"ows:ServiceType": "OGC WMTS", "ows:ServiceTypeVersion": "1.0.0"})
    contents, (west, south, east, north) = SubElement(root, "Contents"), tiles.bounds
    for name, template in tiles.templates.items():
        layer = _add(SubElement(contents, "Layer"), {"ows:Title": f"{tiles.title}: {scale_of(name).title}"})
        corners = {"ows:LowerCorner": f"{west} {south}", "ows:UpperCorner": f"{east} {north}"}
        _add(SubElement(layer, "ows:WGS84BoundingBox"), corners)
        _add(layer, {"ows:Identifier": name})
        _add(SubElement(layer, "Style", isDefault="true"), {"ows:Identifier": "default"})
        _add(layer, {"Format": "image/png"})
        _add(SubElement(layer, "TileMatrixSetLink"), {"TileMatrixSet": _MATRIX_SET})
        url = template.replace("{z}/{x}/{y}", "{TileMatrix}/{TileCol}/{TileRow}")
        SubElement(layer, "ResourceURL", format="image/png", resourceType="tile", template=url)
    matrices = _add(
        SubElement(contents, "TileMatrixSet"),
        {
            "ows:Identifier": _MATRIX_SET,
            "ows:SupportedCRS": "urn:ogc:def:crs:EPSG::3857",
            "WellKnownScaleSet": "urn:ogc:def:wkss:OGC:1.0:GoogleMapsCompatible",
        },
    )
    for zoom in range(_OFFERED_ZOOM + 1):
        matrix = {
            "ows:Identifier": zoom,
            "ScaleDenominator": 2 * _HALF_WORLD_M / (PIXELS * 2**zoom) / _PIXEL_M,
            "TopLeftCorner": f"{-_HALF_WORLD_M} {_HALF_WORLD_M}",
            **dict.fromkeys(("TileWidth", "TileHeight"), PIXELS),
            **dict.fromkeys(("MatrixWidth", "MatrixHeight"), 2**zoom),
        }
        _add(SubElement(matrices, "TileMatrix"), matrix)
    SubElement(root, "ServiceMetadataURL", {"xlink:href": own_url})
    indent(root)
    document: bytes = tostring(root, encoding="utf-8", xml_declaration=True)
    return document


def _add(parent: Element, children: Mapping[str, object]) -> Element:
    for tag, value in children.items():
        SubElement(parent, tag).text = str(value)
    return parent
