"""Makes the soil that comes with Yuremap: `python scripts/make_builtin_soil.py elevation-1km.csv`.

The table has the mean elevation of each 1 km mesh of Japan, in the columns `mesh` and `elevation`.
"""

import hashlib
import sys
from pathlib import Path

import numpy as np
import rasterio
from rasterio.transform import Affine
from scipy.ndimage import distance_transform_edt

from yuremap.formats.ground.mesh_csv import read_mesh_table
from yuremap.geography.coast import open_coast
from yuremap.grids.folder import BUILTIN_SOIL
from yuremap.grids.identity import DIGITS
from yuremap.grids.tags import TERRAIN, GridTags
from yuremap.ground import terrain
from yuremap.ground.soil import COAST_REACH_KM
from yuremap.model.layer import centres, padded

CREDIT = "Soil estimated by Yuremap from ArcClimate's elevations, fitted to NIED's J-SHIS"
# Land this many cells from the table's is Japan's too: lakes, airports and islands made since its survey.
LAND_REACH = 15
# In log10. Steps of 2 % are far within the estimate's error, and halve the file.
STEP = 0.01


def relief_of(path):
    """The lattice, and the elevation and slope of each cell. One that the table lacks is like the nearest."""
    table = read_mesh_table(path, "elevation").table
    lattice, height, tangent = terrain.relief(table, padded(table.lattice, LAND_REACH), 1000)
    away, nearest = distance_transform_edt(np.isnan(height), return_indices=True)
    land = (away == 0) | ((away <= LAND_REACH) & open_coast().has_land(*centres(lattice), 1000))
    # Ports, and stations whose rounded position is in the sea, take the shore's ground.
    kept = distance_transform_edt(~land) <= COAST_REACH_KM + 1
    return lattice, *(np.where(kept, values[*nearest], np.nan) for values in (height, tangent))


def main(path):
    lattice, height, tangent = relief_of(path)
    level = np.log10(terrain.avs30_in_japan(height, tangent))
    avs30 = np.nan_to_num(10 ** (np.round(level / STEP) * STEP)).round().astype("<u2")
    profile = {"width": lattice.width, "height": lattice.height, "transform": Affine(*lattice.transform)}
    profile |= {"count": 1, "crs": "EPSG:4326", "dtype": "uint16", "nodata": 0}
    with rasterio.open(BUILTIN_SOIL, "w", tiled=True, compress="deflate", zlevel=9, **profile) as raster:
        raster.write(avs30, 1)
        identity = hashlib.sha256(avs30.tobytes()).hexdigest()[:DIGITS]
        raster.update_tags(identity=identity, **GridTags(CREDIT, rough=TERRAIN).tags())
    print(f"{BUILTIN_SOIL.name}: {np.count_nonzero(avs30):,} cells, {BUILTIN_SOIL.stat().st_size:,} bytes")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
