"""How the unattended work is going, for readiness and metrics alike."""

import time

from sqlalchemy import Connection, func, select

from yuremap.service.notifications.notices import endpoint_name
from yuremap.service.store import Store
from yuremap.service.store.tables import deliveries, versions
from yuremap.service.triggers.poller import feed_status
from yuremap.shaking.report import Json

_STATUSES = ("queued", "running", "done", "failed", "superseded")


def store_status(store: Store) -> Json:
    with store.database.read() as db:
        webhooks = {name: _webhook(db, name) for name in map(endpoint_name, store.settings.webhook_urls)}
        return {"jobs": _jobs(db), "webhooks": webhooks, "feeds": feed_status(db, store.settings)}


def _jobs(db: Connection) -> Json:
    counts = db.execute(select(versions.c.status, func.count()).group_by(versions.c.status))
    oldest = db.scalar(select(func.min(versions.c.created_at)).where(versions.c.status.in_(_STATUSES[:2])))
    done = select(versions.c.finished_at - versions.c.created_at).where(versions.c.status == "done")
    return {
        "versions": dict.fromkeys(_STATUSES, 0) | {row[0]: row[1] for row in counts},
        "oldest_waiting_seconds": round(time.time() - oldest, 3) if oldest else 0,
        "last_map_seconds": round(db.scalar(done.order_by(versions.c.finished_at.desc()).limit(1)) or 0, 3),
    }


def _webhook(db: Connection, name: str) -> Json:
    own = deliveries.c.endpoint == name
    total, pending = db.execute(select(func.count(), func.count(deliveries.c.due_at)).where(own)).one()
    waiting = select(deliveries.c.error).where(own, deliveries.c.due_at.is_not(None))
    error = db.scalar(waiting.order_by(deliveries.c.tried_at.desc()).limit(1))
    return {"pending": pending, "given_up": total - pending, "error": error}
