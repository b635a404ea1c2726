"""What the agencies have said about an event, and which of their reports it follows."""

from dataclasses import dataclass, field

from sqlalchemy import Connection, select

from yuremap.service.events.edits import merge_stations
from yuremap.service.store.tables import reports, sources
from yuremap.shaking.report import Json


@dataclass(frozen=True)
class Report:
    """One agency's word on one earthquake, as it is stored."""

    agency: str
    id: str
    kind: str
    issued_at: float | None = None
    serial: int = 0
    drill: bool = False
    withdrawn: bool = False
    event: Json | None = None
    stations: list[Json] = field(default_factory=list)
    max_intensity: float | None = None
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Reported:
    """The standing reports as one. `event` is empty when none of them has a hypocentre."""

    event: Json = field(default_factory=dict)
    stations: list[Json] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    sources: list[Json] = field(default_factory=list)


def reports_on(db: Connection, event_id: str) -> list[Report]:
    named = select(sources.c.source).where(sources.c.event_id == event_id)
    query = select(reports.c.content).where(reports.c.source.in_(named)).order_by(reports.c.received_at)
    return [Report(**content) for content in db.scalars(query)]


def combine(found: list[Report]) -> Reported:
    standing = [report for report in found if not report.withdrawn]
    located = [report for report in standing if report.event]
    if not located:
        return Reported()
    stations: list[Json] = []
    for report in standing:
        stations = merge_stations(stations, report.stations)
    return Reported(located[-1].event or {}, stations)
