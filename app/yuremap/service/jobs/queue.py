"""The queue is the table of versions. A worker holds a lease on one, and loses it by falling silent."""

import time
from dataclasses import asdict, dataclass
from typing import Any
from uuid import uuid4

from sqlalchemy import ColumnElement, Connection, Select, and_, exists, insert, select, update

from yuremap.messages import stored_warnings
from yuremap.service.events.views import event_row, is_version
from yuremap.service.jobs.mending import TRIED_GRIDS
from yuremap.service.notifications.notices import notify
from yuremap.service.outputs.version import MAP
from yuremap.service.store import Store
from yuremap.service.store.files import StoredFile
from yuremap.service.store.tables import events, products, versions
from yuremap.service.summaries.stored import keep_summary
from yuremap.shaking.report import Json
from yuremap.summary.model import Summary

# A restart is not the job's fault, but a job that kills its process every time must end somewhere.
MOST_INTERRUPTIONS = 10


@dataclass(frozen=True)
class Job:
    event_id: str
    number: int
    folder: str
    claim: str
    failures: int
    created_at: float
    inputs: Json

    @property
    def held(self) -> ColumnElement[bool]:
        """Matches nothing once the job is another worker's, or its event is cancelled or deleted."""
        return and_(is_version(self.event_id, self.number), versions.c.claim == self.claim)


def _ready() -> Select[Any]:
    """An event is mapped by one worker at a time, which is what gathers a burst into one version."""
    other = versions.alias()
    busy = exists().where(other.c.event_id == versions.c.event_id, other.c.status == "running")
    due = select(versions.c.event_id, versions.c.number).where(versions.c.due_at <= time.time())
    order = versions.c.priority.desc(), versions.c.created_at
    return due.where(versions.c.status == "queued", ~busy).order_by(*order).limit(1)


def _expired() -> Select[Any]:
    named = select(versions.c.event_id, versions.c.number, versions.c.interruptions)
    return named.where(versions.c.status == "running", versions.c.due_at <= time.time())


def has_work(store: Store) -> bool:
    with store.database.read() as db:
        return any(db.execute(query).first() is not None for query in (_ready(), _expired()))


def claim(store: Store) -> Job | None:
    """Take the largest earthquake that is waiting."""
    if not has_work(store):
        return None
    owner, token = store.scratch.sign(), uuid4().hex
    with store.database.write() as db:
        _take_back_expired(db, store)
        if (ready := db.execute(_ready()).first()) is None:
            return None
        chosen, ends = is_version(*ready), time.time() + store.settings.job_lease_s
        db.execute(
            update(versions).where(chosen).values(status="running", owner=owner, claim=token, due_at=ends)
        )
        row = db.execute(select(versions).where(chosen)).one()
        folder = event_row(db, row.event_id).folder
    return Job(row.event_id, row.number, folder, token, row.failures, row.created_at, row.inputs)


def _take_back_expired(db: Connection, store: Store) -> None:
    for event_id, number, before in db.execute(_expired()).all():
        count = before + 1
        db.execute(update(versions).where(is_version(event_id, number)).values(interruptions=count))
        if count >= MOST_INTERRUPTIONS:
            reason = f"Its worker died {count} times while making it. It may need more memory than there is."
            _fail(db, store, event_id, number, reason)
        else:
            # From the third time it stands back, so that other maps are finished between the crashes.
            _requeue(db, event_id, number, "Its worker stopped.", 2.0 * max(count - 2, 0))


def renew(store: Store, job: Job) -> bool:
    with store.database.write() as db:
        ends = time.time() + store.settings.job_lease_s
        return db.execute(update(versions).where(job.held).values(due_at=ends)).rowcount > 0


def finish(store: Store, job: Job, stored: StoredFile, result: Json, summary: Summary | None) -> bool:
    """Publish the map, summary and notice in one step. False if the job is no longer this worker's."""
    counts = {name: result["summary"][name] for name in ("stations_used", "stations_rejected")}
    with store.database.write() as db:
        if (brief := db.scalar(select(versions.c.brief).where(job.held))) is None:
            return False
        brief |= counts | {
            "scenario": counts["stations_used"] == result["summary"].get("felt_reports_used", 0) == 0
        }
        ended = {"status": "done", "claim": None, "reason": None, "finished_at": time.time()}
        db.execute(
            update(versions).where(job.held).values(**ended, due_at=time.time(), brief=brief, result=result)
        )
        db.execute(
            insert(products).values(event_id=job.event_id, number=job.number, name=MAP, **asdict(stored))
        )
        if summary is not None:
            keep_summary(db, job.event_id, job.number, summary)
        db.execute(update(events).where(events.c.id == job.event_id).values(latest=job.number))
        notify(
            db, store.settings, "version.done", job.event_id, job.number, stored_warnings(result["summary"])
        )
    return True


def give_back(
    store: Store,
    job: Job,
    reason: str,
    retry_in: float | None,
    at_fault: bool = True,
    failed_grids: str | None = None,
) -> None:
    """Queue the job again after `retry_in` seconds or, with None, end it as failed.

    `failed_grids` is the stamp of the grids, if they are the cause. It is then tried again when they change.
    """
    with store.database.write() as db:
        if not db.execute(update(versions).where(job.held).values(failures=job.failures + at_fault)).rowcount:
            return
        if retry_in is None:
            _fail(db, store, job.event_id, job.number, reason, failed_grids)
        else:
            _requeue(db, job.event_id, job.number, reason, retry_in)


def _requeue(db: Connection, event_id: str, number: int, reason: str, delay: float) -> None:
    values: Json = {"status": "queued", "claim": None, "reason": reason, "due_at": time.time() + delay}
    if event_row(db, event_id).newest > number:
        values |= {"status": "superseded", "finished_at": time.time()}
    db.execute(update(versions).where(is_version(event_id, number)).values(values))


def _fail(
    db: Connection, store: Store, event_id: str, number: int, reason: str, grids: str | None = None
) -> None:
    before = db.scalar(select(versions.c.result).where(is_version(event_id, number))) or {TRIED_GRIDS: []}
    values: Json = {"status": "failed", "claim": None, "reason": reason, "finished_at": time.time()}
    values["result"] = grids and {TRIED_GRIDS: [*before[TRIED_GRIDS], grids]}
    db.execute(update(versions).where(is_version(event_id, number)).values(values))
    notify(db, store.settings, "version.failed", event_id, number)
