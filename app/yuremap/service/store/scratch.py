"""A working folder for each process, locked for as long as the process lives."""

import shutil
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

from yuremap.service.errors import UnavailableError
from yuremap.service.store.database import DISK_FULL

# Maps stop short of filling the disk, so that the database can go on accepting observations.
_RESERVE_BYTES = 16 * 2**20


class Scratch:
    def __init__(self, root: Path) -> None:
        self.owner = uuid4().hex
        self._root = root
        self._held: sqlite3.Connection | None = None
        self._opening = threading.Lock()

    @property
    def folder(self) -> Path:
        folder = self._root / self.owner
        with self._opening:
            try:
                folder.mkdir(parents=True, exist_ok=True)
                if self._held is None:
                    self._held = _lock(folder)
                    (folder / "locked").touch()
            except (OSError, sqlite3.Error) as error:
                cause = getattr(error, "strerror", error)
                raise UnavailableError(f"The service cannot write to its data folder: {cause}.") from error
        return folder

    def sign(self) -> str:
        """The name for this process's leases. Its folder lets a restart see at once that it is dead."""
        with suppress(UnavailableError):
            return self.folder.name
        return self.owner

    @contextmanager
    def workspace(self) -> Iterator[Path]:
        with TemporaryDirectory(dir=self.folder) as name:
            yield Path(name)

    def require_room(self, size: int = 0) -> None:
        if shutil.disk_usage(self.folder).free < size + _RESERVE_BYTES:
            raise UnavailableError(DISK_FULL)

    def abandoned(self) -> Iterator[Path]:
        """The folders of processes that died. Each is named after its owner."""
        for mark in self._root.glob("*/locked"):
            try:
                _lock(mark.parent).close()
            except sqlite3.Error:
                continue
            yield mark.parent

    def close(self) -> None:
        if self._held is not None:
            self._held.close()
            self._held = None
            shutil.rmtree(self._root / self.owner, ignore_errors=True)


def _lock(folder: Path) -> sqlite3.Connection:
    """SQLite's file lock, because it is the one in the standard library that works on every system."""
    connection = sqlite3.connect(folder / "lock", timeout=0, isolation_level=None, check_same_thread=False)
    try:
        connection.execute("PRAGMA journal_mode = OFF")
        connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error:
        connection.close()
        raise
    return connection
