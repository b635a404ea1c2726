"""An agency's hypocentre and magnitude as a request's event."""

from dataclasses import dataclass, replace
from datetime import datetime

from yuremap.model.bulletin import Bulletin
from yuremap.model.errors import InputError
from yuremap.model.event import Event
from yuremap.model.fields import HIGHEST_KM
from yuremap.model.request import parse

ASSUMED_DEPTH_KM = 10.0
ASSUMED_GREAT_MW = 8.5
OWN_EVENT = "Give an event of your own beside it to use another."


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
        return replace(bulletin, about="a report with no hypocentre")
    if origin.magnitude is None:
        return replace(bulletin, about=f"a report of an earthquake of unknown magnitude ({origin.name})")
    notes, depth, scale = list(bulletin.notes), origin.depth_km, origin.scale.lower()
    if depth is None:
        depth = ASSUMED_DEPTH_KM
        notes.append(f"The report gives no depth, so {depth:g} km was assumed. {OWN_EVENT}")
    is_jma = scale in ("mj", "mjma")
    other_scale = not is_jma and not scale.startswith("mw")
    if other_scale:
        kind = (
            f"{origin.scale} {origin.magnitude:g}" if scale else f"{origin.magnitude:g}, of no stated type,"
        )
        notes.append(f"The magnitude {kind} was taken as Mw.")
    if HIGHEST_KM <= depth < 0:
        notes.append(f"The hypocentre is {-depth:g} km above sea level, and was put at a depth of 0.")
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
        return replace(bulletin, about=f"a report whose earthquake cannot be mapped ({error})")
    return replace(bulletin, event=event, notes=notes, other_scale=other_scale)
