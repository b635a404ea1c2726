"""The earthquake as the equations need it, with every gap in the event filled and reported."""

from dataclasses import dataclass

import numpy as np

from yuremap.model.errors import InputError, Problem
from yuremap.model.event import Event, EventType, Plate
from yuremap.model.frame import Frame
from yuremap.model.rupture import Rupture, ring_area, segment_corners

# The offset that JMA's early warning uses.
_MJ_LESS_MW = 0.171
_MJ_SATURATES = 7.8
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


def resolve_source(event: Event, warnings: list[str]) -> Source:
    """The event's source. Whatever had to be assumed is added to `warnings`."""
    frame = Frame(event.lon, event.lat)
    mw = _moment_magnitude(event, warnings)
    if event.depth_km < 0:
        warnings.append(f"depth_km is {event.depth_km:g}, above sea level: depth is positive downward.")
    if event.time is not None and event.time.tzinfo is None:
        warnings.append(f"The event's time {event.time.isoformat()} has no zone, and is kept without one.")
    return Source(
        mw=mw,
        mj=mw + _MJ_LESS_MW if event.mj is None else event.mj,
        depth_km=event.depth_km,
        type=event.type or _infer_type(mw, event.depth_km, warnings),
        plate=event.plate,
        frame=frame,
        rupture=_rupture(event, frame, warnings),
    )


def _moment_magnitude(event: Event, warnings: list[str]) -> float:
    if event.mw is not None:
        return event.mw
    assert event.mj is not None
    mw = event.mj - _MJ_LESS_MW
    caution = " Mj saturates near 8, so the earthquake may be far larger." * (event.mj >= _MJ_SATURATES)
    warnings.append(f"Mw {mw:.2f} was converted from Mj {event.mj:g} (Mw = Mj - {_MJ_LESS_MW}).{caution}")
    return mw


def _infer_type(mw: float, depth_km: float, warnings: list[str]) -> EventType:
    kind: EventType = "intraslab" if depth_km > 60 else "interface" if depth_km > 25 or mw >= 8 else "crustal"
    warnings.append(
        f"The event has no type. It was inferred as {kind} from its depth ({depth_km:g} km) and magnitude."
    )
    return kind


def _rupture(event: Event, frame: Frame, warnings: list[str]) -> Rupture:
    rings = [segment_corners(segment, frame, event.depth_km) for segment in event.fault]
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
        warnings.append(f"The fault is {gap:.0f} km from the hypocentre. Check that the two belong together.")
    return rupture


def _misplaced(field: str, finding: str) -> InputError:
    advice = "a corner is [longitude, latitude, depth in km]: are latitude and longitude swapped?"
    return InputError(Problem(field, f"{finding}; {advice}"))
