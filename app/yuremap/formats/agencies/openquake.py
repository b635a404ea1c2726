"""OpenQuake's rupture XML (NRML): one plane, several, a simple fault or a complex one."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from yuremap.formats.agencies.origins import Origin, with_origin
from yuremap.formats.files.document import Content, Parts
from yuremap.formats.request.faults import UnusableFaultError, strip_segments
from yuremap.formats.values.untyped import as_number
from yuremap.model.arrays import Floats
from yuremap.model.bulletin import Bulletin
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.event import MAX_SEGMENTS
from yuremap.model.text import quoted

_CORNERS = ("topLeft", "topRight", "bottomRight", "bottomLeft")
_Segments = list[dict[str, Any]]


def read_openquake_rupture(content: Content) -> Parts | None:
    root, name = content.xml, content.name
    ruptures = [] if root is None or root.tag != "nrml" else [e for e in root if e.tag.endswith("Rupture")]
    if not ruptures:
        return None
    if len(ruptures) > 1:
        raise UnusableFaultError(Problem(name, f"holds {len(ruptures)} ruptures; keep one"))
    rupture, fault = ruptures[0], []
    for shape in rupture.iter():
        if shape.tag == "planarSurface":
            fault.append({"corners": [_point(shape.find(tag), f"{name}, {tag}") for tag in _CORNERS]})
        elif shape.tag == "simpleFaultGeometry":
            fault += _simple(shape, name)
        elif shape.tag == "complexFaultGeometry":
            fault += _complex(shape, name)
        if len(fault) > MAX_SEGMENTS:
            raise LimitError(Problem(name, f"has more planes than the limit of {MAX_SEGMENTS:,}"))
    if not fault:
        message = (
            f"has a {quoted(rupture.tag)} with no planes, and no simple or complex fault; redraw it as one"
        )
        raise UnusableFaultError(Problem(name, message))
    return Parts(spare_fault=fault, bulletins=_bulletins(rupture, name))


def _bulletins(rupture: Element, name: str) -> list[Bulletin]:
    if (hypocentre := rupture.find("hypocenter")) is None:
        return []
    lon, lat, depth = _point(hypocentre, f"{name}, hypocenter")
    origin = Origin(lat, lon, depth, as_number(rupture.findtext("magnitude")), "Mw", None, "")
    bulletin = with_origin(Bulletin("openquake", None, "rupture.xml"), origin)
    if bulletin.event and (rake := as_number(rupture.findtext("rake"))) is not None:
        return [replace(bulletin, event=bulletin.event | {"rake": rake})]
    return [bulletin]


def _number(text: str | None, where: str) -> float:
    if (number := as_number(text)) is None:
        raise InputError(Problem(where, "needs a number", quoted(text or "")))
    return number


def _point(element: Element | None, where: str) -> list[float]:
    given = {} if element is None else element.attrib
    return [_number(given.get(key), f"{where}, {key}") for key in ("lon", "lat", "depth")]


def _line(element: Element, width: int, name: str) -> Floats:
    """Its distinct vertices, with longitudes that do not jump at the date line."""
    where, words = f"{name}, {element.tag}", (element.findtext(".//posList") or "").split()
    if len(words) > width * MAX_SEGMENTS:
        raise LimitError(Problem(where, f"has more vertices than the limit of {MAX_SEGMENTS:,}"))
    if len(words) % width == 0 and words:
        points: Floats = np.reshape([_number(word, where) for word in words], (-1, width))
        points = points[np.append(True, np.diff(points[:, :2], axis=0).any(axis=1))]
        if len(points) > 1 and (np.abs(points[:, :2]) <= (360, 90)).all():
            points[:, 0] = np.unwrap(points[:, 0], period=360)
            return points
    raise InputError(
        Problem(where, f"needs two or more vertices of {', '.join(('lon', 'lat', 'depth')[:width])}")
    )


def _legs(line: Floats) -> Floats:
    """Each leg's length east and north, in degrees of latitude."""
    legs: Floats = np.diff(line[:, :2], axis=0)
    legs[:, 0] *= np.cos(np.radians((line[1:, 1] + line[:-1, 1]) / 2))
    return legs


def _simple(shape: Element, name: str) -> _Segments:
    """The trace is where the plane would meet the surface. It dips to the right of the mean strike."""
    from pyproj import Geod

    trace = _line(shape, 2, name)
    dip, upper, lower = (
        _number(shape.findtext(tag), f"{name}, {tag}")
        for tag in ("dip", "upperSeismoDepth", "lowerSeismoDepth")
    )
    if not 0 < dip <= 90 or lower <= upper:
        raise InputError(Problem(name, "needs a dip above 0 and up to 90, and a lower depth below its upper"))
    azimuth, earth = math.degrees(math.atan2(*_legs(trace).sum(axis=0))) + 90, Geod(ellps="WGS84")
    top, bottom = (
        [
            (*earth.fwd(lon, lat, azimuth, 1000 * depth / math.tan(math.radians(dip)))[:2], depth)
            for lon, lat in trace
        ]
        for depth in (upper, lower)
    )
    return strip_segments(top, bottom)


def _complex(shape: Element, name: str) -> _Segments:
    """Edges of unlike counts of vertices are joined at like shares of their lengths."""
    tags = ("faultTopEdge", "intermediateEdge", "faultBottomEdge")
    if shape.find(tags[0]) is None or shape.find(tags[-1]) is None:
        raise InputError(Problem(name, "needs a faultTopEdge and a faultBottomEdge"))
    edges = [_line(edge, 3, name) for tag in tags for edge in shape.findall(tag)]
    heading = _legs(edges[0]).sum(axis=0)
    edges = [edge if _legs(edge).sum(axis=0) @ heading >= 0 else edge[::-1] for edge in edges]
    most = max(MAX_SEGMENTS // (len(edges) - 1), 1)
    if len(set(map(len, edges))) > 1 or len(edges[0]) > most:
        lengths = [np.append(0, np.hypot(*_legs(edge).T).cumsum()) for edge in edges]
        shares = np.unique(np.concatenate([along / along[-1] for along in lengths]).round(3))
        shares = shares if len(shares) <= most else np.linspace(0, 1, most + 1)
        edges = [
            np.column_stack([np.interp(shares * along[-1], along, axis) for axis in edge.T])
            for edge, along in zip(edges, lengths, strict=True)
        ]
    return [
        plane for top, bottom in pairwise(edges) for plane in strip_segments(top.tolist(), bottom.tolist())
    ]
