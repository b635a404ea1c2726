"""Felt reports: USGS's Did You Feel It? GeoJSON, and the rows of station lists that no instrument made."""

import re
from statistics import fmean
from typing import Any

from yuremap.formats.files.document import Content, Parts
from yuremap.formats.values.untyped import as_list, as_number, as_text, dig, features_of, plain
from yuremap.messages import say

_FELT = {"dyfi", "ciim", "mmi", "intensity", "macroseismic"}


def is_felt(*labels: Any) -> bool:
    """Whether any of a row's network, source or type marks it as a felt report."""
    words = [plain(as_text(label)).lower() for label in labels]
    return any(word.rstrip(".") in _FELT or "did you feel it" in word for word in words)


def felt_report(station: dict[str, Any], mmi: Any, responses: Any = None, flag: Any = None) -> dict[str, Any]:
    """A station's entry for a felt report. Any peaks that came with it were computed, and are not read.

    >>> felt_report({"name": "ZIP Code 91042 (Intensity VII, 38 responses)"}, "7.4")["responses"]
    38.0
    """
    in_name = re.search(r"(\d{1,9}) responses?\b", as_text(station.get("name"))[:200])
    count = as_number(responses) or as_number(in_name and in_name[1])
    entry = station | ({"responses": count} if count is not None and count >= 1 else {})
    problems = station.get("problems", {})
    if as_text(flag).lower() not in ("", "0", "outlier"):
        return entry | {"problems": problems | {"mmi": say("felt_flagged", flag=as_text(flag)[:40])}}
    if as_text(mmi).lower() in ("", "null", "nan"):
        return entry | {"problems": problems | {"mmi": say("felt_has_no_intensity")}}
    return entry | {"mmi": mmi}


def read_dyfi(content: Content) -> Parts | None:
    """Its features are cells or postal areas, and each stands at its middle."""
    features = features_of(content.json)
    if not features or not all(_is_dyfi(feature) for feature in features[:10]):
        return None
    reports = []
    for feature in features:
        fields = dig(feature, "properties")
        label = as_text(dig(fields, "name") or dig(fields, "location") or dig(feature, "id"))
        code, _, town = label.partition("<br>")
        place = {"id": code, "name": town, **_middle(dig(fields, "center") or dig(feature, "geometry"))}
        mmi = dig(fields, "intensity") if dig(fields, "cdi") is None else dig(fields, "cdi")
        reports.append(felt_report(place, mmi, dig(fields, "nresp")))
    return Parts(stations=reports)


def _is_dyfi(feature: Any) -> bool:
    """ShakeMap's station list has `nresp` too, beside its channels."""
    fields = dig(feature, "properties")
    names = fields.keys() if isinstance(fields, dict) else set()
    return (
        "nresp" in names
        and bool({"cdi", "intensity"} & names)
        and not {"channels", "station_type", "pgv", "pga"} & names
    )


def _middle(geometry: Any) -> dict[str, float]:
    kind, coordinates = dig(geometry, "type"), dig(geometry, "coordinates")
    ring = [coordinates] if kind == "Point" else dig(coordinates, *[0] * (2 if kind == "MultiPolygon" else 1))
    pairs = {(as_number(dig(point, 0)), as_number(dig(point, 1))) for point in as_list(ring)}
    if not (points := sorted((lon, lat) for lon, lat in pairs if lon is not None and lat is not None)):
        return {}
    # A cell may straddle the 180th meridian.
    east = fmean((lon - points[0][0] + 180) % 360 - 180 for lon, _ in points)
    return {"lon": round(points[0][0] + east, 6), "lat": round(fmean(lat for _, lat in points), 6)}
