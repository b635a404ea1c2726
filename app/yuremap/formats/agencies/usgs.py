"""USGS GeoJSON events: a feed, one feature of it, or an event's detail."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Any

from yuremap.formats.agencies.origins import Origin, with_origin
from yuremap.formats.files.document import Content, Parts
from yuremap.formats.values.times import agency_time
from yuremap.formats.values.untyped import as_list, as_number, as_text, dig, features_of
from yuremap.messages import Message, say
from yuremap.model.bulletin import Bulletin

# The endings of a product's files, best first. ShakeMap 3 has the later ones.
_STATION_FILES = ("/stationlist.json", "/stationlist.xml")
_FAULT_FILES = ("/rupture.json", "_fault.txt")


@dataclass(frozen=True)
class ShakeMapProduct:
    updated: datetime | None
    deleted: bool
    stations_url: str | None
    fault_url: str | None


def shakemap_links(feed: Any) -> dict[str, str]:
    """By event id, the address of the detail of each event in a summary feed that may have a ShakeMap."""
    links = {}
    for feature in features_of(feed):
        types, url = (as_text(dig(feature, "properties", name)) for name in ("types", "detail"))
        if url and (not types or "shakemap" in types.split(",")):
            links[_event_id(feature)] = url
    return links


def shakemap_product(detail: Any) -> ShakeMapProduct | None:
    """The ShakeMap that USGS prefers, of those in an event's detail."""
    products = [
        product
        for product in as_list(dig(detail, "properties", "products", "shakemap"))
        if as_text(dig(product, "properties", "event-type")).upper() not in ("SCENARIO", "TEST")
    ]
    if not products:
        return None
    best = max(
        products, key=lambda p: [as_number(dig(p, key)) or 0 for key in ("preferredWeight", "updateTime")]
    )
    contents = dig(best, "contents")
    names = list(contents) if isinstance(contents, dict) else []

    def url(endings: tuple[str, ...]) -> str | None:
        found = (name for ending in endings for name in names if f"/{name}".endswith(ending))
        return next((as_text(dig(contents, name, "url")) for name in found), None) or None

    deleted = as_text(dig(best, "status")).upper() == "DELETE"
    return ShakeMapProduct(
        _time(dig(best, "updateTime"), []), deleted, url(_STATION_FILES), url(_FAULT_FILES)
    )


def read_usgs(content: Content) -> Parts | None:
    features = features_of(content.json)
    if not features and "usgs" in as_text(dig(content.json, "metadata", "title")).lower():
        return Parts(notes=[say("empty_usgs_feed", file=content.name)])
    if not any(_is_event(dig(feature, "properties")) for feature in features):
        return None
    return Parts(bulletins=[_bulletin(feature) for feature in features])


def _is_event(fields: Any) -> bool:
    return isinstance(fields, dict) and "mag" in fields and bool({"magType", "place", "ids"} & fields.keys())


def _time(value: Any, notes: list[Message]) -> datetime | None:
    if isinstance(value, int | float) and abs(value) < 2e13:
        return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=value)
    return agency_time(value, UTC, notes)


def _event_id(feature: Any) -> str:
    net, code = (as_text(dig(feature, "properties", name)) for name in ("net", "code"))
    return as_text(dig(feature, "id")) or net + code


def _bulletin(feature: Any) -> Bulletin:
    def text(name: str) -> str:
        return as_text(dig(feature, "properties", name))

    event_id = _event_id(feature)
    bulletin = Bulletin(
        agency="usgs",
        event_id=event_id or None,
        kind="geojson",
        aliases=tuple(name for name in text("ids").split(",") if name and name != event_id),
        issued=_time(dig(feature, "properties", "updated"), []),
        withdrawal=text("status").lower() == "deleted",
    )
    if bulletin.withdrawal:
        return replace(bulletin, about=say("about_usgs_withdrawal"))
    if text("type").lower() not in ("", "earthquake"):
        return replace(
            bulletin,
            about=say("about_other_type", type=text("type")),
            not_an_earthquake=True,
        )
    lon, lat, depth = (as_number(dig(feature, "geometry", "coordinates", axis)) for axis in range(3))
    time = _time(dig(feature, "properties", "time"), bulletin.notes)
    origin = Origin(lat, lon, depth, as_number(text("mag")), text("magType"), time, text("place"))
    return with_origin(bulletin, origin)
