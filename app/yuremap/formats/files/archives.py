"""The files in zip, tar and gzip archives. They are unpacked in memory, never to disk."""

import gzip
import io
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO

from yuremap.formats.files.document import Document
from yuremap.formats.tables.workbook import is_workbook
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.text import printable

MAX_FILES = 20_000
MAX_NESTING = 3
# Unpacked, an input may be this many times YUREMAP_MAX_BYTES.
EXPANSION = 4
_DAMAGE = (
    zipfile.BadZipFile, tarfile.TarError, zlib.error,
    OSError, EOFError, RuntimeError, ValueError, OverflowError,
)  # fmt: skip


class Allowance:
    """What one request may still take out of its archives."""

    def __init__(self, max_bytes: int) -> None:
        self._limit = self._bytes = max_bytes * EXPANSION
        self._files = MAX_FILES

    def take(self, name: str, file: IO[bytes] | gzip.GzipFile | None) -> bytes:
        content = b"" if file is None else file.read(self._bytes + 1)
        self._bytes -= len(content)
        self._files -= 1
        if self._bytes < 0 or self._files < 0:
            limits = f"{MAX_FILES:,} files and {self._limit:,} bytes"
            raise LimitError(Problem(name, f"passes the limits for archives, which are {limits}"))
        return content


def is_hidden(path: str) -> bool:
    """Whether it is a file that a system or an open spreadsheet leaves behind."""
    return any(part.startswith((".", "~$", "__MACOSX")) for part in PurePosixPath(path).parts if part != "..")


def is_archive(data: bytes) -> bool:
    if data.startswith(b"PK\x03\x04"):
        # OpenDocument files are zips too.
        return not is_workbook(data) and data[30:38] != b"mimetype"
    return data.startswith(b"\x1f\x8b") or data[257:262] == b"ustar"


def unpack(archive: Document, allowance: Allowance, depth: int = 1) -> list[Document]:
    """Every file in the archive and in those inside it, by name."""
    if depth > MAX_NESTING:
        raise LimitError(Problem(archive.name, f"is nested deeper than the limit of {MAX_NESTING} archives"))
    try:
        members = sorted(_members(archive, allowance), key=lambda member: member.name)
    except InputError:
        raise
    except _DAMAGE as error:
        message = f"is a damaged or encrypted archive ({printable(str(error))[:100]})"
        raise InputError(Problem(archive.name, message)) from None
    # A tar.gz is one archive.
    is_wrapper = archive.content.startswith(b"\x1f\x8b") and members[0].content[257:262] == b"ustar"
    inner = depth if is_wrapper and not members[0].content.startswith(b"\x1f\x8b") else depth + 1
    return [
        file
        for member in members
        for file in (unpack(member, allowance, inner) if is_archive(member.content) else [member])
    ]


def _members(archive: Document, allowance: Allowance) -> Iterator[Document]:
    def document(path: str, file: IO[bytes] | None) -> Iterator[Document]:
        content = allowance.take(archive.name, None if is_hidden(path) else file)
        if file is not None and not is_hidden(path):
            yield Document(f"{archive.name}/{printable(path)[-200:]}", content)

    stream = io.BytesIO(archive.content)
    if archive.content.startswith(b"\x1f\x8b"):
        with gzip.GzipFile(fileobj=stream) as unzipped:
            yield Document(archive.name.removesuffix(".gz"), allowance.take(archive.name, unzipped))
    elif archive.content.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(stream) as zipped:
            for entry in zipped.infolist():
                # Other methods unpack a whole block at once, whatever its size.
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError(
                        Problem(archive.name, "is not an ordinary zip; compress it with Deflate")
                    )
                with zipped.open(entry) as file:
                    yield from document(entry.filename, None if entry.filename.endswith("/") else file)
    else:
        with tarfile.open(fileobj=stream, mode="r:") as tarred:
            for member in tarred:
                yield from document(member.name, tarred.extractfile(member) if member.isfile() else None)
