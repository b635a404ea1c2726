"""USGS ShakeMap's event.xml, the XML files that wrap it, and rupture.json."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from yuremap.formats.agencies.origins import Origin, with_origin
from yuremap.formats.agencies.shakemap_stations import read_station_xml
from yuremap.formats.files.document import Content, Parts
from yuremap.formats.request.faults import lacks_depths, ring_segments
from yuremap.formats.values.times import agency_time, parse_time
from yuremap.formats.values.untyped import as_list, as_number, as_text, dig, features_of
from yuremap.messages import Message, say
from yuremap.model.bulletin import Bulletin
from yuremap.model.errors import InputError, Problem
from yuremap.model.text import quoted

RAKES = {"RS": 90.0, "SS": 0.0, "NM": -90.0, "ALL": None}
_GRID_NAMES = {
    "event_id": "id",
    "magnitude": "mag",
    "event_timestamp": "time",
    "event_description": "locstring",
}


def read_shakemap_xml(content: Content) -> Parts | None:
    root = content.xml
    if root is None:
        return None
    if root.tag == "shakemap_grid":
        fields = {
            _GRID_NAMES.get(key, key): value for e in root.iterfind("event") for key, value in e.items()
        }
        fields["event_type"] = root.get("shakemap_event_type", "")
        note = say("finished_shakemap", file=content.name)
        return Parts(bulletins=[_bulletin(fields, "grid.xml")], notes=[note])
    has_stations = (
        next(root.iter("stationlist"), None) is not None or root.find(".//station/comp") is not None
    )
    quakes = [element.attrib for element in root.iter("earthquake")]
    if not has_stations and not quakes:
        return None
    parts = (
        read_station_xml(root, content.name)
        if has_stations or root.find(".//station") is not None
        else Parts()
    )
    parts.bulletins = [
        _bulletin(quake, "stationlist.xml" if has_stations else "event.xml") for quake in quakes
    ]
    return parts


def read_rupture(content: Content) -> Parts | None:
    metadata = dig(content.json, "metadata")
    has_origin = isinstance(metadata, dict) and {"lat", "lon", "mag"} <= metadata.keys()
    shapes = [dig(feature, "geometry") for feature in features_of(content.json)] or [content.json]
    polygons = [
        polygon
        for shape in shapes
        for kind, coordinates in [(dig(shape, "type"), as_list(dig(shape, "coordinates")))]
        for polygon in (coordinates if kind == "MultiPolygon" else [coordinates] * (kind == "Polygon"))
    ]
    is_point = [dig(shape, "type") for shape in shapes] == ["Point"]
    # Polygons without depths are something else, such as contours.
    if not (has_origin and (polygons or is_point)) and dig(polygons, 0, 0, 0, 2) is None:
        return None
    # Every ring is a segment. None is a hole.
    rings = [as_list(ring) for polygon in polygons for ring in as_list(polygon)]
    fault = []
    for number, ring in enumerate(rings, start=1):
        where = f"{content.name}, ring {number}"
        points = [
            tuple(x for axis in range(3) if (x := as_number(dig(point, axis))) is not None) for point in ring
        ]
        if points and all(len(point) == 2 for point in points):
            raise lacks_depths(where)
        if any(len(point) != 3 for point in points):
            raise InputError(Problem(where, "each vertex must be [longitude, latitude, depth in km]"))
        fault += ring_segments(points, where)
    return Parts(fault=fault or None, bulletins=[_bulletin(metadata, "rupture.json")] if has_origin else [])


def _bulletin(fields: Mapping[str, Any], kind: str) -> Bulletin:
    event_id, network = as_text(fields.get("id")), as_text(fields.get("netid")).lower()
    bulletin = Bulletin(
        agency="shakemap",
        event_id=event_id or None,
        kind=kind,
        aliases=(network + event_id,) if event_id and not event_id.startswith(network) else (),
        drill=as_text(fields.get("event_type")).upper() in ("SCENARIO", "TEST"),
    )
    lat, lon, depth, magnitude = (_number(fields, key, kind) for key in ("lat", "lon", "depth", "mag"))
    time = _time(fields, bulletin.notes)
    # ShakeMap's equations take its magnitude as Mw.
    bulletin = with_origin(
        bulletin, Origin(lat, lon, depth, magnitude, "Mw", time, as_text(fields.get("locstring")))
    )
    rake = _rake(fields)
    return (
        replace(bulletin, event=bulletin.event | {"rake": rake})
        if bulletin.event and rake is not None
        else bulletin
    )


def _rake(fields: Mapping[str, Any]) -> float | None:
    """ShakeMap writes a rake of 0 where the mechanism is unknown."""
    rake = as_number(fields.get("rake"))
    return rake if rake and abs(rake) <= 360 else RAKES.get(as_text(fields.get("mech")).upper())


def _number(fields: Mapping[str, Any], key: str, kind: str) -> float | None:
    number = as_number(fields.get(key))
    if number is None and as_text(fields.get(key)).lower() not in ("", "nan", "null"):
        raise InputError(Problem(f"{kind}, {key}", "is not a number", quoted(fields[key])))
    return number


def _time(fields: Mapping[str, Any], notes: list[Message]) -> datetime | None:
    if fields.get("time") or "year" not in fields:
        return agency_time(fields.get("time"), UTC, notes)
    year, month, day, hour, minute, second = (
        as_text(fields.get(key, 0)).zfill(2) for key in ("year", "month", "day", "hour", "minute", "second")
    )
    clock, zone = f"{year}-{month}-{day} {hour}:{minute}:{second}", as_text(fields.get("timezone"))
    for text in (f"{clock} {zone}", clock):
        # A zone that is unknown leaves the time without one, which is reported later.
        with suppress(ValueError):
            return parse_time(text)
    return agency_time(clock, UTC, notes)
