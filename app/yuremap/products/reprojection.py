"""The `crs` option: a finished GeoTIFF, warped by GDAL."""

import math
from pathlib import Path

import rasterio
import rasterio.shutil
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from rasterio.vrt import WarpedVRT

from yuremap.model.errors import InputError, Problem
from yuremap.model.event import Event

# GDAL's own default is a share of the machine's memory, which a large map would fill.
_CACHE_BYTES = 64 * 2**20
_COG_OPTIONS = {
    "driver": "COG",
    "blocksize": 512,
    "compress": "DEFLATE",
    "level": 1,
    "predictor": "YES",
    "overview_resampling": "NEAREST",
    "num_threads": "ALL_CPUS",
    "bigtiff": "IF_SAFER",
}
_AREA_MARGIN_DEGREES = 15.0


def check_crs(code: str | None, event: Event) -> None:
    """Refuse a CRS that does not exist, or that is meant for another part of the world."""
    if code is None:
        return
    try:
        crs = CRS.from_user_input(code)
        position = Transformer.from_crs(4326, crs, always_xy=True).transform(event.lon, event.lat)
    except ProjError:
        raise InputError(Problem("options.crs", "is not a known coordinate system", code)) from None
    if not (crs.is_projected or crs.is_geographic):
        raise InputError(Problem("options.crs", "is not a coordinate system for maps", code))
    west, south, east, north = crs.area_of_use.bounds if crs.area_of_use else (-180, -90, 180, 90)
    margin = _AREA_MARGIN_DEGREES
    span = east - west if east > west else east + 360 - west
    inside = (event.lon - west + margin) % 360 <= span + 2 * margin
    if not (inside and south - margin <= event.lat <= north + margin and math.isfinite(sum(position))):
        raise InputError(Problem("options.crs", f"{crs.name} is not meant for the epicentre's region", code))


def reproject(source: Path, crs: str, path: Path) -> None:
    """By nearest neighbour, so that every value is one that the method gave."""
    view_path = path.with_suffix(".vrt")
    with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES), rasterio.open(source) as original:
        with WarpedVRT(original, crs=crs.upper()) as warped:
            rasterio.shutil.copy(warped, view_path, driver="VRT")
        with rasterio.open(view_path, "r+") as view:
            view.descriptions, view.units = original.descriptions, original.units
            view.update_tags(**original.tags())
        rasterio.shutil.copy(view_path, path, **_COG_OPTIONS)
    view_path.unlink()
