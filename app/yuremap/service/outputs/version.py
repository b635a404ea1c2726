"""A version's products: made on first request from its map and inputs, then kept."""

import threading
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Row, func, insert, select

from yuremap.model.request import Options, Request, parse
from yuremap.service.errors import GoneError, NotFoundError, UnavailableError
from yuremap.service.events.inputs import stored_request
from yuremap.service.events.release_1 import completed
from yuremap.service.events.views import event_row, find_event, is_version, version_row
from yuremap.service.store import Store
from yuremap.service.store.files import StoredFile, keep_file
from yuremap.service.store.tables import events, products, versions
from yuremap.shaking.report import Json

MAP = "map.tif"
_MAKING = [threading.Lock() for _ in range(64)]


@dataclass(frozen=True)
class Made:
    """How a finished version was made. Requests share it, so nothing in it may be changed."""

    options: Options
    settings: Json
    summary: Json
    software: str
    # The `shared_stamp` of its job. Release 1 has none.
    surroundings: str | None

    @classmethod
    def of(cls, inputs: Json, result: Json) -> "Made":
        options = parse(Options, completed(inputs["request"]["options"]), "options")
        return cls(
            options, inputs["settings"], result["summary"], result["software"], result.get("surroundings")
        )


@dataclass(frozen=True)
class Version:
    """What a product is made from. Each part is loaded when it is first used."""

    store: Store
    event: Row[Any]
    row: Row[Any]

    @classmethod
    def open(cls, store: Store, event_id: str, version: str) -> "Version":
        with store.database.read() as db:
            event = event_row(db, event_id)
            if version == "latest" and event.cancelled_by:
                raise GoneError(f"The {event.cancelled_by} cancelled this event, so it has no current map.")
            return cls(store, event, version_row(db, event, version))

    @cached_property
    def inputs(self) -> Json:
        return self._load("inputs")

    @cached_property
    def request(self) -> Request:
        return stored_request(self.inputs)

    @cached_property
    def result(self) -> Json:
        """The map's `summary`, and the report on its `stations`."""
        self.require_done()
        return self._load("result")

    @cached_property
    def made(self) -> Made:
        self.require_done()
        key = self.event.folder, self.row.number
        return self.store.recent.get(key, lambda: Made.of(self.inputs, self.result))

    @cached_property
    def map_path(self) -> Path:
        """The GeoTIFF on a local disk. Read it only."""
        self.require_done()
        if (stored := self.find(MAP)) is None:
            raise NotFoundError("The event was deleted.")
        return self.path_of(stored)

    def require_done(self) -> None:
        if self.row.status != "done":
            reason = f" ({self.row.reason})" if self.row.reason else ""
            raise NotFoundError(f"Version {self.row.number} has no map: it is {self.row.status}{reason}.")

    def find(self, name: str) -> StoredFile | None:
        with self.store.database.read() as db:
            return self._find(db, name)

    def count_products(self) -> int:
        own = products.c.event_id == self.event.id, products.c.number == self.row.number
        with self.store.database.read() as db:
            return db.execute(select(func.count()).where(*own)).scalar_one()

    def path_of(self, stored: StoredFile) -> Path:
        try:
            path = self.store.files.local(stored.key)
            if path.stat().st_size == stored.size:
                return path
        except FileNotFoundError:
            pass
        raise UnavailableError(
            "The product's file is missing or damaged. Restore it, or recompute the event."
        )

    def find_or_make(self, name: str, write: "Writer") -> StoredFile:
        """The product of this name, written first if nobody has yet. The name must be a safe file name."""
        with _MAKING[hash((self.event.folder, self.row.number, name)) % len(_MAKING)]:
            if (stored := self.find(name)) is not None:
                return stored
            self.store.scratch.require_room()
            with self.store.scratch.workspace() as folder:
                write(self, folder / name)
                self.store.scratch.require_room()
                made = keep_file(self.store.files, self.event.folder, self.row.number, folder / name)
            with self.store.database.write() as db:
                stored, event = self._find(db, name), find_event(db, self.event.id)
                if stored is None and event is not None and event.folder == self.event.folder:
                    place = {"event_id": self.event.id, "number": self.row.number, "name": name}
                    db.execute(insert(products).values(place | asdict(made)))
                    return made
            # Another process made it meanwhile, or deleted the event.
            self.store.files.remove(made.folder)
            if stored is None:
                raise NotFoundError("The event was deleted.")
            return stored

    def _find(self, db: Connection, name: str) -> StoredFile | None:
        query = (
            select(products.c.key, products.c.size, products.c.sha256)
            .join(events, events.c.id == products.c.event_id)
            .where(events.c.id == self.event.id, events.c.folder == self.event.folder)
            .where(products.c.number == self.row.number, products.c.name == name)
        )
        found = db.execute(query).first()
        return None if found is None else StoredFile(*found)

    def _load(self, column: str) -> Json:
        with self.store.database.read() as db:
            query = select(versions.c[column]).where(is_version(self.event.id, self.row.number))
            value: Json | None = db.scalar(query)
        if value is None:
            raise NotFoundError("The event was deleted.")
        return value


Writer = Callable[[Version, Path], None]
