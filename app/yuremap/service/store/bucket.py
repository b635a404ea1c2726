"""Products in S3, read through a local cache so that ranges and tiles cost no round trip."""

import logging
import os
import shutil
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

from obstore.exceptions import BaseError
from obstore.store import S3Store

from yuremap.service.errors import UnavailableError
from yuremap.service.store.scratch import Scratch

_CACHE_BYTES = 2 * 2**30
# A file that was asked for this recently may be about to be opened.
_IN_USE_S = 60
_log = logging.getLogger(__name__)


class Bucket:
    def __init__(self, url: str, scratch: Scratch) -> None:
        with _outages():
            self._store = S3Store.from_url(
                url, retry_config={"max_retries": 2, "retry_timeout": timedelta(seconds=10)}
            )
        self._scratch = scratch
        self._fetching = [threading.Lock() for _ in range(16)]
        self._evicting = threading.Lock()

    def put(self, key: str, path: Path) -> None:
        with _outages():
            self._store.put(key, path)

    def local(self, key: str) -> Path:
        path = self._scratch.folder / "cache" / key
        with self._fetching[hash(key) % len(self._fetching)]:
            if path.exists():
                os.utime(path)
                return path
            self._evict()
            with _outages(), self._scratch.workspace() as folder:
                with (folder / "part").open("wb") as file:
                    for chunk in self._store.get(key).stream():
                        file.write(chunk)
                path.parent.mkdir(parents=True, exist_ok=True)
                return (folder / "part").replace(path)

    def remove(self, folder: str) -> None:
        with _outages():
            for batch in self._store.list(folder):
                self._store.delete([item["path"] for item in batch])
        with self._evicting:
            shutil.rmtree(self._scratch.folder / "cache" / folder, ignore_errors=True)

    def check(self) -> None:
        with _outages():
            self._store.list_with_delimiter("ready")

    def _evict(self) -> None:
        with self._evicting:
            cached = [(path.stat(), path) for path in self._scratch.folder.glob("cache/*/*/*")]
            total = 0
            for stat, path in sorted(cached, key=lambda item: -item[0].st_mtime):
                total += stat.st_size
                if total > _CACHE_BYTES and stat.st_mtime < time.time() - _IN_USE_S:
                    shutil.rmtree(path.parent, ignore_errors=True)


@contextmanager
def _outages() -> Iterator[None]:
    try:
        yield
    except BaseError as error:
        _log.warning("bucket unavailable", extra={"cause": str(error).partition("\n")[0]})
        raise UnavailableError("The service cannot use its S3 bucket.") from error
