"""The products' files. Each is written once under a new key, and is served only once a row names it."""

import errno
import hashlib
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol
from uuid import uuid4

from yuremap.service.errors import UnavailableError
from yuremap.service.store.database import DISK_FULL


class Files(Protocol):
    def put(self, key: str, path: Path) -> None:
        """Take the file at `path`. It is durable when this returns."""

    def local(self, key: str) -> Path:
        """A path to read it from. Raises FileNotFoundError if it is not in the store."""

    def remove(self, folder: str) -> None:
        """Remove every key under `folder`."""

    def check(self) -> None:
        """Raise UnavailableError if the store cannot be used."""


@dataclass(frozen=True)
class StoredFile:
    key: str
    size: int
    sha256: str

    @property
    def folder(self) -> str:
        return self.key.rpartition("/")[0]


def keep_file(files: Files, event_folder: str, number: int, path: Path) -> StoredFile:
    with path.open("rb") as file:
        sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    stored = StoredFile(
        f"{event_folder}/{number}-{uuid4().hex[:12]}/{path.name}", path.stat().st_size, sha256
    )
    files.put(stored.key, path)
    return stored


class Folder:
    def __init__(self, root: Path) -> None:
        self._root = root

    def put(self, key: str, path: Path) -> None:
        target = self._root / key
        with _outages():
            target.parent.mkdir(parents=True)
            shutil.move(path, target)
            with target.open("r+b") as file:
                os.fsync(file.fileno())
            if os.name == "posix":
                for folder in target.parents[: key.count("/") + 2]:
                    descriptor = os.open(folder, os.O_RDONLY)
                    try:
                        os.fsync(descriptor)
                    finally:
                        os.close(descriptor)

    def local(self, key: str) -> Path:
        return (self._root / key).resolve(strict=True)

    def remove(self, folder: str) -> None:
        with _outages(), suppress(FileNotFoundError):
            shutil.rmtree(self._root / folder)

    def check(self) -> None:
        with _outages():
            self._root.mkdir(parents=True, exist_ok=True)
        if not os.access(self._root, os.W_OK):
            raise UnavailableError("The service cannot write to its products folder.")


@contextmanager
def _outages() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        message = f"The service cannot use its products folder: {error.strerror}."
        raise UnavailableError(DISK_FULL if full else message) from error
