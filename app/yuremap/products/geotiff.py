"""The map as a Cloud Optimized GeoTIFF."""

import math
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import rasterio
import rasterio.shutil
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from rasterio.transform import Affine
from rasterio.vrt import WarpedVRT
from rasterio.windows import Window

from yuremap.model.errors import InputError, Problem
from yuremap.model.event import Event
from yuremap.products.metadata import flat_metadata
from yuremap.shaking.mapping import ShakingMap
from yuremap.shaking.report import Json
from yuremap.shaking.tiles import TILE_SIZE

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


def write_geotiff(shaking_map: ShakingMap, path: Path) -> Json:
    """Write the map and return its summary. The file appears whole, or not at all."""
    crs = shaking_map.shaking.request.options.crs
    with (
        TemporaryDirectory(prefix=".yuremap-", dir=path.parent) as scratch,
        rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES, COG_TMP_COMPRESSION="NONE"),
    ):
        plain, finished = Path(scratch, "plain.tif"), Path(scratch, "finished.tif")
        summary = _write_plain(shaking_map, plain)
        with ExitStack() as stack:
            source = stack.enter_context(rasterio.open(plain))
            if crs is not None and crs.upper() != "EPSG:4326":
                source = _reprojected(source, crs, stack, Path(scratch, "warped.vrt"))
            rasterio.shutil.copy(source, finished, **_COG_OPTIONS)
        finished.replace(path)
    return summary


def _write_plain(shaking_map: ShakingMap, path: Path) -> Json:
    """A COG puts its overviews first, so the tiles go to a plain file before GDAL rearranges them."""
    lattice, bands = shaking_map.lattice, shaking_map.shaking.bands
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        width=lattice.width,
        height=lattice.height,
        count=len(bands),
        dtype="float32",
        nodata=math.nan,
        crs="EPSG:4326",
        transform=Affine(*lattice.transform),
        tiled=True,
        blockxsize=TILE_SIZE,
        blockysize=TILE_SIZE,
        interleave="band",
        bigtiff="IF_SAFER",
    ) as raster:
        for tile in shaking_map.tiles():
            window = Window(tile.columns.start, tile.rows.start, len(tile.columns), len(tile.rows))
            raster.write(tile.bands, window=window)
        summary = shaking_map.summary()
        raster.descriptions, raster.units = tuple(bands), tuple(bands.values())
        raster.update_tags(**flat_metadata(summary))
    return summary


def _reprojected(
    source: rasterio.DatasetReader, crs: str, stack: ExitStack, path: Path
) -> rasterio.DatasetReader:
    """Nearest-neighbour, so that every value is one that the method gave."""
    with WarpedVRT(source, crs=crs.upper()) as warped:
        rasterio.shutil.copy(warped, path, driver="VRT")
    with rasterio.open(path, "r+") as view:
        view.descriptions, view.units = source.descriptions, source.units
        view.update_tags(**source.tags())
    return stack.enter_context(rasterio.open(path))
