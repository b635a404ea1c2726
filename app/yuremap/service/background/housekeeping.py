"""Clears up after dead processes, deleted events and time."""

import logging
import shutil
import time
from contextlib import suppress

from sqlalchemy import delete, exists, select, update

from yuremap.service.background.dropping import Dropper
from yuremap.service.errors import UnavailableError
from yuremap.service.events.changes import delete_event
from yuremap.service.notifications.notices import newest_sequence
from yuremap.service.store import Store
from yuremap.service.store.tables import (
    events,
    feed_entries,
    leases,
    notices,
    reports,
    sources,
    trash,
    versions,
)

_DAY_S = 24 * 3600
# Notices, feed entries and reports that made no event. It is longer than any feed's memory.
_LOGS_KEPT_S = 40 * _DAY_S
_EVERY_S = 60
_log = logging.getLogger(__name__)


def keep_house(store: Store, dropper: Dropper | None = None) -> float:
    recover(store)
    _expire_events(store)
    _expire_logs(store)
    (dropper or Dropper(store)).drop_old_files()
    empty_trash(store)
    return _EVERY_S


def recover(store: Store) -> None:
    """End the leases of dead processes on this machine, so that a restart need not wait them out."""
    for folder in store.scratch.abandoned():
        # Its working files go first, since they may be what has filled the disk.
        for workspace in folder.glob("*/"):
            shutil.rmtree(workspace, ignore_errors=True)
        with store.database.write() as db:
            theirs = versions.c.status == "running", versions.c.owner == folder.name
            db.execute(update(versions).where(*theirs).values(due_at=0))
            db.execute(delete(leases).where(leases.c.owner == folder.name))
        # The folder goes last: it is the only evidence, should this process die here too.
        shutil.rmtree(folder, ignore_errors=True)
        store.announce()


def empty_trash(store: Store) -> None:
    # What cannot be removed now stays listed for the next time.
    with suppress(UnavailableError):
        with store.database.read() as db:
            folders = db.scalars(select(trash.c.folder)).all()
        for folder in folders:
            store.files.remove(folder)
            with store.database.write() as db:
                db.execute(delete(trash).where(trash.c.folder == folder))


def _expire_events(store: Store) -> None:
    if store.settings.retention_days is None:
        return
    unfinished = exists().where(
        versions.c.event_id == events.c.id, versions.c.status.in_(["queued", "running"])
    )
    before = time.time() - store.settings.retention_days * _DAY_S
    while True:
        with store.database.write() as db:
            event_id = db.scalar(
                select(events.c.id).where(events.c.updated_at < before, ~unfinished).limit(1)
            )
            if event_id is None:
                return
            delete_event(db, store.settings, event_id, "event.expired")
        _log.info("event expired", extra={"event": event_id})


def _expire_logs(store: Store) -> None:
    before = time.time() - _LOGS_KEPT_S
    with store.database.write() as db:
        # The newest notice stays, so that its number is never used again.
        old = notices.c.created_at < before, notices.c.sequence < newest_sequence(db)
        db.execute(delete(notices).where(*old))
        db.execute(delete(feed_entries).where(feed_entries.c.seen_at < before))
        unused = select(sources.c.source).where(sources.c.event_id.is_(None))
        db.execute(delete(reports).where(reports.c.received_at < before, reports.c.source.in_(unused)))
        db.execute(
            delete(sources).where(
                sources.c.event_id.is_(None), sources.c.source.not_in(select(reports.c.source))
            )
        )
