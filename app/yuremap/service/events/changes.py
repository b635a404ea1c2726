"""Every change to an event. Each is one transaction, which stores the change and queues its map together."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any
from uuid import uuid4

from sqlalchemy import Connection, Row, delete, func, insert, select, update

from yuremap.formats.reports.standing import Reported
from yuremap.model.event import Event
from yuremap.model.request import parse
from yuremap.service.errors import ConflictError, QueueFullError
from yuremap.service.events import inputs as version_inputs
from yuremap.service.events.edits import Edits
from yuremap.service.events.reports import combined, reports_on
from yuremap.service.events.views import event_row, find_event, is_version
from yuremap.service.notifications.notices import notify
from yuremap.service.store import Store
from yuremap.service.store.tables import events, reports, sources, trash, versions
from yuremap.settings import Settings
from yuremap.shaking.report import Json

OPERATOR, AGENCY = "operator", "agency"
Edit = Callable[[Edits, Reported], Edits]


@dataclass(frozen=True)
class Outcome:
    version: int
    changed: bool


def edit_event(
    store: Store, event_id: str, cause: str, edit: Edit, *, create: bool = False, force: bool = False
) -> Outcome:
    """Apply an operator's change. With `force` it makes a version even if the inputs are the same."""
    with store.database.write() as db:
        row = find_event(db, event_id) if create else event_row(db, event_id)
        if row is not None and row.cancelled_by is not None:
            raise ConflictError(f"The {row.cancelled_by} cancelled this event. Reinstate it first.")
        reported = combined(reports_on(db, event_id), store.settings)
        edits = edit(Edits() if row is None else edits_of(db, event_id, reported), reported)
        inputs = version_inputs.compose(event_id, edits, reported, store.settings)
        version_inputs.check(inputs, store.settings)
        outcome = _add_version(db, store.settings, event_id, inputs, cause, force)
        db.execute(update(events).where(events.c.id == event_id).values(edits=edits.stored()))
    store.announce()
    return outcome


def follow_reports(
    db: Connection, settings: Settings, event_id: str, reported: Reported, cause: str
) -> Outcome:
    """Bring an event into line with its reports, creating it if need be."""
    row = find_event(db, event_id)
    edits = Edits() if row is None else edits_of(db, event_id, reported)
    if row is not None and row.cancelled_by == OPERATOR:
        return Outcome(row.newest, False)
    if row is not None and not reported.event and not _stands_alone(edits):
        _set_cancelled(db, settings, row, AGENCY)
        return Outcome(row.newest, row.cancelled_by is None)
    # These inputs are not checked: nobody is there to correct them, and a failed version says why.
    inputs = version_inputs.compose(event_id, edits, reported, settings)
    revived = row is not None and row.cancelled_by is not None
    outcome = _add_version(db, settings, event_id, inputs, cause, force=revived)
    if revived:
        _set_cancelled(db, settings, event_row(db, event_id), None)
    return outcome


def _stands_alone(edits: Edits) -> bool:
    given = {name for name, value in edits.event.items() if value is not None}
    return {"lat", "lon", "depth_km"} <= given and bool({"mw", "mj"} & given)


def edits_of(db: Connection, event_id: str, reported: Reported) -> Edits:
    stored = db.execute(select(events.c.edits).where(events.c.id == event_id)).scalar_one()
    return Edits.from_stored(stored, reported.stations)


def _add_version(
    db: Connection, settings: Settings, event_id: str, inputs: Json, cause: str, force: bool
) -> Outcome:
    row, now, digest = find_event(db, event_id), time.time(), version_inputs.digest(inputs)
    number = 0 if row is None else row.newest
    if not force and digest == db.scalar(select(versions.c.digest).where(is_version(event_id, number))):
        return Outcome(number, False)
    request = inputs["request"]
    event = parse(Event, request["event"], "event")
    magnitude = event.mw or event.mj or 0.0
    drill = event.drill or event.synthetic
    # A drill waits for every real earthquake.
    priority = magnitude - 10 * drill
    if not _supersede(db, event_id, "queued"):
        _check_room(db, priority, settings.max_queued)
    known = {"updated_at": now, "drill": drill, "newest": number + 1}
    if event.time is not None and event.time.tzinfo is not None:
        known["time"] = event.time.timestamp()
    if row is None:
        first = {"id": event_id, "folder": uuid4().hex, "created_at": now, "time": now}
        db.execute(insert(events).values(first | known | {"edits": Edits().stored()}))
    else:
        db.execute(update(events).where(events.c.id == event_id).values(known))
    shown = event.model_dump(mode="json", include=set(Event.model_fields) - {"fault"})
    db.execute(
        insert(versions).values(
            event_id=event_id,
            number=number + 1,
            status="queued",
            cause=cause,
            digest=digest,
            priority=priority,
            created_at=now,
            due_at=0,
            failures=0,
            interruptions=0,
            brief={"event": shown, "scenario": not request["stations"]},
            inputs=inputs,
        )
    )
    return Outcome(number + 1, True)


def _supersede(db: Connection, event_id: str, *statuses: str) -> int:
    waiting = update(versions).where(versions.c.event_id == event_id, versions.c.status.in_(statuses))
    return db.execute(waiting.values(status="superseded", claim=None, finished_at=time.time())).rowcount


def _check_room(db: Connection, priority: float, limit: int) -> None:
    """Smaller earthquakes do not shut out a larger one, until the queue is twice its limit."""
    queued = select(func.count()).where(versions.c.status == "queued")
    ahead = db.execute(queued.where(versions.c.priority >= priority)).scalar_one()
    if ahead >= limit or db.execute(queued).scalar_one() >= 2 * limit:
        raise QueueFullError(f"The queue is full (its limit is {limit:,} maps). Nothing was stored.")


def _set_cancelled(db: Connection, settings: Settings, row: Row[Any], by: str | None) -> None:
    db.execute(update(events).where(events.c.id == row.id).values(cancelled_by=by, updated_at=time.time()))
    if by is not None:
        _supersede(db, row.id, "queued", "running")
    if (by is None) != (row.cancelled_by is None):
        notify(db, settings, "event.cancelled" if by else "event.reinstated", row.id)


def cancel_event(store: Store, event_id: str) -> None:
    with store.database.write() as db:
        _set_cancelled(db, store.settings, event_row(db, event_id), OPERATOR)
    store.announce()


def reinstate_event(store: Store, event_id: str) -> Outcome:
    with store.database.write() as db:
        row = event_row(db, event_id)
        if row.cancelled_by is None:
            return Outcome(row.newest, False)
        reported = combined(reports_on(db, event_id), store.settings)
        edits = edits_of(db, event_id, reported)
        if not reported.event and not _stands_alone(edits):
            # No agency stands behind it any longer, so the last hypocentre becomes the operator's.
            last = db.execute(select(versions.c.inputs).where(is_version(event_id, row.newest))).scalar_one()
            edits = replace(edits, event=last["request"]["event"])
            db.execute(update(events).where(events.c.id == event_id).values(edits=edits.stored()))
        inputs = version_inputs.compose(event_id, edits, reported, store.settings)
        outcome = _add_version(db, store.settings, event_id, inputs, "reinstated", force=True)
        _set_cancelled(db, store.settings, row, None)
    store.announce()
    return outcome


def delete_event(db: Connection, settings: Settings, event_id: str, notice: str = "event.deleted") -> None:
    """Its files go to the trash, which housekeeping empties even if this process dies first."""
    row = event_row(db, event_id)
    notify(db, settings, notice, event_id)
    named = select(sources.c.source).where(sources.c.event_id == event_id)
    db.execute(delete(reports).where(reports.c.source.in_(named)))
    db.execute(delete(events).where(events.c.id == event_id))
    db.execute(insert(trash).values(folder=row.folder))
