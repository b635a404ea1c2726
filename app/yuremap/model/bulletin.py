"""One agency's report on one earthquake."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from yuremap.model.frame import Frame

_NEVER = datetime.min.replace(tzinfo=UTC)
# JMA gives origin times to the minute, and agencies differ on where a great earthquake began.
_SAME_SECONDS = 90.0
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
    notes: list[str] = field(default_factory=list)
    about: str | None = None

    @property
    def ids(self) -> set[str]:
        return {name for name in (self.event_id, *self.aliases) if name}

    @property
    def magnitude(self) -> float | None:
        return None if self.event is None else float(self.event.get("mw") or self.event["mj"])

    @property
    def order(self) -> tuple[datetime, int, bool]:
        """Sorts reports from oldest to newest. A withdrawal follows the report that it names."""
        return self.issued or _NEVER, self.serial or 0, self.withdrawal

    def same_earthquake(self, other: "Bulletin") -> bool:
        """By id within one agency, and by time and place between two."""
        if self.drill != other.drill:
            return False
        if self.ids & other.ids:
            # P2PQuake's only id is the minute, which two earthquakes can share.
            apart = self.event and other.event and not coincide(self.event, other.event)
            return not (self.agency == "p2pquake" and apart)
        if self.agency == other.agency or self.event is None or other.event is None:
            return False
        return coincide(self.event, other.event)


def coincide(event: dict[str, Any], other: dict[str, Any]) -> bool:
    """Whether two valid events are close in place, and in time where both have one with a zone."""
    times = [datetime.fromisoformat(each["time"]) for each in (event, other) if each.get("time")]
    zoned = [time for time in times if time.tzinfo is not None]
    if len(zoned) == 2 and abs((zoned[0] - zoned[1]).total_seconds()) > _SAME_SECONDS:
        return False
    return float(Frame(event["lon"], event["lat"]).distance(other["lon"], other["lat"])) <= _SAME_KM
