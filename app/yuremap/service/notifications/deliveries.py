"""Takes notices to one endpoint, at least once each. Webhooks and alerts share this rule of retries."""

import hashlib
import logging
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, delete, func, select, update

from yuremap.service.store import Store
from yuremap.service.store.leases import lease
from yuremap.service.store.tables import deliveries, notices
from yuremap.shaking.report import Json

_IDLE_S = 0.5
_LONGEST_DELAY_S = 300
GIVE_UP_AFTER_S = 3 * 24 * 3600
_log = logging.getLogger(__name__)


def endpoint_name(url: str) -> str:
    """Stands for an endpoint in the database, logs and metrics, since its URL may hold a secret."""
    return hashlib.sha256(url.encode()).hexdigest()[:12]


def endpoint_status(db: Connection, name: str) -> Json:
    own = deliveries.c.endpoint == name
    total, pending = db.execute(select(func.count(), func.count(deliveries.c.due_at)).where(own)).one()
    waiting = select(deliveries.c.error).where(own, deliveries.c.due_at.is_not(None))
    error = db.scalar(waiting.order_by(deliveries.c.tried_at.desc()).limit(1))
    return {"pending": pending, "given_up": total - pending, "error": error}


@dataclass(frozen=True)
class Failure:
    # It is stored and logged, so it never quotes the endpoint.
    cause: str
    # How long the endpoint asks to be left alone.
    wait_s: float = 0
    is_final: bool = False


class Courier(ABC):
    kind: str

    def __init__(self, store: Store, name: str) -> None:
        self.store, self.name, self.title = store, name, f"{self.kind} {name}"

    @abstractmethod
    def send(self, delivery: Row[Any]) -> Failure | None: ...

    def settle(self, db: Connection, delivery: Row[Any]) -> None:
        """Forget a delivery that was taken."""
        this = deliveries.c.endpoint == self.name, deliveries.c.sequence == delivery.sequence
        db.execute(delete(deliveries).where(*this))

    def step(self) -> float:
        if self._next() is None:
            return _IDLE_S
        with lease(self.store, self.title) as held:
            if not held or (delivery := self._next()) is None:
                return _IDLE_S
            failure = self.send(delivery)
            with self.store.database.write() as db:
                if failure is None:
                    self.settle(db, delivery)
                else:
                    self._put_off(db, delivery, failure)
        about = {"endpoint": self.name, "sequence": delivery.sequence, "cause": failure and failure.cause}
        _log.log(logging.WARNING if failure else logging.INFO, f"{self.kind} called", extra=about)
        return 0

    def _next(self) -> Row[Any] | None:
        waiting = (
            select(notices, deliveries.c.attempts, deliveries.c.due_at)
            .join(deliveries)
            .where(deliveries.c.endpoint == self.name, deliveries.c.due_at.is_not(None))
        )
        with self.store.database.read() as db:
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

    def _put_off(self, db: Connection, delivery: Row[Any], failure: Failure) -> None:
        own, now = update(deliveries).where(deliveries.c.endpoint == self.name), time.time()
        delay = max(min(2 ** min(delivery.attempts, 20), _LONGEST_DELAY_S), failure.wait_s)
        due_at = None if failure.is_final or now > delivery.created_at + GIVE_UP_AFTER_S else now + delay
        tried = {"attempts": delivery.attempts + 1, "tried_at": now, "due_at": due_at, "error": failure.cause}
        db.execute(own.where(deliveries.c.sequence == delivery.sequence).values(tried))
        if failure.wait_s:
            # Retry-After speaks for the endpoint, and so for every notice that is waiting.
            until = now + failure.wait_s
            db.execute(own.where(deliveries.c.due_at < until).values(due_at=until))
