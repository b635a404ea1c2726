"""The drill's invented ground: mountains, a river valley, and a soft plain by the sea."""

from pathlib import Path

import numpy as np
import rasterio
from rasterio.transform import Affine

from yuremap.demo.drill import GRID_NAME, ISLAND_BBOX
from yuremap.model.lattice import Lattice


def write_island_grid(folder: Path) -> None:
    lattice = Lattice.covering(ISLAND_BBOX, 50)
    x = (lattice.longitudes(range(lattice.width))[None, :] - 150) * 96.5
    y = (lattice.latitudes(range(lattice.height))[:, None] - 30) * 110.9
    angle = np.arctan2(y, x)
    inland = 1 + 0.1 * np.sin(3 * angle + 2) + 0.04 * np.sin(8 * angle) - np.hypot(x / 30, y / 21)
    river = x - (2 - 0.3 * y + 1.2 * np.sin(y / 1.5))
    lowland = np.exp(-((river / np.clip(2 - 0.45 * y, 0.6, None)) ** 2))
    ridges = 1 + 0.2 * np.sin(x / 1.3 + np.sin(y / 1.7)) * np.sin(y / 1.1)
    avs30 = (
        170 + 520 * np.clip(3 * inland, 0, 1) * ridges * (1 - lowland) - 40 * np.exp(-((river / 0.4) ** 2))
    )
    folder.mkdir(parents=True, exist_ok=True)
    with rasterio.open(
        folder / f"{GRID_NAME}.tif",
        "w",
        driver="GTiff",
        width=lattice.width,
        height=lattice.height,
        count=1,
        dtype="float32",
        nodata=np.nan,
        crs="EPSG:4326",
        transform=Affine(*lattice.transform),
        tiled=True,
        compress="deflate",
    ) as raster:
        raster.write(np.where(inland > 0, avs30.round(), np.nan).astype(np.float32), 1)
        raster.update_tags(caution="it is synthetic, and describes no real ground.")
