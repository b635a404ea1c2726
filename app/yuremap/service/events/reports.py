"""What the agencies have said about an event, and which of their reports it follows."""

from dataclasses import dataclass, field

from sqlalchemy import Connection, select

from yuremap.service.events.edits import merge_stations
from yuremap.service.events.views import timestamp
from yuremap.service.store.tables import reports, sources
from yuremap.shaking.report import Json

# JMA, and its relay.
FROM_JMA = ("jma", "p2pquake")


@dataclass(frozen=True)
class Report:
    """One agency's word on one earthquake, as it is stored. A new field needs a default."""

    agency: str
    id: str
    kind: str
    issued_at: float | None = None
    serial: int = 0
    drill: bool = False
    withdrawn: bool = False
    distant: bool = False
    event: Json = field(default_factory=dict)
    # Its Mw is a moment magnitude: neither assumed, nor another scale taken for one.
    true_mw: bool = False
    stations: list[Json] = field(default_factory=list)
    options: Json = field(default_factory=dict)
    max_intensity: float | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def order(self) -> tuple[float, int, bool]:
        """Oldest to newest. Reports with no time of issue tie, and so go by their arrival."""
        return (0, 0, False) if self.issued_at is None else (self.issued_at, self.serial, self.withdrawn)


@dataclass(frozen=True)
class Reported:
    """The standing reports as one. `event` is empty when none of them has a hypocentre."""

    event: Json = field(default_factory=dict)
    stations: list[Json] = field(default_factory=list)
    options: Json = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    sources: list[Json] = field(default_factory=list)


def reports_on(db: Connection, event_id: str) -> list[Report]:
    named = select(sources.c.source).where(sources.c.event_id == event_id)
    query = select(reports.c.content).where(reports.c.source.in_(named)).order_by(reports.c.received_at)
    return [Report(**content) for content in db.scalars(query)]


def _authority(report: Report) -> tuple[object, ...]:
    """A request body, then JMA at home, then the rest. JMA's revision outranks its quick reports."""
    at_home = report.agency in FROM_JMA and not report.distant
    return report.agency == "yuremap", at_home, not report.distant, report.kind == "VXSE61", report.order


def combine(found: list[Report]) -> Reported:
    standing = sorted((report for report in found if not report.withdrawn), key=_authority)
    located = [report for report in standing if report.event]
    lead = located[-1] if located else None
    event, notes = (dict(lead.event), list(lead.notes)) if lead else ({}, [])
    for other in reversed(located[:-1]):
        _borrow(event, other, located[-1].true_mw, notes)
    # Each of JMA's reports repeats the stations before it, and may have taken a wrong one out.
    observers = [report for report in standing if report.stations]
    repeated = [report for report in observers if report.agency in FROM_JMA][:-1]
    stations: list[Json] = []
    for report in observers:
        if not any(report is other for other in repeated):
            stations = merge_stations(stations, report.stations)
            notes += report.notes
    named = [
        {"agency": report.agency, "id": report.id, "kind": report.kind, "issued": timestamp(report.issued_at)}
        for report in reversed(standing)
    ]
    return Reported(event, stations, lead.options if lead else {}, list(dict.fromkeys(notes)), named)


def _borrow(event: Json, other: Report, has_true_mw: bool, notes: list[str]) -> None:
    """Take from a lesser report what the leading one lacks."""
    origin = f"from the {other.agency} report {other.id}"
    # JMA's "above 8" is only a floor, and an early Mw of a great earthquake is often too small.
    if other.true_mw and not has_true_mw and other.event["mw"] > event.get("mw", 0):
        event["mw"] = other.event["mw"]
        notes.append(f"The map uses Mw {event['mw']:g}, {origin}.")
    for name in ("fault", "type"):
        if name in other.event and name not in event:
            event[name] = other.event[name]
            notes.append(f"The event's {name} is {origin}.")
