"""Faults drawn as rings, and ShakeMap's fault text."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from yuremap.formats.files.document import Content, Parts, UnknownFormError
from yuremap.formats.values.untyped import as_number, as_text, dig, features_of, plain
from yuremap.messages import Message, say
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.event import MAX_SEGMENTS, Event, Segment
from yuremap.model.frame import Frame
from yuremap.model.request import parse
from yuremap.model.rupture import Rupture, segment_rings
from yuremap.model.text import quoted

_Point = tuple[float, ...]
_MOST_VERTICES = 5 * MAX_SEGMENTS
# A hypocentre this near a plane can belong to it.
_FITS_KM = 20.0


class UnusableFaultError(UnknownFormError):
    """In a folder it is a warning, which gives the reason."""


def lacks_depths(where: str) -> UnusableFaultError:
    message = (
        "has no depths; a fault needs lon, lat and depth in km along its top edge and back along its bottom"
    )
    return UnusableFaultError(Problem(where, message))


def ring_segments(ring: Sequence[_Point], where: str) -> list[dict[str, Any]]:
    """The planes of a ring that runs along a top edge and back along the bottom, from any vertex."""
    if len(ring) > _MOST_VERTICES:
        raise LimitError(Problem(where, f"has more vertices than the limit of {_MOST_VERTICES:,}"))
    points = list(ring[:-1] if len(ring) > 1 and ring[0] == ring[-1] else ring)
    if len(points) > 1 and not any(point[2] for point in points):
        raise lacks_depths(where)
    if len(points) in (3, 4):
        return [{"corners": [list(point) for point in (*points, points[-1])[:4]]}]
    half, odd = divmod(len(points), 2)
    if odd and half >= 2 and ring[0] != ring[-1]:
        message = "is not closed: its first and last vertices differ. Make the last the same as the first"
        raise InputError(Problem(where, message))
    if odd or half < 2:
        message = f"has {len(points)} vertices; a ring needs as many on its bottom edge as on its top"
        raise InputError(Problem(where, message))
    depths = [point[2] for point in points] * 2
    start = min(range(len(points)), key=lambda first: sum(depths[first : first + half]))
    points = points[start:] + points[:start]
    top, bottom = points[:half], points[: half - 1 : -1]
    if any(upper[2] >= lower[2] for upper, lower in zip(top[1:-1], bottom[1:-1], strict=True)):
        raise InputError(Problem(where, "does not run along a top edge and back along a deeper one"))
    return strip_segments(top, bottom)


def strip_segments(top: Sequence[Sequence[float]], bottom: Sequence[Sequence[float]]) -> list[dict[str, Any]]:
    """The planes between two edges that run the same way."""
    return [
        {"corners": [list(point) for point in (top[i], top[i + 1], bottom[i + 1], bottom[i])]}
        for i in range(len(top) - 1)
    ]


def read_fault_text(content: Content) -> Parts | None:
    if content.is_zip or content.json is not None or content.xml is not None:
        return None
    lines = [words for line in content.text[:20_000].splitlines() if (words := _words(line))]
    # A table of bare numbers has no ring that closes, and nothing between rings.
    starts = len(lines) >= 3 and all(
        len(words) == 3 and None not in map(as_number, words) for words in lines[:3]
    )
    marked = re.search(r"^\s*>", content.text[:20_000], re.MULTILINE) or "fault" in content.name.lower()
    if marked and len(lines) >= 2 and all(len(w) == 2 and None not in map(as_number, w) for w in lines[:3]):
        raise lacks_depths(content.name)
    if starts and marked and all(len(words) == 3 and as_number(words[2]) == 0 for words in lines):
        raise lacks_depths(content.name)
    return (
        Parts(fault_text=content.text)
        if starts and (marked or lines[0] in lines[3:] or len(lines) == 4)
        else None
    )


def _words(line: str) -> list[str]:
    text = re.split("[#>]", plain(line))[0]
    return text.replace(",", " ").replace(";", " ").split()


def fault_from_text(text: str, name: str, event: Event, notes: list[Message]) -> list[dict[str, Any]]:
    """The segments, read in whichever order of coordinates puts them at the hypocentre."""
    rings = _rings(text, name)
    readings = {
        order: [
            segment
            for line, ring in rings
            for segment in ring_segments([(p[lon], p[1 - lon], p[2]) for p in ring], f"{name}, line {line}")
        ]
        for order, lon in (("lon lat", 0), ("lat lon", 1))
    }
    gaps = {order: _gap_km(segments, event) for order, segments in readings.items()}
    order = min(gaps, key=gaps.__getitem__)
    if max(gaps.values()) < _FITS_KM:
        stated = re.search(r"#\W*(lon|lat)\w*\W+(lon|lat)", text.lower())
        if stated is None or stated[1] == stated[2]:
            fix = 'add a first line "# lon lat depth" or "# lat lon depth"'
            raise InputError(Problem(name, f"fits the hypocentre with either coordinate first; {fix}"))
        order = f"{stated[1]} {stated[2]}"
    if order == "lat lon":
        notes.append(say("fault_latitude_first", file=name))
    return readings[order]


def _rings(text: str, name: str) -> list[tuple[int, list[_Point]]]:
    """Each ring, with the line that it starts on."""
    rings: list[tuple[int, list[_Point]]] = []
    is_open, count = False, 0
    for number, line in enumerate(text.splitlines(), start=1):
        if not (words := _words(line)):
            is_open &= not plain(line).startswith(">")
            continue
        point = tuple(value for word in words if (value := as_number(word)) is not None)
        if not len(point) == len(words) == 3:
            raise InputError(Problem(f"{name}, line {number}", "must be lon, lat and depth", quoted(line)))
        if (count := count + 1) > _MOST_VERTICES:
            raise LimitError(Problem(name, f"has more vertices than the limit of {_MOST_VERTICES:,}"))
        if not is_open:
            rings.append((number, []))
        ring = rings[-1][1]
        ring.append(point)
        is_open = len(ring) < 4 or point != ring[0]
    return rings


def _gap_km(segments: list[dict[str, Any]], event: Event) -> float:
    frame = Frame(event.lon, event.lat)
    try:
        rings = segment_rings([parse(Segment, segment) for segment in segments], frame, event.depth_km)
    except InputError:
        return np.inf
    return float(Rupture(rings, event.depth_km).distance(np.zeros(1), np.zeros(1), event.depth_km)[0])


def refuse_flat_drawing(content: Content) -> None:
    """Lines or polygons that no reader took may be a fault that was drawn on a map."""
    shapes = [dig(feature, "geometry") for feature in features_of(content.json)] or [content.json]
    for shape in shapes:
        depth = {"LineString": 1, "MultiLineString": 2, "Polygon": 2, "MultiPolygon": 3}.get(
            as_text(dig(shape, "type"))
        )
        if depth and not dig(shape, "coordinates", *[0] * depth, 2):
            raise lacks_depths(content.name)
