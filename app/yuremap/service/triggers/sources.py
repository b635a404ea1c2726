"""Finds a report's source and its event in the database, by the rules of `formats.reports.matching`."""

import time
from functools import partial

from sqlalchemy import Connection, delete, insert, select, update

from yuremap.formats.reports.matching import closest, may_join, source_names
from yuremap.formats.reports.standing import leading_event
from yuremap.model.bulletin import SAME_SECONDS, Bulletin, moment_of
from yuremap.service.events.changes import follow_reports
from yuremap.service.events.reports import combined, reports_of, reports_on
from yuremap.service.events.views import find_event
from yuremap.service.store.tables import events, reports, sources, versions
from yuremap.settings import Settings
from yuremap.shaking.report import Json

_HELD_FOR_S = 6 * 3600


def source_of(db: Connection, settings: Settings, report: Bulletin) -> tuple[str, str | None]:
    """The report's source, made if it is new, and that source's event."""
    names = source_names(report, partial(reports_of, db))
    known = db.execute(select(sources).where(sources.c.name.in_(names)).order_by(sources.c.source)).all()
    first = min(known, key=lambda row: row.event_id is None, default=None)
    source, event_id = (names[0], None) if first is None else (first.source, first.event_id)
    for name in set(names) - {row.name for row in known}:
        db.execute(insert(sources).values(name=name, source=source, event_id=event_id))
    # The agency has found that two of its earthquakes are one. The second's event ends.
    for twin, its_event in {(row.source, row.event_id) for row in known if row.source != source}:
        db.execute(delete(reports).where(reports.c.source == twin))
        db.execute(update(sources).where(sources.c.source == twin).values(source=source, event_id=event_id))
        if its_event not in (None, event_id):
            follow_reports(db, settings, its_event, combined(reports_on(db, its_event), settings), "merged")
    return source, event_id


def mapped_reports(db: Connection, report: Bulletin) -> list[Bulletin]:
    """The stored reports of this one's source, if it has an event that is not cancelled."""
    names = source_names(report, partial(reports_of, db))
    mapped = select(sources.c.source).join(events, events.c.id == sources.c.event_id)
    source = db.scalars(mapped.where(sources.c.name.in_(names), events.c.cancelled_by.is_(None))).first()
    return [] if source is None else reports_of(db, source)


def event_of(db: Connection, own: list[Bulletin]) -> str | None:
    """The stored event that these reports of one source also tell of."""
    event, report = leading_event(own), own[0]
    if event and report.agency == "yuremap":
        named = find_event(db, report.event_id or "")
        if named is not None and named.drill == report.drill:
            return report.event_id
    if (moment := moment_of(event)) is None:
        return None
    near = (
        select(events.c.id, versions.c.brief)
        .join(versions, (versions.c.event_id == events.c.id) & (versions.c.number == events.c.newest))
        .where(events.c.time.between(moment - SAME_SECONDS, moment + SAME_SECONDS), ~events.c.drill)
    )
    found = {
        name: brief["event"] for name, brief in db.execute(near).all() if may_join(own, reports_on(db, name))
    }
    return _closest_in_time(event, found)


def held_twins(db: Connection, own: list[Bulletin]) -> list[str]:
    """Other agencies' sources for this earthquake, which were under the thresholds by themselves."""
    recent = select(reports.c.source).where(reports.c.received_at > time.time() - _HELD_FOR_S)
    held = select(sources.c.source).where(sources.c.event_id.is_(None), sources.c.source.in_(recent))
    by_agency: dict[str, dict[str, Json]] = {}
    for source in set(db.scalars(held)):
        if may_join(own, found := reports_of(db, source)):
            by_agency.setdefault(found[0].agency, {})[source] = leading_event(found)
    event = leading_event(own)
    return [twin for candidates in by_agency.values() if (twin := _closest_in_time(event, candidates))]


def _closest_in_time(event: Json, candidates: dict[str, Json]) -> str | None:
    """Reports that arrive apart have only their times to show that they belong together."""
    timed = {name: other for name, other in candidates.items() if moment_of(other) is not None}
    return None if moment_of(event) is None else closest(event, timed)
