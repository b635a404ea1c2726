"""P2PQuake's JSON, which relays JMA's telegrams."""

from dataclasses import replace
from typing import Any

from yuremap.formats.agencies.jma import station_of
from yuremap.formats.agencies.origins import ASSUMED_GREAT_MW, Origin, with_origin
from yuremap.formats.files.document import Content, Parts
from yuremap.formats.values.times import JST, agency_time
from yuremap.formats.values.untyped import as_list, as_number, as_text, dig
from yuremap.messages import Message, say
from yuremap.model.bulletin import Bulletin
from yuremap.model.municipality import place_names

_EARTHQUAKE, _NOT_RECEIVED = 551, 46
_OTHER_CODES: dict[float | None, Message] = {
    552: say("p2pquake_tsunami_forecast"),
    554: say("p2pquake_warning_detected"),
    555: say("p2pquake_peers"),
    556: say("p2pquake_early_warning"),
    561: say("p2pquake_felt_report"),
    9611: say("p2pquake_felt_summary"),
}
_CLASSES: dict[float | None, str] = {
    10: "1", 20: "2", 30: "3", 40: "4", 45: "5-", 50: "5+", 55: "6-", 60: "6+", 70: "7",
}  # fmt: skip
_KINDS = {
    "ScalePrompt": "VXSE51",
    "Destination": "VXSE52",
    "ScaleAndDestination": "VXSE53",
    "DetailScale": "VXSE53",
    "Foreign": "VXSE53",
}


def read_p2pquake(content: Content) -> Parts | None:
    reports = as_list(content.json) or [content.json]
    if not any(_is_report(report) for report in reports):
        return None
    return Parts(bulletins=[_bulletin(report) for report in reports])


def _is_report(report: Any) -> bool:
    code = as_number(dig(report, "code"))
    if code == _EARTHQUAKE:
        return "earthquake" in report
    return code in _OTHER_CODES and "time" in report and not {"lat", "latitude"} & report.keys()


def _bulletin(report: Any) -> Bulletin:
    code = as_number(dig(report, "code"))
    if code != _EARTHQUAKE:
        what = _OTHER_CODES.get(code, say("p2pquake_unknown"))
        about = say("about_other_p2pquake", what=what)
        return Bulletin("p2pquake", None, as_text(dig(report, "code")), about=about)
    form, notes = as_text(dig(report, "issue", "type")), list[Message]()
    time = agency_time(dig(report, "earthquake", "time"), JST, notes)
    bulletin = Bulletin(
        agency="p2pquake",
        # The report's own id is new each time. Only the origin time ties reports together.
        event_id=f"{time:%Y%m%d%H%M}" if time else None,
        kind=_KINDS.get(form, form),
        issued=agency_time(dig(report, "issue", "time") or report.get("time"), JST),
        drill=report.get("test") is True,
        distant=form == "Foreign",
        max_class=_CLASSES.get(as_number(dig(report, "earthquake", "maxScale"))),
    )
    if form == "ScalePrompt":
        return replace(bulletin, about=say("about_areas_only"))
    if bulletin.distant:
        notes.append(say("distant_earthquake"))
    place = dig(report, "earthquake", "hypocenter")
    lat, lon = (_known(dig(place, name), -200) for name in ("latitude", "longitude"))
    depth, magnitude = (_known(dig(place, name), -1) for name in ("depth", "magnitude"))
    scale = "M" if bulletin.distant else "Mj"
    if (
        magnitude is None
        and not bulletin.distant
        and dig(report, "earthquake", "domesticTsunami") == "Warning"
    ):
        magnitude, scale = ASSUMED_GREAT_MW, "Mw"
        notes.append(say("magnitude_from_tsunami_warning", mw=magnitude))
    stations = [
        _station(point) for point in as_list(report.get("points")) if dig(point, "isArea") is not True
    ]
    origin = Origin(lat, lon, depth, magnitude, scale, time, as_text(dig(place, "name")))
    return with_origin(replace(bulletin, stations=stations, notes=notes), origin)


def _known(value: Any, unknown: float) -> float | None:
    return None if (number := as_number(value)) == unknown else number


def _station(point: Any) -> dict[str, Any]:
    given, address, prefecture = map(
        (point if isinstance(point, dict) else {}).get, ("scale", "addr", "pref")
    )
    scale = as_number(given)
    name = None if scale == _NOT_RECEIVED else _CLASSES.get(scale) or f"scale {as_text(given)}"
    return station_of(as_text(address), name) | place_names(prefecture=as_text(prefecture))
