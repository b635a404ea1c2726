"""Whether each grid can be read to its last cell. A map reads only a window, and may miss damage."""

import hashlib
from contextlib import closing, suppress
from functools import lru_cache
from pathlib import Path

from rasterio.errors import RasterioError
from rasterio.windows import Window

from yuremap.formats.files.stamp import file_stamp
from yuremap.grids.folder import grid_paths
from yuremap.grids.identity import file_identity
from yuremap.grids.raster import Raster, open_dataset
from yuremap.model.errors import GridError
from yuremap.model.fields import PLAUSIBLE_AVS30
from yuremap.model.text import printable

BASIN = "d1400"
_ROWS, _COLUMNS = 512, 8192


def all_grids(folder: Path) -> dict[str, Path]:
    """The grids of AVS30 by name, and those of D1400 as `d1400/NAME`."""
    return grid_paths(folder) | {f"{BASIN}/{n}": path for n, path in grid_paths(folder / BASIN).items()}


def grids_stamp(folder: Path) -> str:
    """Changes when a grid is added, removed or replaced, and is the same on machines with the same grids."""
    digest = hashlib.sha256()
    for name, path in all_grids(folder).items():
        with suppress(OSError):
            digest.update(f"{name!r}{file_identity(path)}".encode())
    return digest.hexdigest()


def damage_of(path: Path) -> str | None:
    """What is wrong with the grid. It is read once for as long as the file stays the same."""
    try:
        stamp = file_stamp(path)
    except OSError as error:
        return printable(f"{path.name} cannot be read: {error.strerror}")
    damage = _damage(path, stamp)
    return damage and printable(damage)


@lru_cache(maxsize=1024)
def _damage(path: Path, _version: tuple[int, ...]) -> str | None:
    low, high = PLAUSIBLE_AVS30
    try:
        Raster(path).close()
        with closing(open_dataset(path, "GTiff")) as dataset:
            height, width = dataset.shape
        for row in range(0, height, _ROWS):
            # Closing the file empties GDAL's cache of it.
            with closing(open_dataset(path, "GTiff")) as dataset:
                for column in range(0, width, _COLUMNS):
                    window = Window(column, row, min(_COLUMNS, width - column), min(_ROWS, height - row))
                    stored = dataset.read(window=window, out_dtype="float32")[0]
                    values = stored * dataset.scales[0] + dataset.offsets[0]
                    odd = (values > 0) & ((values < low) | (values > high))
                    if path.parent.name == BASIN or not odd.any():
                        continue
                    if len(wrong := values[odd & (dataset.read_masks(1, window=window) > 0)]):
                        return f"{path.name} holds {wrong[0]:g}, which is not an AVS30 in m/s"
    except GridError as error:
        return str(error)
    except RasterioError:
        return f"{path.name} is damaged: part of it cannot be read"
    return None
