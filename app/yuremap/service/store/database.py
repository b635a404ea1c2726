"""Transactions on SQLite or PostgreSQL.

Writers take turns under one lock on both. Writes are few and short, so this costs little, and no change
can be lost to another or be numbered out of the order in which it was committed.
"""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, make_url

from yuremap.service.errors import UnavailableError
from yuremap.service.store.migrations import upgrade

FILE_NAME = "yuremap.sqlite"
DISK_FULL = "The service's disk is full."
_WAIT_S = 20
_LOCK_ID = int.from_bytes(b"yuremap")
_log = logging.getLogger(__name__)


class Database:
    def __init__(self, url: str | None, default_path: Path) -> None:
        address = make_url(url) if url else URL.create("sqlite", database=str(default_path))
        self.path = Path(address.database or default_path) if address.drivername == "sqlite" else None
        self.engine = _postgresql(address) if self.path is None else _sqlite(self.path)
        self._turn = threading.Lock()
        self._migrated = False
        self._inode: int | None = None

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """One consistent view."""
        with _outages():
            self._prepare()
            with self.engine.connect() as connection:
                snapshot = "BEGIN" if self.path else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
                connection.exec_driver_sql(snapshot)
                yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """The only writer until the block ends. Its changes are on disk when it has."""
        with _outages():
            self._prepare()
            with self._alone() as connection:
                yield connection

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _alone(self) -> Iterator[Connection]:
        # Threads queue here, since SQLite's own waiting is by sleeping and favours no one.
        if not self._turn.acquire(timeout=_WAIT_S):
            raise UnavailableError("The service's database is too busy.")
        try:
            with self.engine.begin() as connection:
                if self.path:
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                else:
                    # The timeouts keep a frozen process from holding everyone else up.
                    connection.exec_driver_sql(
                        f"SET LOCAL lock_timeout = '{_WAIT_S}s';"
                        "SET LOCAL idle_in_transaction_session_timeout = '60s';"
                        f"SELECT pg_advisory_xact_lock({_LOCK_ID})"
                    )
                yield connection
        finally:
            self._turn.release()

    def _prepare(self) -> None:
        if not self._migrated:
            if self.path:
                self.path.parent.mkdir(parents=True, exist_ok=True)
            with self._alone() as connection:
                upgrade(connection)
            self._inode = self.path.stat().st_ino if self.path else None
            self._migrated = True
        # SQLite would go on writing to a file that was deleted, and all of it would be lost.
        if self.path and not (self.path.exists() and self.path.stat().st_ino == self._inode):
            raise UnavailableError("The service's database file was removed or replaced. Restart it.")


def _sqlite(path: Path) -> Engine:
    arguments = {"timeout": _WAIT_S, "isolation_level": None}
    engine = create_engine(URL.create("sqlite", database=str(path)), connect_args=arguments, max_overflow=-1)

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgresql(address: URL) -> Engine:
    patience = {"connect_timeout": "5", "tcp_user_timeout": "15000", "keepalives_idle": "10"}
    address = address.set(drivername="postgresql+psycopg", query=patience | dict(address.query))
    return create_engine(address, pool_pre_ping=True, pool_timeout=_WAIT_S)


@contextmanager
def _outages() -> Iterator[None]:
    try:
        yield
    except (exc.IntegrityError, exc.DataError):
        raise
    except (exc.DBAPIError, exc.TimeoutError, OSError) as error:
        cause = str(getattr(error, "orig", error))
        _log.warning("database unavailable", extra={"cause": cause})
        full = "disk is full" in cause or "No space left" in cause
        raise UnavailableError(DISK_FULL if full else "The service cannot use its database.") from error
