"""What the text headers of records have in common."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from yuremap.formats.files.document import Parts
from yuremap.formats.values.untyped import as_number
from yuremap.messages import Message, say
from yuremap.model.record import HeaderEvent, Record, Sensor


def header_event(time: datetime | None, numbers: Sequence[object]) -> HeaderEvent | None:
    """From latitude, longitude, depth and Mj. A header with no earthquake has blanks or zeros."""
    known = [number for each in numbers if (number := as_number(each)) is not None]
    if time is None or len(known) != 4 or not known[3] > 0:
        return None
    lat, lon = position(*known[:2])
    return None if lat is None or lon is None else HeaderEvent(time, lat, lon, known[2], known[3])


def position(lat: object, lon: object) -> tuple[float | None, float | None]:
    """Zero stands for unknown."""
    north, east = as_number(lat), as_number(lon)
    return (north, east) if north and east and abs(north) <= 90 and abs(east) <= 360 else (None, None)


def unreadable(sensor: Sensor, name: str, reason: Message) -> Parts:
    """A damaged file costs its own station and no more."""
    return Parts(
        records=[Record(sensor, np.nan, {}, problem=say("record_unreadable", file=name, why=reason))]
    )
