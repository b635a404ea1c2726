"""Web Mercator tiles of the land and of its shore, which place the shaking with no network."""

import io
from functools import lru_cache

import numpy as np
from PIL import Image

from yuremap.geography.coast import open_coast
from yuremap.model.arrays import Floats, Mask
from yuremap.products.colours import LAND_COLOUR, SHORE_COLOUR
from yuremap.products.web_tiles import PIXELS, tile_degrees

# Twice as fine as it is shown, which smooths the line and suits a phone's screen.
_SAMPLES = 2 * PIXELS


@lru_cache(maxsize=2048)
def base_tiles(z: int, x: int, y: int) -> dict[str, bytes]:
    """The PNGs `land` and `shore`."""
    # A sample beyond each side lets the shore run on into the next tile.
    lon, lat = tile_degrees(z, x, y, (np.arange(-1, _SAMPLES + 1) + 0.5) / _SAMPLES)
    land = drawn_as_land(lon, lat)
    inner = land[1:-1, 1:-1]
    beside = (land[:-2, 1:-1], land[2:, 1:-1], land[1:-1, :-2], land[1:-1, 2:])
    shore = np.logical_or.reduce([inner != other for other in beside])
    return {"land": _png(inner, LAND_COLOUR, 255), "shore": _png(shore, SHORE_COLOUR, 200)}


def drawn_as_land(lon: Floats, lat: Floats) -> Mask:
    """A row for each latitude. With no coast installed, nothing is drawn as sea."""
    coast = open_coast()
    return coast.is_land(lon[None, :], lat[:, None]) if coast else np.ones((len(lat), len(lon)), dtype=bool)


def _png(samples: Mask, colour: str, opacity: int) -> bytes:
    image, file = Image.fromarray(samples.astype(np.uint8)), io.BytesIO()
    image.putpalette(bytes.fromhex(colour[1:]) * 2)
    image.save(file, "PNG", transparency=bytes([0, opacity]), compress_level=3)
    return file.getvalue()
