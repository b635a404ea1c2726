"""A notice is written in the same transaction as what it tells of, so neither exists without the other."""

import hashlib
import json
import time
from collections.abc import Sequence
from uuid import uuid4

from sqlalchemy import Connection, func, insert, select

from yuremap.messages import Message, warning_fields
from yuremap.service.events import views
from yuremap.service.store.tables import deliveries, notices
from yuremap.settings import Settings


def endpoint_name(url: str) -> str:
    """Stands for a webhook in the database, logs and metrics, since its URL may hold a secret."""
    return hashlib.sha256(url.encode()).hexdigest()[:12]


def newest_sequence(db: Connection) -> int:
    return db.scalar(select(func.max(notices.c.sequence))) or 0


def notify(
    db: Connection,
    settings: Settings,
    kind: str,
    event_id: str,
    number: int | None = None,
    warnings: Sequence[Message] = (),
) -> None:
    """Log a notice about a version or, without `number`, about the event as a whole."""
    event = views.event_row(db, event_id)
    version = views.version_brief(settings, views.version_row(db, event, number or event.newest))
    drill = event.drill or version["event"]["drill"] or version["event"]["synthetic"]
    data = {"event_id": event_id, "drill": drill, "event": version["event"]}
    if number is None:
        data |= {"cancelled_by": event.cancelled_by, "links": {"self": views.link(settings, event_id)}}
    else:
        data |= version | warning_fields(warnings)
    # A drill has types of its own, so that a receiver which never heard of drills cannot act on one.
    kind = f"drill.{kind}" if drill else kind
    now, sequence = time.time(), newest_sequence(db) + 1
    body = {"type": kind, "timestamp": views.timestamp(now), "sequence": sequence, "data": data}
    db.execute(
        insert(notices).values(
            sequence=sequence,
            message_id=f"msg_{uuid4().hex}",
            event_id=event_id,
            type=kind,
            created_at=now,
            body=json.dumps(body),
        )
    )
    if settings.webhook_drills or not drill:
        for endpoint in {endpoint_name(url) for url in settings.webhook_urls}:
            first = {"endpoint": endpoint, "sequence": sequence, "attempts": 0, "tried_at": 0, "due_at": now}
            db.execute(insert(deliveries).values(first))
