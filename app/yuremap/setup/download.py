"""Fetches a file, with progress, retries and a limit. What a broken download got is kept for the next try."""

import hashlib
import json
import re
import shutil
import ssl
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import chain
from pathlib import Path
from typing import TypeVar

import httpx
from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TimeRemainingColumn

from yuremap import __version__
from yuremap.model.errors import YuremapError
from yuremap.model.text import printable

RETRY_DELAYS_S = (0.5, 2.0, 5.0)
_T = TypeVar("_T")
_TIMEOUT_S = 30
_EDITION = ".edition"
_WEB_PAGE = re.compile(rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|head|body|\?xml|!--|h1|title)")


class DownloadError(YuremapError):
    """The file could not be fetched."""


class NoSuchFileError(DownloadError):
    """The server works, and says that it has no such file."""


class _TransientError(DownloadError):
    """Another try may succeed."""


class Downloader:
    def __init__(self, folder: Path, tell: Callable[[str], None]) -> None:
        self._folder, self._tell = folder, tell

    def fetch(self, address: str, name: str, largest_mib: int) -> Path:
        """The whole file. It stays, and is not fetched again, until it is given to `discard`."""
        path = self._folder / hashlib.sha256(address.encode()).hexdigest()[:12] / name
        if path.is_file():
            return path
        path.parent.mkdir(parents=True, exist_ok=True)
        part = path.with_name(f"{name}.part")
        try:
            self._persist(lambda: _continue(address, part, largest_mib), lambda: _size(part))
        except DownloadError as error:
            if not isinstance(error, _TransientError) or not _size(part):
                self.discard(path)
            raise
        part.with_suffix(_EDITION).unlink()
        return part.replace(path)

    def discard(self, path: Path) -> None:
        shutil.rmtree(path.parent, ignore_errors=True)
        with suppress(OSError):
            self._folder.rmdir()

    def first_bytes(self, address: str) -> bytes:
        """The start of a file that will be read by ranges, which the server must allow."""

        def ask() -> bytes:
            with _answer(address, {"Range": "bytes=0-1023"}) as response:
                head = _first_chunk(address, response.iter_raw())
                if response.status_code != 206:
                    raise DownloadError(f"{_shown(address)} does not serve parts of a file (Range requests)")
                return head

        return self._persist(ask, lambda: 0)

    def retried(self, read: Callable[[], _T], broken: type[Exception]) -> _T:
        """For a library that fetches by itself, and raises `broken` when that fails."""

        def attempt() -> _T:
            try:
                return read()
            except broken:
                raise _TransientError("part of the file could not be read") from None

        return self._persist(attempt, lambda: 0)

    def _persist(self, attempt: Callable[[], _T], progress: Callable[[], int]) -> _T:
        """A try that gets further than all before it does not count against the tries."""
        delays, furthest = list(RETRY_DELAYS_S), progress()
        while True:
            try:
                return attempt()
            except _TransientError as error:
                if progress() > furthest:
                    delays, furthest = list(RETRY_DELAYS_S), progress()
                if not delays:
                    raise
                self._tell(f"  {error}; trying again")
                time.sleep(delays.pop(0))


def _size(part: Path) -> int:
    return part.stat().st_size if part.is_file() else 0


def _shown(address: str) -> str:
    """Without a mirror's password."""
    return printable(re.sub(r"//[^/]*@", "//", address))


@cache
def _trust() -> ssl.SSLContext:
    """Loading the certificates takes longer than fetching a small file."""
    return httpx.create_ssl_context()


@contextmanager
def _answer(address: str, headers: dict[str, str]) -> Iterator[httpx.Response]:
    # A range counts bytes as they are sent, so they must not be compressed on the way.
    headers = headers | {"Accept-Encoding": "identity", "User-Agent": f"yuremap/{__version__}"}
    try:
        with httpx.stream(
            "GET", address, headers=headers, follow_redirects=True, timeout=_TIMEOUT_S, verify=_trust()
        ) as got:
            said = f"{_shown(address)} answered {got.status_code}"
            if got.status_code in (404, 410):
                raise NoSuchFileError(said)
            if got.status_code in (408, 429) or got.status_code >= 500:
                raise _TransientError(said)
            if got.status_code not in (200, 206, 416):
                raise DownloadError(said)
            yield got
    except (httpx.InvalidURL, httpx.UnsupportedProtocol, httpx.TooManyRedirects) as error:
        raise DownloadError(f"{_shown(address)} could not be fetched ({error})") from None
    except httpx.HTTPError as error:
        raise _TransientError(f"{_shown(address)} could not be fetched ({printable(str(error))})") from None


def _first_chunk(address: str, chunks: Iterator[bytes]) -> bytes:
    first = next(chunks, b"")
    if not first or _WEB_PAGE.match(first):
        raise _TransientError(f"{_shown(address)} sent {'a web page' if first else 'nothing'}, not the file")
    return first


def _continue(address: str, part: Path, largest_mib: int) -> None:
    """Bring `part` to its end. A record beside it says which edition of the file it is the start of."""
    record, edition, have = part.with_suffix(_EDITION), {}, _size(part)
    with suppress(OSError, ValueError):
        edition = json.loads(record.read_text(encoding="utf-8"))
    headers = {"Range": f"bytes={have}-"} if have and edition.get("bytes") else {}
    if headers and edition["tag"]:
        headers["If-Range"] = edition["tag"]
    with _answer(address, headers) as response:
        chunks = response.iter_raw()
        if response.status_code == 200:
            chunks, have = chain([_first_chunk(address, chunks)], chunks), 0
            length = response.headers.get("Content-Length", "")
            edition = {"tag": _tag(response), "bytes": int(length) if length.isdecimal() else None}
            part.write_bytes(b"")
            record.write_text(json.dumps(edition), encoding="utf-8")
        elif not headers or not _is_rest(response, have, edition["bytes"], edition["tag"]):
            part.unlink(missing_ok=True)
            raise _TransientError(f"{_shown(address)} has changed since its download began")
        too_large = DownloadError(
            f"{_shown(address)} is over {largest_mib} MiB, so it is not the file wanted"
        )
        if (edition["bytes"] or 0) > largest_mib * 2**20:
            raise too_large
        console = Console(stderr=True)
        columns = BarColumn(), DownloadColumn(), TimeRemainingColumn()
        bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
        with part.open("ab") as file, bar:
            task = bar.add_task("", total=edition["bytes"], completed=have)
            for chunk in chunks:
                bar.advance(task, file.write(chunk))
                if file.tell() > largest_mib * 2**20:
                    raise too_large
    if _size(part) < (edition["bytes"] or 0):
        raise _TransientError(f"{_shown(address)} ended early")


def _tag(response: httpx.Response) -> str:
    etag: str = response.headers.get("ETag", "")
    return etag if etag.startswith('"') else str(response.headers.get("Last-Modified", ""))


def _is_rest(response: httpx.Response, start: int, total: int, tag: str) -> bool:
    sent = re.fullmatch(rf"bytes {start}-\d+/{total}", response.headers.get("Content-Range", ""))
    return sent is not None and _tag(response) in ("", tag)
