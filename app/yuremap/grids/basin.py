"""Grids of D1400, the depth in metres to the 1,400 m/s layer, in the grids folder's `d1400`."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import numpy as np

from yuremap.grids.folder import grid_paths
from yuremap.grids.raster import Raster
from yuremap.model.arrays import Floats


class BasinGrids:
    def __init__(self, rasters: list[Raster]) -> None:
        self._rasters = sorted(rasters, key=lambda raster: raster.cell_m)
        self.names = [raster.name for raster in self._rasters]

    def sample(self, lon: Floats, lat: Floats) -> Floats:
        depth = np.full(np.broadcast_shapes(lon.shape, lat.shape), np.nan, dtype=np.float32)
        for raster in reversed(self._rasters):
            found, _ = raster.sample(lon, lat)
            np.copyto(depth, found, where=found >= 0)
        return depth


@contextmanager
def open_basin(grids_dir: Path) -> Iterator[BasinGrids]:
    with ExitStack() as stack:
        paths = grid_paths(grids_dir / "d1400").values()
        yield BasinGrids([stack.enter_context(closing(Raster(path))) for path in paths])
