"""The files in a file, a folder or a zip, alike."""

import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from io import FileIO
from pathlib import Path, PurePosixPath
from typing import IO

from yuremap.model.errors import InputError, Problem

# What reading a damaged, encrypted or oddly compressed file can raise.
UNREADABLE = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)
Opener = Callable[[], IO[bytes]]


def members(path: Path) -> Iterator[tuple[str, Opener]]:
    """Each file's name and a way to open it, good until the next is taken. Nothing is extracted to disk."""
    if not path.exists():
        raise InputError(Problem(str(path), "there is no such file or folder"))
    for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
        name = file.relative_to(path.parent).as_posix()
        if file.is_dir() or (file != path and _hidden(file.relative_to(path).as_posix())):
            continue
        if file.suffix.lower() != ".zip":
            yield name, partial(FileIO, file)
            continue
        try:
            archive = zipfile.ZipFile(file)
        except UNREADABLE:
            yield name, _broken_zip
            continue
        with archive:
            for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
                if not entry.is_dir() and not _hidden(entry.filename):
                    yield f"{name}/{_name_in_zip(entry)}", partial(archive.open, entry)


def _hidden(name: str) -> bool:
    return any(part.startswith((".", "__MACOSX")) and part != ".." for part in PurePosixPath(name).parts)


def _name_in_zip(entry: zipfile.ZipInfo) -> str:
    """Japanese Windows writes names in cp932, which the zip format cannot declare."""
    try:
        return entry.filename if entry.flag_bits & 0x800 else entry.filename.encode("cp437").decode("cp932")
    except UnicodeError:
        return entry.filename


def _broken_zip() -> IO[bytes]:
    raise zipfile.BadZipFile("it is not a whole zip file")
