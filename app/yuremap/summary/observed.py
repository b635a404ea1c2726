"""What each station observed, as a class, and whose station it is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from yuremap.geography.municipalities import NOWHERE, Municipalities
from yuremap.messages import say
from yuremap.model.measures.jma_intensity import INTENSITY
from yuremap.model.measures.measure import Measure
from yuremap.model.station import Station
from yuremap.shaking.report import Json
from yuremap.summary.installed import SHORE_KM

_LEFT_OUT, _NOT_RECEIVED = say("station_left_out_on_request").en, say("not_received").en
# The wards of one city share this many digits of their codes.
_CITY_DIGITS = 3


@dataclass(frozen=True)
class Observer:
    report: Json
    observed_class: str | None
    not_received: bool
    # An index into the boundaries, or NOWHERE.
    owner: int


def observers(
    reports: Sequence[Json], given: Sequence[Station], scale: Measure, municipalities: Municipalities
) -> list[Observer]:
    """The stations that have something to say of a place."""
    by_id = {station.id or f"#{number}": station for number, station in enumerate(given, 1)}
    estimates = {name for name, station in by_id.items() if station.sigma or station.estimated_from}
    published = {name: station.published_class for name, station in by_id.items()}
    told = [
        (
            each,
            _observed_class(each, published.get(each["id"]), scale),
            _NOT_RECEIVED in (each["reason"] or ""),
        )
        for each in reports
        if each["id"] not in estimates
    ]
    told = [each for each in told if each[1] or each[2]]
    owners = _owners([each[0] for each in told], municipalities)
    return [Observer(*each, owner) for each, owner in zip(told, owners, strict=True)]


def _observed_class(report: Json, published: str | None, scale: Measure) -> str | None:
    """An agency's class stands even if the map could not use it. Agencies name places, not positions."""
    assert scale.classes is not None
    used, value = report["status"] == "used", report["observed"].get(scale.name)
    is_sound = scale.name not in report["rejected_values"]
    if used and is_sound and value is not None:
        return scale.classes.label_of(value)
    if scale is not INTENSITY or _LEFT_OUT in (report["reason"] or ""):
        return None
    vouched = report.get("municipality_code") or report.get("prefecture") or report["lat"] is None
    label: str | None = report["intensity_class"]
    return (label if vouched or (used and is_sound) else None) or published


def _owners(reports: Sequence[Json], municipalities: Municipalities) -> list[int]:
    """By code. Failing that by position, as with the operator's own areas, or wards that were redrawn."""
    owners = [
        municipalities.by_code.get(report.get("municipality_code") or "", NOWHERE) for report in reports
    ]
    lost = [at for at, report in enumerate(reports) if owners[at] == NOWHERE and is_placed(report)]
    lon, lat = (np.array([reports[at][axis] for at in lost], dtype=float) for axis in ("lon", "lat"))
    found = municipalities.at(lon, lat).tolist(), municipalities.at(lon, lat, SHORE_KM).tolist()
    for at, inside, nearest in zip(lost, *found, strict=True):
        code = (reports[at].get("municipality_code") or "")[:_CITY_DIGITS]
        is_its_own = nearest != NOWHERE and (municipalities.areas[nearest].code or "").startswith(code)
        owners[at] = nearest if is_its_own else inside
    return owners


def is_placed(report: Json) -> bool:
    return (
        None not in (report["lat"], report["lon"]) and abs(report["lat"]) <= 90 and abs(report["lon"]) <= 360
    )
