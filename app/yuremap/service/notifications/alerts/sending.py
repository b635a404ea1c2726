"""Takes alerts to one channel, with the picture if that can be had in time."""

import logging
import threading
import time
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Row, delete, select

from yuremap.service.notifications.alerts.channels import Channel, channel_name
from yuremap.service.notifications.deliveries import Courier, Failure
from yuremap.service.outputs.exports import exports_of
from yuremap.service.outputs.rasters import pictured
from yuremap.service.outputs.version import Version
from yuremap.service.store import Store
from yuremap.service.store.leases import take
from yuremap.service.store.tables import deliveries, notices

_PICTURE = "map.png"
_PICTURE_WAIT_S = 10
# An alert that is older waits for no drawing, which may be what has been killing the process.
_DRAWN_WITHIN_S = 120
_log = logging.getLogger(__name__)


def has_untried_alert(store: Store, event_id: str) -> bool:
    if not store.settings.alert_urls:
        return False
    untried = (
        select(deliveries.c.sequence)
        .join(notices)
        .where(
            notices.c.event_id == event_id,
            deliveries.c.attempts == 0,
            deliveries.c.endpoint.in_([*map(channel_name, store.settings.alert_urls)]),
        )
    )
    with store.database.read() as db:
        return db.execute(untried.limit(1)).first() is not None


class Alerter(Courier):
    kind = "alert"

    def __init__(self, store: Store, channel: Channel) -> None:
        super().__init__(store, channel.name)
        self._channel = channel
        self._is_ready_to_draw = not channel.takes_pictures

    def step(self) -> float:
        """The first idle moment loads what a picture needs, so that the first alert does not wait for it."""
        if (pause := super().step()) and not self._is_ready_to_draw:
            self._is_ready_to_draw = True
            from yuremap.products.preview import prepare_previews

            prepare_previews()
        return pause

    def send(self, delivery: Row[Any]) -> Failure | None:
        title, body = delivery.alert["title"], delivery.alert["body"]
        if picture := self._picture(delivery):
            if self._channel.send(title, body, picture) is None:
                return None
            take(self.store, self.title)
        cause = self._channel.send(title, body)
        return None if cause is None else Failure(cause)

    def settle(self, db: Connection, delivery: Row[Any]) -> None:
        """Each alert says all that stands, and an older one that came after it would mislead."""
        outdated = select(notices.c.sequence).where(
            notices.c.event_id == delivery.event_id, notices.c.sequence <= delivery.sequence
        )
        own = deliveries.c.endpoint == self.name
        db.execute(delete(deliveries).where(own, deliveries.c.sequence.in_(outdated)))

    def _picture(self, delivery: Row[Any]) -> Path | None:
        if not self._channel.takes_pictures or "version" not in delivery.alert:
            return None
        found: list[Path] = []
        drawing = threading.Thread(target=self._draw, args=(delivery, found), name="picture", daemon=True)
        drawing.start()
        drawing.join(_PICTURE_WAIT_S)
        return found[0] if found else None

    def _draw(self, delivery: Row[Any], found: list[Path]) -> None:
        try:
            version = Version.open(self.store, delivery.event_id, str(delivery.alert["version"]))
            if version.event.folder != delivery.alert["folder"] or version.event.cancelled_by:
                return
            if time.time() < delivery.created_at + _DRAWN_WITHIN_S:
                # A writer may not itself make a product.
                pictured(version)
                version.find_or_make(_PICTURE, exports_of(())[_PICTURE].write)
            if stored := version.find(_PICTURE):
                found.append(version.path_of(stored))
        except Exception as error:
            _log.warning("alert has no picture", extra={"event": delivery.event_id}, exc_info=error)
