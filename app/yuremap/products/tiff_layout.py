"""The bytes of a Cloud Optimized GeoTIFF: directories first, then tiles from the smallest overview up.

GDAL can make this layout only by copying a finished file, so it cannot compress while the map is
being computed. The tests hold the result to GDAL's reader and to rio-cogeo's validator.
"""

import struct
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import IO
from xml.sax.saxutils import escape, quoteattr

# GDAL reads this to know that it may fetch a tile in one request.
_PROMISES = (
    "LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\n"
    "BLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n "
)
_GHOST = f"GDAL_STRUCTURAL_METADATA_SIZE={len(_PROMISES):06} bytes\n{_PROMISES}".encode()
_TYPE_CODES = {"s": 2, "H": 3, "I": 4, "d": 12, "Q": 16}
# Version 1.1.0 with three keys: a geographic model, cells as areas, and EPSG:4326.
_GEO_KEYS = (1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, 4326)
_CLASSIC_LIMIT = 2**32 - 2**26

# A tag's struct format, and its values.
_Tags = dict[int, tuple[str, Sequence[float] | bytes]]


@dataclass(frozen=True)
class Level:
    """The full image or an overview, with the size of each compressed tile in row-major order."""

    width: int
    height: int
    tile_sizes: Sequence[int]


@dataclass(frozen=True)
class Description:
    """`bands` gives each band's unit by name. `transform` is in rasterio's order, in degrees."""

    tile_side: int
    bands: Mapping[str, str]
    transform: Sequence[float]
    tags: Mapping[str, str]


def write_cog(file: IO[bytes], about: Description, levels: Sequence[Level], tiles: Iterable[bytes]) -> None:
    """`levels` start with the full image. `tiles` start with those of the last level."""
    big = sum(sum(level.tile_sizes) for level in levels) > _CLASSIC_LIMIT
    # The header's length does not depend on the offsets in it.
    file.write(_header(about, levels, len(_header(about, levels, 0, big)), big))
    for tile in tiles:
        file.writelines((struct.pack("<I", len(tile)), tile, tile[-4:]))


def _header(about: Description, levels: Sequence[Level], data_start: int, big: bool) -> bytes:
    word = "Q" if big else "I"
    directories, position = list[_Tags](), data_start
    for index, level in reversed(list(enumerate(levels))):
        offsets = []
        for size in level.tile_sizes:
            offsets.append(position + 4)
            position += size + 8
        tags = _image_tags(about, level, is_overview=index > 0) | {
            324: (word, offsets),
            325: ("I", level.tile_sizes),
        }
        directories.insert(0, tags if index else tags | _map_tags(about))
    signature = b"II\x2b\x00\x08\x00\x00\x00" if big else b"II\x2a\x00"
    ghost = _GHOST + b"\0" * (len(_GHOST) % 2)
    header = signature + struct.pack(f"<{word}", len(signature) + struct.calcsize(word) + len(ghost)) + ghost
    for tags in directories:
        header += _directory(tags, len(header), word, is_last=tags is directories[-1])
    return header


def _directory(tags: _Tags, start: int, word: str, is_last: bool) -> bytes:
    """A directory, followed by the values that are too long for their entries."""
    width, count = struct.calcsize(word), struct.pack("<Q" if word == "Q" else "<H", len(tags))
    values_start = start + len(count) + len(tags) * (4 + 2 * width) + width
    entries, long_values = b"", b""
    for code, (form, values) in sorted(tags.items()):
        packed = values if isinstance(values, bytes) else struct.pack(f"<{len(values)}{form}", *values)
        entries += struct.pack(f"<HH{word}", code, _TYPE_CODES[form], len(values))
        if len(packed) <= width:
            entries += packed.ljust(width, b"\0")
        else:
            entries += struct.pack(f"<{word}", values_start + len(long_values))
            long_values += packed + b"\0" * (len(packed) % 2)
    following = 0 if is_last else values_start + len(long_values)
    return count + entries + struct.pack(f"<{word}", following) + long_values


def _image_tags(about: Description, level: Level, is_overview: bool) -> _Tags:
    count = len(about.bands)
    return {
        254: ("I", [is_overview]),  # NewSubfileType
        256: ("I", [level.width]),
        257: ("I", [level.height]),
        258: ("H", [32] * count),  # BitsPerSample
        259: ("H", [8]),  # Compression: DEFLATE
        262: ("H", [1]),  # PhotometricInterpretation: black is zero
        277: ("H", [count]),  # SamplesPerPixel
        284: ("H", [1]),  # PlanarConfiguration: by pixel
        317: ("H", [3]),  # Predictor: floating point
        322: ("H", [about.tile_side]),
        323: ("H", [about.tile_side]),
        338: ("H", [0] * (count - 1)),  # ExtraSamples: unspecified
        339: ("H", [3] * count),  # SampleFormat: float
        42113: ("s", b"nan\0"),  # GDAL_NODATA
    }


def _map_tags(about: Description) -> _Tags:
    step_x, _, west, _, step_y, north = about.transform
    # GDAL unescapes a value twice.
    items = [
        f"<Item name={quoteattr(name)}>{escape(escape(text))}</Item>" for name, text in about.tags.items()
    ]
    for band, (name, unit) in enumerate(about.bands.items()):
        for role, text in (("description", name), ("unittype", unit)):
            items.append(f'<Item name="{role.upper()}" sample="{band}" role="{role}">{text}</Item>')
    return {
        33550: ("d", [step_x, -step_y, 0]),  # ModelPixelScale
        33922: ("d", [0, 0, 0, west, north, 0]),  # ModelTiepoint
        34735: ("H", _GEO_KEYS),
        42112: ("s", f"<GDALMetadata>{''.join(items)}</GDALMetadata>\0".encode(errors="replace")),
    }
