"""JMA's earthquake telegrams: VXSE51, 52, 53 and 61."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element

from yuremap.formats.agencies.origins import ASSUMED_GREAT_MW, Origin, with_origin
from yuremap.formats.files.document import Content, Parts
from yuremap.formats.values.times import JST, agency_time
from yuremap.formats.values.untyped import as_number, as_text, plain
from yuremap.messages import Message, say
from yuremap.model.bulletin import Bulletin
from yuremap.model.municipality import place_names
from yuremap.model.station import parse_class

_KINDS = {
    "震度速報": "VXSE51",
    "震源に関する情報": "VXSE52",
    "震源・震度に関する情報": "VXSE53",
    "顕著な地震の震源要素更新のお知らせ": "VXSE61",
}
_SIGNED = r"([-+]\d{1,9}(?:\.\d{1,9})?)"
_ISO_6709 = re.compile(f"{_SIGNED}{_SIGNED}{_SIGNED}?/?")


def read_telegram(content: Content) -> Parts | None:
    root = content.xml
    if root is None or root.tag != "Report" or root.find("Control") is None:
        return None
    return Parts(bulletins=[_bulletin(root)])


def station_of(name: str, intensity_class: str | None, code: str = "") -> dict[str, Any]:
    """A station for the register to place. Its name is its id, as codes repeat and relays drop them."""
    name = name.rstrip("＊*")
    station: dict[str, Any] = {"id": name or code, "name": name, "code": code}
    if intensity_class is None:
        return station | {"problems": {"station": say("not_received")}}
    with suppress(ValueError):
        station["published_class"] = parse_class(intensity_class)
    return station | {"intensity_class": intensity_class}


def _text(element: Element, path: str) -> str:
    return as_text(element.findtext(path))


def _bulletin(root: Element) -> Bulletin:
    title, serial = _text(root, "Control/Title"), as_number(root.findtext("Head/Serial"))
    bulletin = Bulletin(
        agency="jma",
        event_id=_text(root, "Head/EventID") or None,
        kind=_KINDS.get(title, title),
        issued=agency_time(root.findtext("Control/DateTime") or root.findtext("Head/ReportDateTime"), JST),
        serial=None if serial is None else int(serial),
        drill=_text(root, "Control/Status") in ("訓練", "試験"),
        withdrawal=_text(root, "Head/InfoType") == "取消",
        distant="遠地" in _text(root, "Head/Title"),
    )
    if title not in _KINDS:
        return replace(bulletin, about=say("about_other_telegram", title=title, known=[*_KINDS.values()]))
    if bulletin.withdrawal:
        return replace(bulletin, about=say("about_jma_withdrawal", form=bulletin.kind))
    with suppress(ValueError):
        bulletin = replace(bulletin, max_class=parse_class(_text(root, "Body/Intensity/Observation/MaxInt")))
    if bulletin.kind == "VXSE51":
        return replace(bulletin, about=say("about_areas_only"))
    if bulletin.distant and "噴火が発生" in (root.findtext("Body/Comments/FreeFormComment") or ""):
        return replace(bulletin, about=say("about_eruption"))
    notes = [say("distant_earthquake")] if bulletin.distant else []
    origin = _origin(root, notes)
    places = _places(root)
    stations = [_station(element) | places.get(element, {}) for element in root.iter("IntensityStation")]
    return with_origin(replace(bulletin, stations=stations, notes=notes), origin)


def _places(root: Element) -> dict[Element, dict[str, str]]:
    return {
        station: place_names(_text(city, "Name"), _text(city, "Code"), _text(prefecture, "Name"))
        for prefecture in root.iterfind("Body/Intensity/Observation/Pref")
        for city in prefecture.iterfind("Area/City")
        for station in city.iterfind("IntensityStation")
    }


def _station(element: Element) -> dict[str, Any]:
    value = _text(element, "Int")
    return station_of(_text(element, "Name"), None if "未入電" in value else value, _text(element, "Code"))


def _origin(root: Element, notes: list[Message]) -> Origin:
    quake = next(root.iterfind("Body/Earthquake"), Element("Earthquake"))
    # VXSE61 adds a finer position in degrees and minutes. The coarse one's old datum is lost in its rounding.
    positions = sorted(
        quake.iterfind("Hypocenter/Area/Coordinate"), key=lambda e: "度分" in e.get("type", "")
    )
    found = _ISO_6709.fullmatch(plain(positions[-1].text or "")) if positions else None
    lat, lon = (_degrees(found[1], 2), _degrees(found[2], 3)) if found else (None, None)
    depth = 0.0 - float(found[3]) / 1000 if found and found[3] else None
    element = next(quake.iterfind("Magnitude"), Element("Magnitude"))
    magnitude, scale = as_number(element.text), as_text(element.get("type"))
    if magnitude is None and "8を超える" in plain(element.get("description", "")):
        magnitude, scale = ASSUMED_GREAT_MW, "Mw"
        notes.append(say("magnitude_above_8", mw=magnitude))
    time = agency_time(quake.findtext("OriginTime") or quake.findtext("ArrivalTime"), JST, notes)
    return Origin(lat, lon, depth, magnitude, scale, time, _text(quake, "Hypocenter/Area/Name"))


def _degrees(text: str, degree_digits: int) -> float:
    """ISO 6709 runs minutes on after the degrees.

    >>> _degrees("+3447.1", 2), _degrees("-072.6", 3)
    (34.785, -72.6)
    """
    if len(text[1:].partition(".")[0]) != degree_digits + 2:
        return float(text)
    degrees, minutes = divmod(abs(float(text)), 100)
    return round(float(f"{text[0]}1") * (degrees + minutes / 60), 6)
