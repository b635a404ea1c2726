"""Writes a grid under a hidden name, reads it back, and only then puts it in place."""

import hashlib
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import RasterioError
from rasterio.transform import Affine
from rasterio.windows import Window

from yuremap.grids.folder import grid_paths
from yuremap.grids.identity import DIGITS
from yuremap.grids.tags import GridTags
from yuremap.model.arrays import Floats
from yuremap.model.errors import GridError, InputError, Problem
from yuremap.model.lattice import Lattice
from yuremap.model.text import quoted

# A block's first row and column, and its bands.
Block = tuple[int, int, Floats]
_BANDS = ("avs30", "borehole_share")
_CACHE_BYTES = 64 * 2**20


@dataclass(frozen=True)
class Shape:
    crs: Any
    transform: tuple[float, ...]
    width: int
    height: int
    bands: int = 1

    @classmethod
    def of(cls, lattice: Lattice, bands: int = 1) -> "Shape":
        return cls("EPSG:4326", lattice.transform, lattice.width, lattice.height, bands)


def check_name(name: str) -> None:
    if not re.fullmatch(r"\w[\w.-]{0,59}", name) or name.lower().endswith((".tif", ".tiff")):
        message = "must be up to 60 letters, digits, dots, dashes and underscores, with no .tif"
        raise InputError(Problem("--name", message, quoted(name)))


def report_path(grid: Path) -> Path:
    return grid.with_suffix(".logs.csv")


class GridWriter:
    """A grid in the making. Until `publish`, a grid of the same name stays as it is."""

    def __init__(self, folder: Path, name: str) -> None:
        check_name(name)
        folder.mkdir(parents=True, exist_ok=True)
        self._path = folder / f"{name}.tif"
        self._scratch = TemporaryDirectory(prefix=".yuremap-", dir=folder)
        self._draft = Path(self._scratch.name, "grid.tif")
        self._windows: list[Any] = []
        self._digest = hashlib.sha256()
        self._placing = b""
        self.cells = 0

    def close(self) -> None:
        self._scratch.cleanup()

    def write(self, shape: Shape, blocks: Iterable[Block]) -> None:
        """Blocks with no data take no room. `cells` counts those that have data."""
        profile = {"width": shape.width, "height": shape.height, "count": shape.bands, "crs": shape.crs}
        profile |= {"transform": Affine(*shape.transform), "dtype": "float32", "nodata": np.nan}
        profile |= {
            "tiled": True,
            "compress": "deflate",
            "zlevel": 3,
            "sparse_ok": True,
            "interleave": "band",
        }
        self._placing = f"{shape.crs}{shape.transform}".encode()
        try:
            with (
                rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES),
                rasterio.open(self._draft, "w", driver="GTiff", bigtiff="if_safer", **profile) as raster,
            ):
                raster.descriptions = _BANDS[: shape.bands]
                raster.set_band_unit(1, "m/s")
                for row, column, bands in blocks:
                    if count := int(np.isfinite(bands[0]).sum()):
                        window = Window(column, row, bands.shape[2], bands.shape[1])
                        raster.write(bands.astype(np.float32), window=window)
                        self._digest.update(_canonical(window, bands))
                        self._windows.append(window)
                        self.cells += count
        except RasterioError as error:
            raise GridError(f"{self._path.name} could not be written: {error}") from None

    def publish(self, record: GridTags) -> Path:
        if not self.cells:
            raise InputError(Problem(self._path.stem, "would have no cell with data, so it was not written"))
        identity = hashlib.sha256(self._placing + self._digest.digest()).hexdigest()[:DIGITS]
        # GDAL does not report a disk that fills up as a file is closed.
        found = hashlib.sha256()
        try:
            with rasterio.open(self._draft, "r+") as raster:
                raster.update_tags(identity=identity, **record.tags())
            with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES), rasterio.open(self._draft) as raster:
                for window in self._windows:
                    found.update(_canonical(window, raster.read(window=window)))
                whole = found.digest() == self._digest.digest() and raster.tags().get("identity") == identity
        except RasterioError:
            whole = False
        if not whole:
            raise GridError(f"{self._path.name} could not be written whole; is the disk full?")
        with self._draft.open("r+b") as file:
            os.fsync(file.fileno())
        # The old grid may be NAME.tiff, which would hide the new one.
        target = grid_paths(self._path.parent).get(self._path.stem, self._path)
        self._draft.replace(target)
        for stale in (report_path(target), target.with_name(f"{target.name}.aux.xml")):
            stale.unlink(missing_ok=True)
        return target


def _canonical(window: Any, bands: Floats) -> bytes:
    values = np.where(np.isnan(bands), -1, bands).astype("<f4")
    return f"{window.row_off},{window.col_off}".encode() + values.tobytes()
