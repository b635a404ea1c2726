"""P2PQuake's JSON, which relays JMA's telegrams."""

from dataclasses import replace
from typing import Any

from yuremap.formats.agencies.jma import AREAS_ONLY, DISTANT, station_of
from yuremap.formats.agencies.origins import ASSUMED_GREAT_MW, OWN_EVENT, Origin, with_origin
from yuremap.formats.files.document import Content, Parts
from yuremap.formats.values.times import JST, agency_time
from yuremap.formats.values.untyped import as_list, as_number, as_text, dig
from yuremap.model.bulletin import Bulletin

_EARTHQUAKE, _NOT_RECEIVED = 551, 46
_OTHER_CODES: dict[float | None, str] = {
    552: "a tsunami forecast",
    554: "the detection of an early warning",
    555: "a count of peers",
    556: "an early warning",
    561: "a user's felt report",
    9611: "a summary of felt reports",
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
        what = _OTHER_CODES.get(code, "of an unknown kind")
        about = f"a P2PQuake message that is {what}, not an earthquake report (code 551)"
        return Bulletin("p2pquake", None, as_text(dig(report, "code")), about=about)
    form, notes = as_text(dig(report, "issue", "type")), list[str]()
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
        return replace(bulletin, about=AREAS_ONLY)
    if bulletin.distant:
        notes.append(DISTANT)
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
        notes.append(
            "The report has a tsunami warning but no magnitude, as when JMA says only that it is above 8. "
            f"Mw {magnitude} was assumed. {OWN_EVENT}"
        )
    stations = [
        _station(point) for point in as_list(report.get("points")) if dig(point, "isArea") is not True
    ]
    origin = Origin(lat, lon, depth, magnitude, scale, time, as_text(dig(place, "name")))
    return with_origin(replace(bulletin, stations=stations, notes=notes), origin)


def _known(value: Any, unknown: float) -> float | None:
    return None if (number := as_number(value)) == unknown else number


def _station(point: Any) -> dict[str, Any]:
    scale = as_number(dig(point, "scale"))
    name = None if scale == _NOT_RECEIVED else _CLASSES.get(scale, f"scale {as_text(dig(point, 'scale'))}")
    return station_of(as_text(dig(point, "addr")), name)
