"""Takes in one report: stores it if it is news, and makes or updates its event."""

import re
import time
from dataclasses import dataclass, replace
from itertools import count
from typing import Literal

from sqlalchemy import Connection, delete, insert, update

from yuremap.formats.files.reading import split_options
from yuremap.formats.reports.matching import is_about_an_earthquake, report_id
from yuremap.formats.reports.standing import succeeding
from yuremap.model.bulletin import Bulletin
from yuremap.model.event import Event
from yuremap.model.fields import as_stored
from yuremap.model.request import Options, parse
from yuremap.model.text import printable
from yuremap.service.events.changes import follow_reports
from yuremap.service.events.inputs import in_english
from yuremap.service.events.reports import combined, reports_of, reports_on, stored_report
from yuremap.service.events.views import event_row, find_event
from yuremap.service.store import Store
from yuremap.service.store.tables import reports, sources
from yuremap.service.triggers.sources import event_of, held_twins, source_of
from yuremap.service.triggers.thresholds import why_not_mapped

Action = Literal["updated", "unchanged", "cancelled", "duplicate", "outdated", "held", "ignored"]


@dataclass(frozen=True)
class Receipt:
    """What became of a report. One that is `held` is stored, but has made no event yet."""

    report: str
    action: Action
    reason: str | None = None
    event_id: str | None = None
    version: int | None = None


def take_in(store: Store, bulletin: Bulletin) -> Receipt:
    label = printable(" ".join(filter(None, (bulletin.agency, bulletin.kind, bulletin.event_id))))[:200]
    about = None if bulletin.about is None else bulletin.about.en
    if not is_about_an_earthquake(bulletin):
        return Receipt(label, "ignored", about)
    report = _storable(bulletin)
    with store.database.write() as db:
        source, event_id = source_of(db, store.settings, report)
        if stale := _store(db, source, report):
            version = event_row(db, event_id).newest if event_id else None
            return Receipt(label, stale, None, event_id, version)
        if event_id is not None:
            joining, found = [source], reports_on(db, event_id)
        else:
            own = reports_of(db, source)
            if (event_id := event_of(db, own)) is not None:
                joining, found = [source], [*reports_on(db, event_id), *own]
            elif reason := why_not_mapped(own, store.settings):
                return Receipt(label, "held", reason if report.event else about)
            else:
                event_id, joining = _new_id(db, report), [source, *held_twins(db, own)]
                found = [each for name in joining for each in reports_of(db, name)]
        outcome = follow_reports(db, store.settings, event_id, combined(found, store.settings), label)
        db.execute(update(sources).where(sources.c.source.in_(joining)).values(event_id=event_id))
        cancelled_by = event_row(db, event_id).cancelled_by
    store.announce()
    if cancelled_by:
        return Receipt(label, "cancelled", f"The {cancelled_by} cancelled it.", event_id, outcome.version)
    return Receipt(label, "updated" if outcome.changed else "unchanged", None, event_id, outcome.version)


def _storable(bulletin: Bulletin) -> Bulletin:
    event = as_stored(parse(Event, bulletin.event, "event")) if bulletin.event else {}
    event.pop("id", None)
    options = parse(Options, split_options(bulletin.options)[1], "options")
    report = replace(
        bulletin,
        drill=bulletin.drill or event.get("synthetic", False),
        event=event or None,
        options=options.model_dump(mode="json", exclude_unset=True),
    )
    return replace(report, event_id=report_id(report))


def _store(db: Connection, source: str, report: Bulletin) -> Action | None:
    """Keep the report in place of the last of its kind, or say why not."""
    last = next((each for each in reports_of(db, source) if each.kind == report.kind), None)
    if (standing := report if last is None else succeeding(last, report)) is None:
        return "outdated"
    content = stored_report(standing)
    if last is not None and in_english(content) == in_english(stored_report(last)):
        return "duplicate"
    db.execute(delete(reports).where(reports.c.source == source, reports.c.kind == report.kind))
    db.execute(
        insert(reports).values(source=source, kind=report.kind, received_at=time.time(), content=content)
    )
    return None


def _new_id(db: Connection, report: Bulletin) -> str:
    parts = ("drill" * report.drill, "" if report.agency == "yuremap" else report.agency, report.event_id)
    stem = re.sub(r"[^\w.-]+", "-", "-".join(filter(None, parts))).strip(".-")[:180] or "event"
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if find_event(db, name) is None)
