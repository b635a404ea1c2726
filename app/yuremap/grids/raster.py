"""One raster in any CRS, sampled at longitudes and latitudes without reading all of it."""

import math
import threading
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from pyproj import CRS, Transformer
from rasterio.enums import MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.warp import transform_bounds
from rasterio.windows import Window

from yuremap.grids.identity import file_identity
from yuremap.model.arrays import Floats, Integers, Mask
from yuremap.model.errors import GridError
from yuremap.model.frame import KM_PER_DEGREE

_LARGEST_WINDOW = 4_000_000
# A point on the line between two cells goes to the same side whatever the rounding.
_NUDGE = 1e-6


def open_dataset(path: Path, driver: str | None) -> Any:
    """A rasterio dataset, whether or not it has a position. With no driver, any format that GDAL reads."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            return rasterio.open(path, driver=driver)
    except RasterioError:
        raise GridError(f"{path.name} is not a readable {'GeoTIFF' if driver else 'raster'}") from None


class Raster:
    """A GeoTIFF, or another driver's raster. Threads may share it."""

    def __init__(self, path: Path, driver: str | None = "GTiff") -> None:
        self.name = path.stem
        self._dataset = open_dataset(path, driver)
        if not self._dataset.crs or self._dataset.transform.is_identity or not self._dataset.count:
            self.close()
            raise GridError(f"{path.name} has no coordinate system or position")
        self.bands: int = self._dataset.count
        self._lock = threading.Lock()
        self.tags: dict[str, str] = self._dataset.tags()
        self.identity = self.tags.get("identity") or file_identity(path)
        self._to_pixel = tuple(~self._dataset.transform)[:6]
        self._transformer: Transformer | None = None
        crs = self._dataset.crs
        self._geographic = bool(crs.is_geographic)
        if crs.to_epsg() != 4326:
            self._transformer = _transformer_unless_identity(CRS.from_wkt(crs.to_wkt()), self._centre)

    @property
    def _centre(self) -> tuple[float, float]:
        left, bottom, right, top = self._dataset.bounds
        return (left + right) / 2, (bottom + top) / 2

    @property
    def cell_m(self) -> float:
        """The side of a square with a cell's area."""
        area = abs(self._dataset.transform.determinant)
        if self._geographic:
            return math.sqrt(area * abs(math.cos(math.radians(self._centre[1])))) * KM_PER_DEGREE * 1000
        return math.sqrt(area) * float(self._dataset.crs.units_factor[1])

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north in degrees."""
        west, south, east, north = transform_bounds(self._dataset.crs, "EPSG:4326", *self._dataset.bounds)
        return west, min(south, north), east + 360 * (east < west), max(south, north)

    def close(self) -> None:
        self._dataset.close()

    def sample(self, lon: Floats, lat: Floats, band: int = 1) -> tuple[Floats, Mask]:
        """The value of the cell under each point, NaN for no data, and which points the raster covers."""
        row, column = self._pixels(lon, lat)
        good_row = (row >= 0) & (row < self._dataset.height)
        good_column = (column >= 0) & (column < self._dataset.width)
        covered = good_row & good_column
        values = np.full(covered.shape, np.nan, dtype=np.float32)
        if not covered.any():
            return values, covered
        if covered.ndim == 2 and row.shape[1] == column.shape[0] == 1:
            rows, columns = row[good_row].astype(int), column[good_column].astype(int)
            if (np.ptp(rows) + 1) * (np.ptp(columns) + 1) <= _LARGEST_WINDOW:
                block = self._read(rows, columns, band)
                block = block.take(rows - rows.min(), axis=0).take(columns - columns.min(), axis=1)
                if block.shape == covered.shape:
                    return block, covered
                values[covered] = block.ravel()
                return values, covered
        rows, columns = (
            np.broadcast_to(index, covered.shape)[covered].astype(int) for index in (row, column)
        )
        values[covered] = self._gather(rows, columns, band)
        return values, covered

    def pixel_centres(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """The longitude and latitude of the centre of the cell under each of these scattered points."""
        row, column = self._pixels(lon, lat)
        a, b, c, d, e, f = tuple(self._dataset.transform)[:6]
        x, y = a * (column + 0.5) + b * (row + 0.5) + c, d * (column + 0.5) + e * (row + 0.5) + f
        if self._transformer is not None:
            x, y = map(np.array, self._transformer.transform(x.tolist(), y.tolist(), direction="INVERSE"))
        return x, y

    def _pixels(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        x, y = lon, lat
        if self._transformer is not None:
            # The extra point keeps pyproj from taking a single point for a scalar.
            spread = np.broadcast_arrays(lon, lat)
            moved = self._transformer.transform(np.append(spread[0], 0.0), np.append(spread[1], 0.0))
            x, y = (np.nan_to_num(array[:-1], posinf=1e30).reshape(spread[0].shape) for array in moved)
        if self._geographic:
            west = min(self._dataset.bounds.left, self._dataset.bounds.right) - 1e-9
            x = (x - west) % 360 + west
        a, b, c, d, e, f = self._to_pixel
        row, column = (e * y + f, a * x + c) if b == d == 0 else (d * x + e * y + f, a * x + b * y + c)
        return np.floor(row - math.copysign(_NUDGE, -e)), np.floor(column + _NUDGE)

    def _gather(self, rows: Integers, columns: Integers, band: int) -> Floats:
        height, width = np.ptp(rows) + 1, np.ptp(columns) + 1
        if height * width <= min(_LARGEST_WINDOW, 65_536 * len(rows)):
            return self._read(rows, columns, band, (rows - rows.min(), columns - columns.min()))
        longer = rows if height > width else columns
        first = longer <= (longer.min() + longer.max()) // 2
        values = np.empty(len(rows), dtype=np.float32)
        for half in (first, ~first):
            values[half] = self._gather(rows[half], columns[half], band)
        return values

    def _read(self, rows: Integers, columns: Integers, band: int, picked: Any = ...) -> Floats:
        """The window around these rows and columns, or the cells that are `picked` from it."""
        window = Window(columns.min(), rows.min(), np.ptp(columns) + 1, np.ptp(rows) + 1)
        try:
            with self._lock:
                scale, offset = self._dataset.scales[band - 1], self._dataset.offsets[band - 1]
                values: Floats = self._dataset.read(band, window=window, out_dtype="float32")[picked]
                if (mark := self._plain_mark(band)) is None:
                    values[self._dataset.read_masks(band, window=window)[picked] == 0] = np.nan
                elif not math.isnan(mark):
                    np.copyto(values, np.nan, where=values == mark)
        except RasterioError:
            raise GridError(f"the grid {self.name} is damaged: part of it cannot be read") from None
        return values if (scale, offset) == (1, 0) else values * scale + offset

    def _plain_mark(self, band: int) -> float | None:
        """The value that marks no data, if float32 holds it exactly. That spares the slow mask."""
        flags, nodata = self._dataset.mask_flag_enums[band - 1], self._dataset.nodatavals[band - 1]
        if flags == [MaskFlags.all_valid]:
            return math.nan
        if flags != [MaskFlags.nodata]:
            return None
        is_short = self._dataset.dtypes[band - 1] in ("uint8", "int16", "uint16")
        return float(nodata) if math.isnan(nodata) or (is_short and float(nodata).is_integer()) else None


def _transformer_unless_identity(crs: CRS, centre: tuple[float, float]) -> Transformer | None:
    """JGD2000 and JGD2011 degrees need no conversion, and keep the fast path."""
    transformer = Transformer.from_crs(4326, crs, always_xy=True)
    same = crs.is_geographic and np.allclose(transformer.transform(*centre), centre, rtol=0, atol=1e-7)
    return None if same else transformer
