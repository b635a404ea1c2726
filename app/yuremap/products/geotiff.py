"""The map as a Cloud Optimized GeoTIFF."""

from pathlib import Path
from tempfile import SpooledTemporaryFile, TemporaryDirectory

from yuremap.products.metadata import flat_metadata
from yuremap.products.pyramid import Pyramid
from yuremap.products.reprojection import check_crs, reproject
from yuremap.products.tiff_layout import Description, write_cog
from yuremap.shaking.mapping import ShakingMap
from yuremap.shaking.report import Json
from yuremap.shaking.tiles import TILE_SIZE

_SPOOL_IN_MEMORY = 32 * 2**20


def write_geotiff(shaking_map: ShakingMap, path: Path) -> Json:
    """Write the map and return its summary. The file appears whole, or not at all."""
    lattice, request = shaking_map.lattice, shaking_map.shaking.request
    crs = request.options.crs
    check_crs(crs, request.event)
    with (
        TemporaryDirectory(prefix=".yuremap-", dir=path.parent) as scratch,
        SpooledTemporaryFile(_SPOOL_IN_MEMORY, dir=scratch) as spool,
    ):
        pyramid = Pyramid(lattice.width, lattice.height, TILE_SIZE, spool)
        for tile in shaking_map.tiles():
            pyramid.add(tile.rows.start // TILE_SIZE, tile.columns.start // TILE_SIZE, tile.bands)
        summary, finished = shaking_map.summary(), Path(scratch, "degrees.tif")
        about = Description(TILE_SIZE, shaking_map.shaking.bands, lattice.transform, flat_metadata(summary))
        with finished.open("wb") as file:
            write_cog(file, about, pyramid.levels, pyramid.tiles())
        if crs is not None and crs.upper() != "EPSG:4326":
            reproject(finished, crs, finished := Path(scratch, "projected.tif"))
        finished.replace(path)
    return summary
