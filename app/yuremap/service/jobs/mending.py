"""Queues again the versions that failed on a site grid, once the grids have changed."""

import logging

from sqlalchemy import select, update

from yuremap.grids.health import grids_stamp
from yuremap.service.events.views import is_version
from yuremap.service.store import Store
from yuremap.service.store.tables import events, versions

# In the result of a version that failed on a grid: the stamps of the grids with which it was tried.
TRIED_GRIDS = "tried_grids"
_EVERY_S = 5.0
_log = logging.getLogger(__name__)


def retry_on_new_grids(store: Store) -> float:
    """Only an event's newest version is worth a map, and none of a cancelled event."""
    is_newest = (versions.c.event_id == events.c.id) & (versions.c.number == events.c.newest)
    failed = select(versions.c.event_id, versions.c.number, versions.c.result).join(events, is_newest)
    failed = failed.where(versions.c.status == "failed", events.c.cancelled_by.is_(None))
    with store.database.read() as db:
        tried = {(name, n): result[TRIED_GRIDS] for name, n, result in db.execute(failed) if result}
    stamp = grids_stamp(store.settings.grids_dir) if tried else None
    for event_id, number in (version for version, stamps in tried.items() if stamp not in stamps):
        chosen = is_version(event_id, number)
        with store.database.write() as db:
            if db.execute(failed.where(chosen)).first() is None:
                continue
            again = {"status": "queued", "failures": 0, "due_at": 0, "finished_at": None}
            # Workers whose grids differ from this process's must not be sent it for ever.
            result = {TRIED_GRIDS: [*tried[event_id, number], stamp]}
            db.execute(update(versions).where(chosen).values(**again, result=result))
        _log.info("grids changed; trying again", extra={"event": event_id, "version": number})
        store.announce()
    return _EVERY_S
