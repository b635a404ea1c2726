"""USGS GeoJSON events: a feed, one feature of it, or an event's detail."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

from yuremap.formats.agencies.origins import Origin, with_origin
from yuremap.formats.files.document import Content, Parts
from yuremap.formats.values.times import agency_time
from yuremap.formats.values.untyped import as_number, as_text, dig, features_of
from yuremap.messages import Message, say
from yuremap.model.bulletin import Bulletin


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


def _bulletin(feature: Any) -> Bulletin:
    def text(name: str) -> str:
        return as_text(dig(feature, "properties", name))

    event_id = as_text(dig(feature, "id")) or text("net") + text("code")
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
