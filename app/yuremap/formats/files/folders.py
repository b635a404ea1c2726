"""Files on disk: one read whole within a limit, or all under a path, each as a stream."""

from collections.abc import Iterator
from functools import partial
from io import BytesIO, FileIO
from pathlib import Path
from typing import IO

from yuremap.formats.files.archives import DAMAGE, Allowance, Opener, entries, is_hidden, unpack
from yuremap.formats.files.document import Document
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.text import printable

ARCHIVE_SUFFIXES = (".zip", ".tar", ".tgz", ".gz")
# An archive inside another is unpacked in memory.
_INNER_BYTES = 64 * 2**20


def load(path: Path, max_bytes: int) -> Document:
    name = printable(path.name)
    try:
        with path.open("rb") as file:
            content = file.read(max_bytes + 1)
    except OSError as error:
        raise _unreadable(path, error) from None
    if len(content) > max_bytes:
        raise LimitError(Problem(name, f"is larger than the limit of {max_bytes:,} bytes"))
    return Document(name, content)


def paths_in(folder: Path, *, deep: bool = False) -> list[Path]:
    """A folder's files and subfolders in order, or with `deep` every file under it. None is hidden."""
    try:
        found = [path for path in folder.rglob("*") if not path.is_dir()] if deep else list(folder.iterdir())
    except OSError as error:
        raise _unreadable(folder, error) from None
    return sorted(path for path in found if not is_hidden(path.relative_to(folder).as_posix()))


def _unreadable(path: Path, error: OSError) -> InputError:
    return InputError(Problem(printable(str(path)), f"cannot be read: {error.strerror}"))


def walk(path: Path) -> Iterator[tuple[str, Opener]]:
    """Each file in a file, a folder or an archive: its name, and a way to open it until the next is taken.

    A damaged archive fails only when it is opened, so that it need cost no other file.
    """
    if not path.exists():
        raise InputError(Problem(str(path), "there is no such file or folder"))
    for file in paths_in(path, deep=True) if path.is_dir() else [path]:
        name = file.relative_to(path.parent).as_posix()
        if not name.lower().endswith(ARCHIVE_SUFFIXES):
            yield name, partial(FileIO, file)
            continue
        try:
            with file.open("rb") as stream:
                for inner, opener in entries(name, stream):
                    yield from _member(inner, opener) if opener else ()
        except DAMAGE:
            yield name, partial(_fail, OSError(f"it is not a whole {file.suffix[1:].lower()} file"))


def _member(name: str, opener: Opener) -> Iterator[tuple[str, Opener]]:
    if not name.lower().endswith(ARCHIVE_SUFFIXES):
        yield name, opener
        return
    try:
        allowance = Allowance(_INNER_BYTES)
        with opener() as file:
            archive = Document(name, allowance.take(name, file))
        for member in unpack(archive, allowance, depth=2):
            yield member.name, partial(BytesIO, member.content)
    except DAMAGE as error:
        yield name, partial(_fail, error)


def _fail(error: Exception) -> IO[bytes]:
    raise error
