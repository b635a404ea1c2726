"""The identity of a file that records none of its own."""

import hashlib
from functools import lru_cache
from pathlib import Path

from yuremap.formats.files.stamp import file_stamp

DIGITS = 16
_PIECE, _PIECES = 2**16, 256


def file_identity(path: Path) -> str:
    """A checksum of the whole file up to 16 MiB, else of its size and 256 pieces spread over it."""
    return _checksum(path, path.stat().st_size, file_stamp(path))


@lru_cache(maxsize=256)
def _checksum(path: Path, size: int, _version: tuple[int, ...]) -> str:
    digest = hashlib.sha256(str(size).encode())
    with path.open("rb") as file:
        if size <= _PIECE * _PIECES:
            digest.update(file.read())
        else:
            for piece in range(_PIECES):
                file.seek((size - _PIECE) * piece // (_PIECES - 1))
                digest.update(file.read(_PIECE))
    return f"file-{digest.hexdigest()[:DIGITS]}"
