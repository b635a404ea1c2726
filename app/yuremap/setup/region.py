"""`yuremap setup region`: a window of USGS's global Vs30, read by ranges from a file too large to fetch."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import RasterioError
from rasterio.transform import Affine

from yuremap.grids.build import Written
from yuremap.grids.importing import USGS_CREDIT, USGS_WATER, ImportOptions, import_grid, window_of
from yuremap.grids.tags import GridTags
from yuremap.model.arrays import Floats
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.layer import Bounds
from yuremap.settings import Settings
from yuremap.setup.download import Downloader, DownloadError

# Water, ice, glacier and lake.
_NOT_GROUND = (600, 601, 602, 603)
_MOST_CELLS = 50_000_000
_SETTING = "YUREMAP_USGS_VS30_URL"
_GDAL = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_HTTP_TIMEOUT": 120,
    "GDAL_HTTP_CONNECTTIMEOUT": 30,
}


def region_name(bbox: Bounds) -> str:
    """
    >>> region_name((172, -44.5, 173.5, -43))
    'usgs-172E-44.5S-173.5E-43S'
    """
    sides = ("EW", "NS") * 2
    return "-".join(["usgs", *(f"{abs(edge):g}{s[edge < 0]}" for edge, s in zip(bbox, sides, strict=True))])


def install_region(bbox: Bounds, name: str, settings: Settings, downloader: Downloader) -> Written:
    address = settings.usgs_vs30_url
    try:
        if not downloader.first_bytes(address).startswith((b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+")):
            raise DownloadError("the answer is not a GeoTIFF")
        values, transform = downloader.retried(lambda: _read(address, bbox), RasterioError)
    except DownloadError as error:
        raise DownloadError(f"USGS's Vs30: {error} (its address is {_SETTING})") from None
    values[np.isin(values, _NOT_GROUND)] = USGS_WATER
    with TemporaryDirectory(prefix="yuremap-") as scratch:
        path, (height, width) = Path(scratch, "vs30_mosaic_window.tif"), values.shape
        profile = {"count": 1, "dtype": "float32", "crs": "EPSG:4326", "transform": transform}
        with rasterio.open(path, "w", driver="GTiff", width=width, height=height, **profile) as window:
            window.write(values, 1)
        options = ImportOptions(water=USGS_WATER)
        return import_grid(path, options, GridTags(USGS_CREDIT), settings.grids_dir, name)


def _read(address: str, bbox: Bounds) -> tuple[Floats, Affine]:
    west, south, east, north = bbox
    if west >= 180:
        west, east = west - 360, east - 360
    # A box across the antimeridian is two windows, one at each side of the file.
    boxes = [(west, south, min(east, 180), north), *([(-180, south, east - 360, north)] * (east > 180))]
    # With no cache, a try after a broken one does not meet the broken bytes again.
    path = f"/vsicurl/{address}"
    with rasterio.Env(CPL_VSIL_CURL_NON_CACHED=path, **_GDAL), rasterio.open(path, driver="GTiff") as raster:
        if not raster.crs or not raster.crs.is_geographic:
            raise DownloadError("the answer is a GeoTIFF that is not in degrees")
        try:
            windows: list[Any] = [window_of(raster, "EPSG:4326", box) for box in boxes]
        except InputError:
            extent = ",".join(f"{edge:g}" for edge in raster.bounds)
            raise InputError(Problem("--bbox", f"is outside USGS's map, which covers {extent}")) from None
        if (cells := sum(window.width * window.height for window in windows)) > _MOST_CELLS:
            raise LimitError(Problem("--bbox", f"has {cells:,} cells, and the limit is {_MOST_CELLS:,}"))
        pieces = [raster.read(1, window=w, masked=True, out_dtype="float32").filled(np.nan) for w in windows]
        values = np.hstack(pieces) * np.float32(raster.scales[0]) + np.float32(raster.offsets[0])
        return values, raster.window_transform(windows[0])
