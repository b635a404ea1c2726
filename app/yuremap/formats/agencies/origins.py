"""An agency's hypocentre and magnitude as a request's event."""

from dataclasses import dataclass, replace
from datetime import datetime

from yuremap.messages import say
from yuremap.model.bulletin import Bulletin
from yuremap.model.errors import InputError
from yuremap.model.event import Event
from yuremap.model.fields import HIGHEST_KM
from yuremap.model.request import parse

ASSUMED_DEPTH_KM = 10.0
ASSUMED_GREAT_MW = 8.5


@dataclass(frozen=True)
class Origin:
    """None is unknown. `scale` is the magnitude's type as the agency spells it."""

    lat: float | None
    lon: float | None
    depth_km: float | None
    magnitude: float | None
    scale: str
    time: datetime | None
    name: str


def with_origin(bulletin: Bulletin, origin: Origin) -> Bulletin:
    """The bulletin with its event, or with the reason that it has none."""
    if origin.lat is None or origin.lon is None:
        return replace(bulletin, about=say("about_no_hypocentre"))
    if origin.magnitude is None:
        return replace(bulletin, about=say("about_no_magnitude", name=origin.name))
    notes, depth, scale = list(bulletin.notes), origin.depth_km, origin.scale.lower()
    if depth is None:
        depth = ASSUMED_DEPTH_KM
        notes.append(say("depth_assumed", depth_km=depth))
    is_jma = scale in ("mj", "mjma")
    other_scale = not is_jma and not scale.startswith("mw")
    if other_scale:
        value = origin.magnitude
        notes.append(
            say("magnitude_taken_as_mw", scale=origin.scale, magnitude=value)
            if scale
            else say("untyped_magnitude", magnitude=f"{value:g}")
        )
    if HIGHEST_KM <= depth < 0:
        notes.append(say("hypocentre_lowered", km=-depth))
        depth = 0.0
    event = {
        "id": bulletin.event_id,
        "name": origin.name,
        "time": origin.time and origin.time.isoformat(),
        "lat": origin.lat,
        "lon": origin.lon,
        "depth_km": depth,
        "mj" if is_jma else "mw": origin.magnitude,
        "drill": bulletin.drill or None,
    }
    event = {name: value for name, value in event.items() if value not in (None, "")}
    try:
        parse(Event, event)
    except InputError as error:
        return replace(bulletin, about=say("about_unmappable", error=str(error)))
    return replace(bulletin, event=event, notes=notes, other_scale=other_scale)
