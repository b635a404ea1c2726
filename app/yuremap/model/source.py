"""The earthquake as the equations need it, with every gap in the event filled and reported."""

from dataclasses import dataclass

import numpy as np

from yuremap.messages import Message, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.event import Event, EventType, Plate
from yuremap.model.frame import Frame
from yuremap.model.rupture import Rupture, ring_area, segment_rings

# The offset that JMA's early warning uses.
_MJ_LESS_MW = 0.171
_MJ_SATURATES = 7.8
# Agencies round depths to 10 km, or fix them at the surface, so 0 stands for anything down to this.
_VERY_SHALLOW_KM = 5.0
_FAULT_SUSPECT_KM = 30.0
_FAULT_WRONG_KM = 300.0
_LONGEST_RUPTURE_KM = 2500.0
_SMALLEST_AREA_KM2 = 1e-4


@dataclass(frozen=True)
class Source:
    mw: float
    mj: float
    depth_km: float
    type: EventType
    plate: Plate | None
    frame: Frame
    rupture: Rupture
    rake: float | None = None


def resolve_source(event: Event, warnings: list[Message]) -> Source:
    """The event's source. Whatever had to be assumed is added to `warnings`."""
    frame = Frame(event.lon, event.lat)
    mw = moment_magnitude(event, warnings)
    if event.depth_km < 0:
        warnings.append(say("hypocentre_above_sea_level", depth_km=event.depth_km))
    if event.depth_km == 0 and not event.fault:
        event = event.model_copy(update={"depth_km": _VERY_SHALLOW_KM})
        warnings.append(say("depth_very_shallow", depth_km=_VERY_SHALLOW_KM))
    if event.time is not None and event.time.tzinfo is None:
        warnings.append(say("event_time_has_no_zone", time=event.time.isoformat()))
    return Source(
        mw=mw,
        mj=mw + _MJ_LESS_MW if event.mj is None else event.mj,
        depth_km=event.depth_km,
        type=event.type or _infer_type(mw, event.depth_km, warnings),
        plate=event.plate,
        rake=event.rake,
        frame=frame,
        rupture=_rupture(event, frame, warnings),
    )


def event_marks(event: Event) -> list[Message]:
    """What every result of a drill, or of an invented earthquake, says first."""
    return [say("drill")] * event.drill + [say("synthetic_event")] * event.synthetic


def event_type(event: Event) -> EventType:
    """As given, or as it will be inferred."""
    return event.type or _infer_type(moment_magnitude(event, []), event.depth_km, [])


def moment_magnitude(event: Event, warnings: list[Message]) -> float:
    if event.mw is not None:
        return event.mw
    assert event.mj is not None
    mw = event.mj - _MJ_LESS_MW
    if event.mj >= _MJ_SATURATES:
        warnings.append(say("mw_from_saturated_mj", mw=mw, mj=event.mj, offset=_MJ_LESS_MW))
    else:
        warnings.append(say("mw_converted_from_mj", mw=mw, mj=event.mj, offset=_MJ_LESS_MW))
    return mw


def _infer_type(mw: float, depth_km: float, warnings: list[Message]) -> EventType:
    kind: EventType = "intraslab" if depth_km > 60 else "interface" if depth_km > 25 or mw >= 8 else "crustal"
    warnings.append(say("event_type_inferred", type=kind, depth_km=depth_km))
    return kind


def _rupture(event: Event, frame: Frame, warnings: list[Message]) -> Rupture:
    rings = segment_rings(event.fault, frame, event.depth_km)
    for index, ring in enumerate(rings):
        field = f"event.fault[{index}]"
        if ring_area(ring) < _SMALLEST_AREA_KM2:
            raise InputError(Problem(field, "has no area: give the top and the bottom edge of the plane"))
        if (farthest := np.hypot(ring[:, 0], ring[:, 1]).max()) > _LONGEST_RUPTURE_KM:
            raise _misplaced(field, f"reaches {farthest:,.0f} km from the epicentre")
    rupture = Rupture(rings, event.depth_km)
    gap = float(rupture.distance(np.zeros(1), np.zeros(1), event.depth_km)[0])
    if gap > _FAULT_WRONG_KM:
        raise _misplaced("event.fault", f"is {gap:,.0f} km from the hypocentre")
    if gap > _FAULT_SUSPECT_KM:
        warnings.append(say("fault_far_from_hypocentre", km=gap))
    return rupture


def _misplaced(field: str, finding: str) -> InputError:
    advice = "a corner is [longitude, latitude, depth in km]: are latitude and longitude swapped?"
    return InputError(Problem(field, f"{finding}; {advice}"))
