"""Drops the files of old versions, which are made again when someone asks for them."""

import logging
import time
from dataclasses import replace

from sqlalchemy import Connection, delete, exists, insert, select

from yuremap.service.events.views import is_version
from yuremap.service.outputs.version import Made
from yuremap.service.store import Store
from yuremap.service.store.files import StoredFile
from yuremap.service.store.tables import events, products, trash, versions

_DAY_S = 24 * 3600
_log = logging.getLogger(__name__)


class Dropper:
    def __init__(self, store: Store) -> None:
        self._store = store
        # By its event's folder and its number. A result is slow to read.
        self._made: dict[tuple[str, int], Made] = {}

    def drop_old_files(self) -> None:
        """Only of a version that was made by this software with these files, and so can be made again."""
        store = self._store
        if store.settings.old_files_days is None:
            return
        before, later = time.time() - store.settings.old_files_days * _DAY_S, versions.alias()
        is_replaced = exists().where(
            later.c.event_id == versions.c.event_id,
            later.c.number > versions.c.number,
            later.c.status == "done",
            later.c.finished_at < before,
        )
        has_files = exists().where(
            products.c.event_id == versions.c.event_id, products.c.number == versions.c.number
        )
        old = (
            select(events.c.id, events.c.folder, versions.c.number)
            .join(events, events.c.id == versions.c.event_id)
            .where(versions.c.status == "done", versions.c.due_at < before, is_replaced, has_files)
        )
        with store.database.read() as db:
            found = db.execute(old).all()
        known, self._made = self._made, {}
        for event_id, folder, number in found:
            key, chosen = (folder, number), is_version(event_id, number)
            if key not in known:
                with store.database.read() as db:
                    row = db.execute(select(versions.c.inputs, versions.c.result).where(chosen)).first()
                if row is None or row.result is None:
                    continue
                known[key] = replace(Made.of(*row), summary={})
            self._made[key] = known[key]
            if known[key].is_repeatable(store.settings):
                with store.database.write() as db:
                    if db.execute(old.where(chosen, events.c.folder == folder)).first():
                        _drop(db, event_id, number)


def _drop(db: Connection, event_id: str, number: int) -> None:
    own = products.c.event_id == event_id, products.c.number == number
    for stored in db.execute(select(products.c.key, products.c.size, products.c.sha256).where(*own)).all():
        db.execute(insert(trash).values(folder=StoredFile(*stored).folder))
    db.execute(delete(products).where(*own))
    _log.info("files dropped", extra={"event": event_id, "version": number})
