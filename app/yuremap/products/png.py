"""A picture in flat colours as a PNG. Pillow tries filters on each row, for 25 times the time and no gain."""

import struct
from pathlib import Path

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_INCHES_A_METRE = 39.3701


def write_png(pixels: NDArray[np.uint8], path: Path, dpi: int) -> None:
    """`pixels` is by row, column and RGBA, from the top."""
    height, width, _ = pixels.shape
    # Each row starts with its filter, which is none.
    rows = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))
    chunks = {
        b"IHDR": struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0),
        b"pHYs": struct.pack(">2IB", *[round(dpi * _INCHES_A_METRE)] * 2, 1),
        b"IDAT": isal_zlib.compress(rows.data, 2),
        b"IEND": b"",
    }
    with path.open("wb") as file:
        file.write(_SIGNATURE)
        for name, data in chunks.items():
            check = isal_zlib.crc32(name + data)
            file.writelines((struct.pack(">I", len(data)), name, data, struct.pack(">I", check)))
