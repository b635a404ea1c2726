"""Which reports tell of one earthquake: by id within an agency, and by time and place between two.

A *source* is one agency's record of one earthquake, under all the ids that the agency has given it.
"""

import time
from collections.abc import Sequence
from datetime import datetime
from itertools import count

from sqlalchemy import Connection, delete, insert, select, update

from yuremap.model.bulletin import coincide
from yuremap.model.frame import Frame
from yuremap.model.text import printable
from yuremap.service.events.changes import follow_reports
from yuremap.service.events.reports import Report, combine, reports_on
from yuremap.service.events.views import find_event
from yuremap.service.store.tables import events, reports, sources, versions
from yuremap.settings import Settings
from yuremap.shaking.report import Json

_SEARCH_S = 300
_HELD_FOR_S = 6 * 3600
# Wide enough for a first magnitude of a great earthquake, and no wider: the rest are its neighbours.
_MOST_MAGNITUDES_APART = 1.5
_MOST_ALIASES = 50


def reports_of(db: Connection, source: str) -> list[Report]:
    query = select(reports.c.content).where(reports.c.source == source).order_by(reports.c.received_at)
    return [Report(**content) for content in db.scalars(query)]


def source_of(
    db: Connection, settings: Settings, report: Report, aliases: Sequence[str]
) -> tuple[str, str | None]:
    """The report's source, made if it is new, and that source's event."""
    # A drill may carry a real earthquake's id, and must never touch it.
    prefix = f"{'drill' if report.drill else 'real'}:{report.agency}:"
    names = [prefix + printable(name)[:200] for name in (report.id, *aliases[:_MOST_ALIASES])]
    if report.agency == "p2pquake" and report.event:
        # Its only id is the minute, which two earthquakes can share.
        variants = (names[0] + "+" * extra for extra in count())
        names = [next(name for name in variants if _could_be(reports_of(db, name), report))]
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
            follow_reports(db, settings, its_event, combine(reports_on(db, its_event)), "merged")
    return source, event_id


def _could_be(found: list[Report], report: Report) -> bool:
    return not (event := combine(found).event) or coincide(event, report.event)


def event_of(db: Connection, own: list[Report]) -> str | None:
    """The stored event that these reports of one source also tell of."""
    event, report = combine(own).event, own[0]
    if event and report.agency == "yuremap":
        named = find_event(db, report.id)
        if named is not None and named.drill == report.drill:
            return report.id
    if report.drill or (moment := _moment(event)) is None:
        return None
    # One agency's two ids are two earthquakes, however close.
    taken = select(sources.c.event_id).where(
        sources.c.event_id.is_not(None), sources.c.source.startswith(f"real:{report.agency}:")
    )
    near = (
        select(events.c.id, versions.c.brief)
        .join(versions, (versions.c.event_id == events.c.id) & (versions.c.number == events.c.newest))
        .where(events.c.time.between(moment - _SEARCH_S, moment + _SEARCH_S))
        .where(~events.c.drill, events.c.id.not_in(taken))
    )
    return _closest(event, {event_id: brief["event"] for event_id, brief in db.execute(near)})


def held_twins(db: Connection, own: list[Report]) -> list[str]:
    """Other agencies' sources for this earthquake, which were under the thresholds by themselves."""
    if own[0].drill:
        return []
    held = select(sources.c.source).where(
        sources.c.event_id.is_(None),
        sources.c.source.startswith("real:"),
        ~sources.c.source.startswith(f"real:{own[0].agency}:"),
        sources.c.source.in_(
            select(reports.c.source).where(reports.c.received_at > time.time() - _HELD_FOR_S)
        ),
    )
    by_agency: dict[str, dict[str, Json]] = {}
    for source in set(db.scalars(held)):
        found = reports_of(db, source)
        by_agency.setdefault(found[0].agency, {})[source] = combine(found).event
    event = combine(own).event
    return [twin for candidates in by_agency.values() if (twin := _closest(event, candidates))]


def _closest(event: Json, candidates: dict[str, Json]) -> str | None:
    scores = {}
    for name, other in candidates.items():
        first, second = _moment(event), _moment(other)
        if first is None or second is None or not coincide(event, other):
            continue
        apart = abs(_magnitude(event) - _magnitude(other))
        km = float(Frame(event["lon"], event["lat"]).distance(other["lon"], other["lat"]))
        if apart <= _MOST_MAGNITUDES_APART:
            # A minute, 100 km and one unit of magnitude count alike.
            scores[name] = abs(first - second) / 60 + km / 100 + apart
    return min(scores, key=scores.__getitem__, default=None)


def _magnitude(event: Json) -> float:
    return float(event.get("mw") or event["mj"])


def _moment(event: Json) -> float | None:
    moment = datetime.fromisoformat(event["time"]) if event.get("time") else None
    return moment.timestamp() if moment is not None and moment.tzinfo is not None else None
