"""Delivers notices to one endpoint, signed as Standard Webhooks specifies, at least once each."""

import logging
import time
from datetime import UTC, datetime
from typing import Any

import httpx
from sqlalchemy import Row, delete, select, update
from standardwebhooks import Webhook

from yuremap.service.http.outbound import new_client, retry_after
from yuremap.service.notifications.notices import endpoint_name
from yuremap.service.store import Store
from yuremap.service.store.leases import lease
from yuremap.service.store.tables import deliveries, notices

_IDLE_S = 0.5
_LONGEST_DELAY_S = 300
GIVE_UP_AFTER_S = 3 * 24 * 3600
_log = logging.getLogger(__name__)


class Sender:
    def __init__(self, store: Store, url: str, secret: str) -> None:
        self._store, self._url, self._signer = store, url, Webhook(secret)
        self._client = new_client()
        self.name = endpoint_name(url)

    def step(self) -> float:
        if self._next() is None:
            return _IDLE_S
        with lease(self._store, f"webhook {self.name}") as held:
            if not held or (delivery := self._next()) is None:
                return _IDLE_S
            self._record(delivery, *self._send(delivery))
        return 0

    def _next(self) -> Row[Any] | None:
        waiting = (
            select(notices, deliveries.c.attempts, deliveries.c.due_at)
            .join(deliveries)
            .where(deliveries.c.endpoint == self.name, deliveries.c.due_at.is_not(None))
        )
        with self._store.database.read() as db:
            due = waiting.where(deliveries.c.due_at <= time.time()).order_by(deliveries.c.due_at)
            if (first := db.execute(due.limit(1)).first()) is None:
                return None
            # The event's earlier notices get one more try first. That keeps their order through an
            # outage, and yet a notice that the endpoint always refuses holds up no other.
            earlier = waiting.where(
                notices.c.event_id == first.event_id,
                notices.c.sequence < first.sequence,
                deliveries.c.tried_at < first.due_at,
            )
            return db.execute(earlier.order_by(notices.c.sequence).limit(1)).first() or first

    def _send(self, delivery: Row[Any]) -> tuple[str | None, float]:
        """What went wrong, if anything, and how long the endpoint asks to be left alone."""
        now = datetime.now(UTC)
        headers = {
            "content-type": "application/json",
            "webhook-id": delivery.message_id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": self._signer.sign(delivery.message_id, now, delivery.body),
        }
        try:
            with self._client.stream("POST", self._url, content=delivery.body, headers=headers) as response:
                return None if response.is_success else f"HTTP {response.status_code}", retry_after(response)
        except httpx.HTTPError as error:
            return type(error).__name__, 0

    def _record(self, delivery: Row[Any], error: str | None, wait: float) -> None:
        this = deliveries.c.endpoint == self.name, deliveries.c.sequence == delivery.sequence
        now = time.time()
        with self._store.database.write() as db:
            if error is None:
                db.execute(delete(deliveries).where(*this))
            else:
                delay = min(2 ** min(delivery.attempts, 20), _LONGEST_DELAY_S)
                due_at = None if now > delivery.created_at + GIVE_UP_AFTER_S else now + max(delay, wait)
                tried = {"attempts": delivery.attempts + 1, "tried_at": now, "due_at": due_at, "error": error}
                db.execute(update(deliveries).where(*this).values(tried))
        about = {"endpoint": self.name, "sequence": delivery.sequence, "cause": error}
        _log.log(logging.WARNING if error else logging.INFO, "webhook called", extra=about)
        if wait and error:
            # Retry-After speaks for the endpoint, and so for every notice that is waiting.
            with self._store.database.write() as db:
                sooner = deliveries.c.endpoint == self.name, deliveries.c.due_at < now + wait
                db.execute(update(deliveries).where(*sooner).values(due_at=now + wait))
