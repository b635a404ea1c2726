"""Takes in one report: stores it if it is news, and makes or updates its event."""

import hashlib
import re
import time
from dataclasses import asdict, dataclass, replace
from itertools import count
from typing import Literal

from sqlalchemy import Connection, delete, insert, select, update

from yuremap.formats.files.reading import split_options
from yuremap.model.bulletin import Bulletin
from yuremap.model.event import Event
from yuremap.model.measures.jma_intensity import JMA_CLASSES
from yuremap.model.request import Options, parse
from yuremap.model.station import Station
from yuremap.model.text import printable
from yuremap.service.events.changes import follow_reports
from yuremap.service.events.edits import plain
from yuremap.service.events.reports import FROM_JMA, Report, combine, reports_on
from yuremap.service.events.views import event_row, find_event
from yuremap.service.store import Store
from yuremap.service.store.tables import reports, sources
from yuremap.service.triggers import matching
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
    other_subject = bulletin.agency in FROM_JMA and not bulletin.kind.startswith("VXSE")
    if other_subject or not (bulletin.event_id or bulletin.event):
        return Receipt(label, "ignored", bulletin.about)
    report = _as_report(bulletin)
    with store.database.write() as db:
        source, event_id = matching.source_of(db, store.settings, report, bulletin.aliases)
        if stale := _store(db, source, report, bulletin):
            version = event_row(db, event_id).newest if event_id else None
            return Receipt(label, stale, None, event_id, version)
        if event_id is not None:
            joining, found = [source], reports_on(db, event_id)
        else:
            own = matching.reports_of(db, source)
            if (event_id := matching.event_of(db, own)) is not None:
                joining, found = [source], [*reports_on(db, event_id), *own]
            elif reason := why_not_mapped(own, store.settings):
                return Receipt(label, "held", reason if report.event else bulletin.about)
            else:
                event_id, joining = _new_id(db, report), [source, *matching.held_twins(db, own)]
                found = [each for name in joining for each in matching.reports_of(db, name)]
        outcome = follow_reports(db, store.settings, event_id, combine(found), label)
        db.execute(update(sources).where(sources.c.source.in_(joining)).values(event_id=event_id))
        cancelled_by = event_row(db, event_id).cancelled_by
    store.announce()
    if cancelled_by:
        return Receipt(label, "cancelled", f"The {cancelled_by} cancelled it.", event_id, outcome.version)
    return Receipt(label, "updated" if outcome.changed else "unchanged", None, event_id, outcome.version)


def _as_report(bulletin: Bulletin) -> Report:
    event = plain(parse(Event, bulletin.event, "event")) if bulletin.event else {}
    event.pop("id", None)
    stations = [parse(Station, station, "stations") for station in bulletin.stations]
    classes = [bulletin.max_class, *(station.intensity_class for station in stations)]
    levels = [JMA_CLASSES.spans[name][0] for name in classes if name]
    levels += [station.intensity for station in stations if station.intensity is not None]
    options = parse(Options, split_options(bulletin.options)[1], "options")
    # A report with no id is known by its time, or else by all that it says of the earthquake.
    unnamed = hashlib.sha256(repr(event.get("time") or sorted(event.items())).encode()).hexdigest()[:12]
    return Report(
        agency=bulletin.agency,
        id=printable(bulletin.event_id or unnamed)[:200],
        kind=bulletin.kind,
        issued_at=bulletin.issued.timestamp() if bulletin.issued else None,
        serial=bulletin.serial or 0,
        drill=bulletin.drill or event.get("synthetic", False),
        withdrawn=bulletin.withdrawal,
        distant=bulletin.distant,
        event=event,
        true_mw="mw" in event and bulletin.agency not in FROM_JMA and not bulletin.other_scale,
        stations=[plain(station) for station in stations],
        options=options.model_dump(mode="json", exclude_unset=True),
        max_intensity=max(levels, default=None),
        notes=list(bulletin.notes),
    )


def _store(db: Connection, source: str, report: Report, bulletin: Bulletin) -> Action | None:
    """Keep the report in place of the last of its kind, or say why not."""
    slot = reports.c.source == source, reports.c.kind == report.kind
    if (content := db.scalar(select(reports.c.content).where(*slot))) is not None:
        last = Report(**content)
        if report.order < last.order:
            return "outdated"
        if last.event and not (report.event or report.withdrawn or bulletin.not_an_earthquake):
            # A revision that lacks a magnitude, say, is no withdrawal.
            note = (
                f"The newest report is {bulletin.about}, so the last one gives the hypocentre and magnitude."
            )
            notes = list(dict.fromkeys([*last.notes, *report.notes, note]))
            report = replace(report, event=last.event, true_mw=last.true_mw, notes=notes)
        if report == last:
            return "duplicate"
        db.execute(delete(reports).where(*slot))
    row = {"source": source, "kind": report.kind, "received_at": time.time(), "content": asdict(report)}
    db.execute(insert(reports).values(row))
    return None


def _new_id(db: Connection, report: Report) -> str:
    parts = ("drill" * report.drill, "" if report.agency == "yuremap" else report.agency, report.id)
    stem = re.sub(r"[^\w.-]+", "-", "-".join(filter(None, parts))).strip(".-")[:180] or "event"
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if find_event(db, name) is None)
