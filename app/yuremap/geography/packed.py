"""The form of installed data: named arrays in one compressed file, with a format number and checksums."""

import io
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from yuremap.model.errors import YuremapError

_FORMAT = 1


class DamagedDataError(YuremapError):
    """An installed file cannot be read."""


def pack(shapes: Sequence[Any], **arrays: Any) -> bytes:
    encoded, file = [shape.wkb for shape in shapes], io.BytesIO()
    wkb, sizes = np.frombuffer(b"".join(encoded), np.uint8), np.array([len(each) for each in encoded], int)
    np.savez_compressed(file, format=_FORMAT, wkb=wkb, sizes=sizes, **arrays)
    return file.getvalue()


def unpack(path: Path, *names: str) -> tuple[list[Any], dict[str, Any]]:
    """The shapes, and the named arrays. The others are not read."""
    try:
        with path.open("rb") as file, np.load(file) as stored:
            if stored["format"] != _FORMAT:
                raise DamagedDataError(f"{path.name} is from a later release; run `yuremap doctor`")
            wkb = io.BytesIO(stored["wkb"].tobytes())
            shapes = [shapely.from_wkb(wkb.read(size)) for size in stored["sizes"].tolist()]
            return shapes, {name: stored[name] for name in names}
    except (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        raise DamagedDataError(f"{path.name} is damaged or unreadable; run `yuremap doctor`") from None
