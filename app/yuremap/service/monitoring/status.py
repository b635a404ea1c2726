"""How the unattended work is going, for readiness and metrics alike."""

import time

from sqlalchemy import Connection, func, select

from yuremap.service.notifications.alerts.channels import channel_name
from yuremap.service.notifications.deliveries import endpoint_name, endpoint_status
from yuremap.service.store import Store
from yuremap.service.store.tables import versions
from yuremap.service.triggers.poller import feed_status
from yuremap.shaking.report import Json

_STATUSES = ("queued", "running", "done", "failed", "superseded")


def store_status(store: Store) -> Json:
    settings = store.settings
    with store.database.read() as db:
        return {
            "jobs": _jobs(db),
            "webhooks": {
                name: endpoint_status(db, name) for name in map(endpoint_name, settings.webhook_urls)
            },
            "alerts": {name: endpoint_status(db, name) for name in map(channel_name, settings.alert_urls)},
            "feeds": feed_status(db, settings),
        }


def _jobs(db: Connection) -> Json:
    counts = db.execute(select(versions.c.status, func.count()).group_by(versions.c.status))
    oldest = db.scalar(select(func.min(versions.c.created_at)).where(versions.c.status.in_(_STATUSES[:2])))
    done = select(versions.c.finished_at - versions.c.created_at).where(versions.c.status == "done")
    return {
        "versions": dict.fromkeys(_STATUSES, 0) | {row[0]: row[1] for row in counts},
        "oldest_waiting_seconds": round(time.time() - oldest, 3) if oldest else 0,
        "last_map_seconds": round(db.scalar(done.order_by(versions.c.finished_at.desc()).limit(1)) or 0, 3),
    }
