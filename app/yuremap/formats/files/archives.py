"""The files in zip, tar and gzip archives. Nothing is ever extracted to disk."""

import gzip
import io
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import PurePosixPath
from typing import IO, cast

from yuremap.formats.files.document import Document
from yuremap.formats.tables.workbook import is_workbook
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.text import printable

MAX_FILES = 20_000
MAX_NESTING = 3
# Unpacked, an input may be this many times YUREMAP_MAX_BYTES.
EXPANSION = 4
# What reading a damaged, encrypted or oddly compressed file can raise.
DAMAGE = (
    zipfile.BadZipFile, tarfile.TarError, zlib.error,
    OSError, EOFError, RuntimeError, ValueError, OverflowError,
)  # fmt: skip

Opener = Callable[[], IO[bytes]]


class Allowance:
    """What one request may still take out of its archives."""

    def __init__(self, max_bytes: int) -> None:
        self._limit = self._bytes = max_bytes * EXPANSION
        self._files = MAX_FILES

    def take(self, name: str, file: IO[bytes] | None) -> bytes:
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
    except DAMAGE as error:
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
    for name, opener in entries(archive.name, io.BytesIO(archive.content), deflate_only=True):
        if opener is None:
            allowance.take(archive.name, None)
            continue
        with opener() as file:
            yield Document(name, allowance.take(archive.name, file))


def entries(
    name: str, stream: IO[bytes], *, deflate_only: bool = False
) -> Iterator[tuple[str, Opener | None]]:
    """Each entry of one archive, and a way to open it. A folder or a hidden file has none."""

    def entry(path: str, opener: Opener, is_file: bool) -> tuple[str, Opener | None]:
        return f"{name}/{printable(path)[-200:]}", opener if is_file and not is_hidden(path) else None

    def unzipped() -> IO[bytes]:
        stream.seek(0)
        return cast(IO[bytes], gzip.GzipFile(fileobj=stream))

    head = stream.read(262)
    stream.seek(0)
    if head.startswith(b"\x1f\x8b"):
        yield re.sub(r"(?i)\.tgz$", ".tar", re.sub(r"(?i)\.gz$", "", name)), unzipped
    elif head[257:] == b"ustar" and not head.startswith(b"PK\x03\x04"):
        with tarfile.open(fileobj=stream, mode="r:") as tarred:
            for member in tarred:
                yield entry(member.name, cast(Opener, partial(tarred.extractfile, member)), member.isfile())
    else:
        with zipfile.ZipFile(stream) as zipped:
            for info in sorted(zipped.infolist(), key=lambda info: info.filename):
                # Other methods unpack a whole block at once, whatever its size.
                if deflate_only and info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError(Problem(name, "is not an ordinary zip; compress it with Deflate"))
                yield entry(_name_in_zip(info), partial(zipped.open, info), not info.filename.endswith("/"))


def _name_in_zip(info: zipfile.ZipInfo) -> str:
    """Japanese Windows writes names in cp932, which the zip format cannot declare."""
    try:
        return info.filename if info.flag_bits & 0x800 else info.filename.encode("cp437").decode("cp932")
    except UnicodeError:
        return info.filename
