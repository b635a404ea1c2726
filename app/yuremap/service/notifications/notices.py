"""A notice is written in the same transaction as what it tells of, so neither exists without the other."""

import json
import time
from collections.abc import Sequence
from uuid import uuid4

from sqlalchemy import Connection, func, insert, select

from yuremap.messages import Message, warning_fields
from yuremap.service.events import views
from yuremap.service.notifications.alerts.channels import channel_name
from yuremap.service.notifications.alerts.deciding import decide_alert
from yuremap.service.notifications.deliveries import endpoint_name
from yuremap.service.store.tables import deliveries, notices
from yuremap.settings import Settings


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
        data |= {"cancelled_by": event.cancelled_by, "links": views.event_links(settings, event_id)}
    else:
        data |= version | warning_fields(warnings)
    alert = decide_alert(db, settings, kind, event, version, drill, warnings)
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
            alert=alert,
        )
    )
    webhooks = settings.webhook_urls if settings.webhook_drills or not drill else ()
    for endpoint in {*map(endpoint_name, webhooks), *map(channel_name, settings.alert_urls if alert else ())}:
        first = {"endpoint": endpoint, "sequence": sequence, "attempts": 0, "tried_at": 0, "due_at": now}
        db.execute(insert(deliveries).values(first))
