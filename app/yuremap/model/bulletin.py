"""One agency's report on one earthquake."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from yuremap.messages import Message
from yuremap.model.frame import Frame

_NEVER = datetime.min.replace(tzinfo=UTC)
# JMA gives origin times to the minute, and agencies differ on where a great earthquake began.
SAME_SECONDS = 90.0
_SAME_KM = 150.0


@dataclass(frozen=True)
class Bulletin:
    """`event` and `stations` are request JSON. Where `event` is None, `about` says what this is instead."""

    # jma, p2pquake, usgs, shakemap, quakeml, or yuremap for a request body.
    agency: str
    event_id: str | None
    # VXSE51, 52, 53 or 61 for JMA and its relay; otherwise the form, such as event.xml.
    kind: str
    aliases: tuple[str, ...] = ()
    # Always with a zone.
    issued: datetime | None = None
    serial: int | None = None
    drill: bool = False
    # It withdraws the earlier reports of its own kind, and no others.
    withdrawal: bool = False
    # JMA's notice of an earthquake abroad.
    distant: bool = False
    # The agency says that it was a blast or the like.
    not_an_earthquake: bool = False
    # The event's mw is a magnitude on another scale, taken for it.
    other_scale: bool = False
    event: dict[str, Any] | None = None
    stations: list[Any] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
    max_class: str | None = None
    notes: list[Message] = field(default_factory=list)
    about: Message | None = None

    @property
    def ids(self) -> set[str]:
        return {name for name in (self.event_id, *self.aliases) if name}

    @property
    def magnitude(self) -> float | None:
        return None if self.event is None else magnitude_of(self.event)

    @property
    def order(self) -> tuple[datetime, int, bool]:
        """Oldest to newest. A withdrawal follows the report that it names, and undated reports all tie."""
        return (_NEVER, 0, False) if self.issued is None else (self.issued, self.serial or 0, self.withdrawal)


def magnitude_of(event: Mapping[str, Any]) -> float:
    return float(event.get("mw") or event["mj"])


def moment_of(event: Mapping[str, Any]) -> float | None:
    """Its time in seconds since 1970, if it has one with a zone."""
    time = datetime.fromisoformat(event["time"]) if event.get("time") else None
    return time.timestamp() if time is not None and time.tzinfo is not None else None


def coincide(event: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    """Whether two valid events are close in place, and in time where both have one with a zone."""
    first, second = moment_of(event), moment_of(other)
    if first is not None and second is not None and abs(first - second) > SAME_SECONDS:
        return False
    return float(Frame(event["lon"], event["lat"]).distance(other["lon"], other["lat"])) <= _SAME_KM
