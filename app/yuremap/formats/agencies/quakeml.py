"""QuakeML 1.2."""

import re
from dataclasses import replace
from datetime import UTC
from xml.etree.ElementTree import Element

from yuremap.formats.agencies.origins import Origin, with_origin
from yuremap.formats.files.document import Content, Parts
from yuremap.formats.values.times import agency_time
from yuremap.formats.values.untyped import as_number, as_text
from yuremap.messages import Message, say
from yuremap.model.bulletin import Bulletin

_EARTHQUAKES = ("", "earthquake", "induced or triggered event", "induced earthquake", "not reported")


def read_quakeml(content: Content) -> Parts | None:
    root = content.xml
    if root is None or root.tag not in ("quakeml", "eventParameters"):
        return None
    bulletins = [_bulletin(event) for event in root.iter("event")]
    return Parts(bulletins=bulletins, notes=[] if bulletins else [say("empty_quakeml", file=content.name)])


def _bulletin(event: Element) -> Bulletin:
    public_id, kind = event.get("publicID", "").strip(), as_text(event.findtext("type")).lower()
    # ANSS's own attributes give the id that USGS's feeds use.
    short_id = event.get("eventsource", "") + event.get("eventid", "") if event.get("eventid") else ""
    bulletin = Bulletin(
        agency="quakeml",
        event_id=as_text(short_id or re.split("[/=]", public_id)[-1]) or None,
        kind="quakeml",
        aliases=(as_text(public_id),) if public_id else (),
        issued=agency_time(event.findtext("creationInfo/creationTime"), UTC),
        withdrawal=kind == "not existing",
    )
    if bulletin.withdrawal:
        return replace(bulletin, about=say("about_quakeml_withdrawal"))
    if kind not in _EARTHQUAKES:
        return replace(
            bulletin,
            about=say("about_other_type", type=kind),
            not_an_earthquake=True,
        )
    origins = sorted(event.iterfind("origin"), key=lambda origin: origin.findtext("type") == "centroid")
    origin = _preferred(origins, event.findtext("preferredOriginID"), "origin", bulletin.notes)
    magnitudes = sorted(event.iterfind("magnitude"), key=lambda each: not _is_moment(each))
    magnitude = _preferred(magnitudes, event.findtext("preferredMagnitudeID"), "magnitude", bulletin.notes)
    if magnitudes and _is_moment(magnitudes[0]) and not _is_moment(magnitude):
        magnitude = magnitudes[0]
        bulletin.notes.append(say("moment_magnitude_preferred"))
    lat, lon, metres = (
        as_number(origin.findtext(f"{tag}/value")) for tag in ("latitude", "longitude", "depth")
    )
    found = Origin(
        lat=lat,
        lon=lon,
        depth_km=None if metres is None else metres / 1000,
        magnitude=as_number(magnitude.findtext("mag/value")),
        scale=as_text(magnitude.findtext("type")),
        time=agency_time(origin.findtext("time/value"), UTC, bulletin.notes),
        name=as_text(event.findtext("description/text")),
    )
    return with_origin(bulletin, found)


def _is_moment(magnitude: Element) -> bool:
    return as_text(magnitude.findtext("type")).lower().startswith("mw")


def _preferred(choices: list[Element], public_id: str | None, what: str, notes: list[Message]) -> Element:
    """The one that the event names, or else the first that is not rejected."""
    for choice in choices:
        if public_id and choice.get("publicID") == public_id.strip():
            return choice
    standing = [choice for choice in choices if choice.findtext("evaluationStatus") != "rejected"]
    if len(standing) > 1:
        used = as_text(standing[0].get("publicID")) or say("the_first")
        notes.append(say("none_preferred", count=len(standing), what=what, used=used))
    return standing[0] if standing else Element(what)
