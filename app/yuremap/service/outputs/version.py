"""A version's products: made on first request from its map and inputs, then kept."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Row, delete, func, insert, select, update

from yuremap import workflow
from yuremap.model.errors import GridError, InputError
from yuremap.model.request import Options, Request, parse
from yuremap.service.errors import ConflictError, GoneError, NotFoundError, UnavailableError
from yuremap.service.events.inputs import stored_request
from yuremap.service.events.release_1 import completed
from yuremap.service.events.views import event_row, find_event, is_version, version_row
from yuremap.service.outputs.remaking import write_if_it_agrees
from yuremap.service.outputs.surroundings import shared_stamp
from yuremap.service.store import Store
from yuremap.service.store.files import StoredFile, keep_file
from yuremap.service.store.tables import events, products, trash, versions
from yuremap.settings import Settings
from yuremap.shaking.report import Json

MAP = "map.tif"
# It starts the names of the stored fits, which lie among the products and are never served.
FIT = "fit-"
_MAKING = [threading.Lock() for _ in range(64)]
_REMAKING = threading.Lock()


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

    def is_repeatable(self, settings: Settings) -> bool:
        """Whether the software and the installed files are still those that made it."""
        return self.surroundings == shared_stamp(settings.model_copy(update=self.settings), self.options)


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
        return self.store.requests.get(
            (self.event.folder, self.row.number), lambda: stored_request(self.inputs)
        )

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
        return self.path_of(self.stored_map())

    def stored_map(self) -> StoredFile:
        """It is made again if its file was dropped."""
        self.require_done()
        if (stored := self.find(MAP)) is not None:
            return stored
        with _REMAKING:
            return self.find(MAP) or self.keep(MAP, _remake_map)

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
            return db.execute(select(func.count()).where(*own, ~products.c.name.startswith(FIT))).scalar_one()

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
            return self.find(name) or self.keep(name, write)

    def keep(self, name: str, write: "Writer", replacing: bool = False) -> StoredFile:
        """Write a product and store it. It holds no lock, so a writer may call it."""
        self.store.scratch.require_room()
        with self.store.scratch.workspace() as folder:
            write(self, folder / name)
            self.store.scratch.require_room()
            made = keep_file(self.store.files, self.event.folder, self.row.number, folder / name)
        with self.store.database.write() as db:
            stored, event = self._find(db, name), find_event(db, self.event.id)
            place = {"event_id": self.event.id, "number": self.row.number, "name": name}
            if stored is not None and replacing:
                db.execute(delete(products).filter_by(**place))
                db.execute(insert(trash).values(folder=stored.folder))
                stored = None
            if stored is None and event is not None and event.folder == self.event.folder:
                db.execute(insert(products).values(place | asdict(made)))
                wanted = update(versions).where(is_version(self.event.id, self.row.number))
                db.execute(wanted.where(versions.c.status == "done").values(due_at=time.time()))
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


def _remake_map(version: Version, path: Path) -> None:
    settings = version.store.settings.model_copy(update=version.made.settings)
    if version.made.is_repeatable(settings):
        workflow.write_map(version.request, path, settings)
        if version.made.is_repeatable(settings):
            return
    else:
        # A refusal costs a fit, so it is remembered.
        key = version.event.folder, version.row.number, shared_stamp(settings, version.made.options)
        with suppress(InputError, GridError):
            if key not in version.store.unrepeatable and write_if_it_agrees(
                version.request, version.result, settings, path
            ):
                return
        version.store.unrepeatable.add(key)
    raise ConflictError(
        f"The files of version {version.row.number} were dropped, and it cannot be made again as it was: "
        "the software, grids, station register, station terms or population have changed. "
        "Its request.json, posted to /v1/maps, gives a map with today's."
    )
