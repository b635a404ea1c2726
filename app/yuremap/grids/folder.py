"""The grids folder: `NAME.tif` files of AVS30, of which the finest with data wins at each point."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Literal

import numpy as np

from yuremap.grids.cautions import cautions_of
from yuremap.grids.raster import Raster
from yuremap.grids.tags import CONSTANT
from yuremap.messages import Message, say
from yuremap.model.arrays import Floats, Integers
from yuremap.model.errors import GridError, InputError, Problem
from yuremap.model.fields import PLAUSIBLE_AVS30
from yuremap.model.grid import UNCOVERED, WATER, GridInfo
from yuremap.model.text import listing, quoted

_SURVEYED_SHARE = 0.5


class GridStack:
    """Open grids, finest first. They stay open for a whole map, so replacing a file cannot tear one.

    A rough grid gives way to all others, however fine it is, except where its boreholes outweigh its guess.
    """

    def __init__(self, rasters: list[Raster]) -> None:
        self._rasters = sorted(rasters, key=lambda raster: (round(raster.cell_m, -1), raster.name))
        self.infos = [
            GridInfo(
                r.name,
                r.cell_m,
                r.tags.get("credit"),
                cautions_of(r.name, r.tags.get("caution")),
                r.identity,
            )
            for r in self._rasters
        ]
        # Each turn is a grid's index and the cells that it may fill.
        self._turns: list[tuple[int, Literal["any", "surveyed", "uncovered"]]] = []
        rough = [raster.tags.get("rough") for raster in self._rasters]
        for index, raster in enumerate(self._rasters):
            if rough[index] is None:
                self._turns.append((index, "any"))
            elif raster.bands > 1 and len(rasters) > 1:
                self._turns.append((index, "surveyed"))
        self._turns += [(index, "any") for index, kind in enumerate(rough) if kind not in (None, CONSTANT)]
        # A constant knows no coast, so it must not fill another grid's sea.
        self._turns += [(index, "uncovered") for index, kind in enumerate(rough) if kind == CONSTANT]

    def sample(self, lon: Floats, lat: Floats) -> tuple[Floats, Integers]:
        shape = np.broadcast_shapes(lon.shape, lat.shape)
        values = np.full(shape, np.nan, dtype=np.float32)
        origin = np.full(shape, UNCOVERED, dtype=np.int16)
        for index, may_fill in self._turns:
            raster, pending = self._rasters[index], origin < 0
            if not pending.any():
                break
            if may_fill == "surveyed":
                pending &= raster.sample(lon, lat, band=2)[0] >= _SURVEYED_SHARE
            elif may_fill == "uncovered":
                pending = origin == UNCOVERED
            found, covered = raster.sample(lon, lat)
            # Many rasters mark the sea with 0 or -9999 and do not declare it.
            has_data = pending & (found > 0)
            origin[pending & covered] = WATER
            origin[has_data] = index
            np.copyto(values, found, where=has_data)
            _check_unit(found[has_data], raster.name)
        return values, origin


def _check_unit(values: Floats, name: str) -> None:
    """A raster of km/s, classes or heights would give a plausible map, since AVS30 is held to a range."""
    low, high = PLAUSIBLE_AVS30
    if values.size and (values.min() < low or values.max() > high):
        wrong = values.min() if values.min() < low else values.max()
        raise GridError(
            f"the grid {name} holds {wrong:g}, which is not an AVS30 in m/s ({low:g} to {high:g}); "
            "convert it, or declare that value as no-data"
        )


def grid_paths(folder: Path) -> dict[str, Path]:
    """The grid files by name. Hidden files are grids still being written."""
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
    return {p.stem: p for p in paths if p.suffix.lower() in (".tif", ".tiff") and not p.name.startswith(".")}


@contextmanager
def open_grids(folder: Path, name: str | None, warnings: list[Message]) -> Iterator[GridStack]:
    """The named grid, or all of them. Among all, a file that will not open is left out with a warning."""
    paths = grid_paths(folder)
    if name is not None and name not in paths:
        known = f"the grids are {listing(list(paths), 20)}" if paths else "the grids folder has none"
        raise InputError(Problem("options.grid", f"there is no such grid; {known}", quoted(name)))
    with ExitStack() as stack:
        rasters = []
        for path in paths.values() if name is None else [paths[name]]:
            try:
                rasters.append(stack.enter_context(closing(Raster(path))))
            except GridError as error:
                if name is not None:
                    raise
                warnings.append(say("site_grid_left_out", grid=path.stem, error=error))
        yield GridStack(rasters)
