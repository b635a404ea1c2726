"""The grids folder: `NAME.tif` files of AVS30, of which the finest with data wins at each point."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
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
from yuremap.model.frame import stepped
from yuremap.model.grid import UNCOVERED, WATER, GridInfo, Land
from yuremap.model.text import listing, quoted

BUILTIN_SOIL = Path(__file__).with_name("builtin-japan.tif")
_SURVEYED_SHARE = 0.5
# Where land that a grid lacks looks for that grid's data, nearest first: km east + i km north.
_SHORE_STEPS_KM = np.outer([0.25, 0.5, 1.0], 1j ** (np.arange(8) / 2))
_MANY = 2000

# A grid's index, and the cells that it may fill.
_Turn = tuple[int, Literal["any", "surveyed", "uncovered"]]


class GridStack:
    """Open grids, finest first. They stay open for a whole map, so replacing a file cannot tear one.

    A rough grid gives way to all others, however fine it is, except where its boreholes outweigh its guess.
    The built-in soil comes last. With `land`, a grid's lack of data is water only where the coast agrees.
    """

    def __init__(
        self, rasters: list[Raster], builtin: Raster | None = None, land: Land | None = None
    ) -> None:
        self._rasters = sorted(rasters, key=lambda raster: (round(raster.cell_m, -1), raster.name))
        self._builtin, self._land = builtin, land
        self.infos = [_info(r, cautions_of(r.name, r.tags.get("caution"))) for r in self._rasters]
        if builtin is not None:
            self.infos.append(replace(_info(builtin, (say("builtin_soil"),)), builtin=True))
        self._turns: list[_Turn] = []
        rough = [raster.tags.get("rough") for raster in self._rasters]
        for index, raster in enumerate(self._rasters):
            if rough[index] is None:
                self._turns.append((index, "any"))
            elif raster.bands > 1 and len(rasters) > 1:
                self._turns.append((index, "surveyed"))
        self._turns += [(index, "any") for index, kind in enumerate(rough) if kind not in (None, CONSTANT)]
        # A constant knows no coast, so it must not fill another grid's sea.
        self._constants: list[_Turn] = [(i, "uncovered") for i, kind in enumerate(rough) if kind == CONSTANT]

    def sample(self, lon: Floats, lat: Floats) -> tuple[Floats, Integers]:
        values, origin = self._from_data(lon, lat)
        if self._land is not None and (wet := origin == WATER).any():
            lacking = wet & self._land.is_land(lon, lat)
            east, north = (np.broadcast_to(array, wet.shape)[lacking] for array in (lon, lat))
            values[lacking], origin[lacking] = self._from_shore(east, north)
        self._fill(self._constants, lon, lat, values, origin)
        if self._builtin is not None and (uncovered := origin == UNCOVERED).any():
            found = self._builtin.sample(lon, lat)[0]
            uncovered &= found > 0
            np.copyto(values, found, where=uncovered)
            np.copyto(origin, len(self._rasters), where=uncovered)
        return values, origin

    def _from_data(self, lon: Floats, lat: Floats) -> tuple[Floats, Integers]:
        shape = np.broadcast_shapes(lon.shape, lat.shape)
        values = np.full(shape, np.nan, dtype=np.float32)
        origin = np.full(shape, UNCOVERED, dtype=np.int16)
        self._fill(self._turns, lon, lat, values, origin)
        return values, origin

    def _from_shore(self, lon: Floats, lat: Floats) -> tuple[Floats, Integers]:
        """A quay that a grid's coarser coast cuts off is like the ground beside it. Korea is UNCOVERED."""
        values, origin = np.full(len(lon), np.nan), np.full(len(lon), UNCOVERED)
        if len(lon) > _MANY and not self._may_have_data_near(lon, lat):
            return values, origin
        for ring in _SHORE_STEPS_KM:
            pending = np.flatnonzero(origin < 0)
            found, origins = self._from_data(*stepped(lon[pending], lat[pending], ring))
            rows = np.flatnonzero((origins >= 0).any(axis=1))
            first = rows, (origins[rows] >= 0).argmax(axis=1)
            values[pending[rows]], origin[pending[rows]] = found[first], origins[first]
        return values, origin

    def _may_have_data_near(self, lon: Floats, lat: Floats) -> bool:
        """One look at a block's box, which spares a search from each of its cells."""
        if max(np.ptp(lon), np.ptp(lat)) > 2:
            return True
        corners = np.array([lon.min(), lon.max()]), np.array([lat.min(), lat.max()])
        east, north = (np.arange(a.min(), a.max(), 0.002) for a in stepped(*corners, _SHORE_STEPS_KM[-1]))
        return bool((self._from_data(east[None, :], north[:, None])[1] >= 0).any())

    def _fill(self, turns: list[_Turn], lon: Floats, lat: Floats, values: Floats, origin: Integers) -> None:
        for index, may_fill in turns:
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


def _info(raster: Raster, cautions: tuple[Message, ...]) -> GridInfo:
    tags = raster.tags
    return GridInfo(
        raster.name, raster.cell_m, tags.get("credit"), cautions, raster.identity, "rough" in tags
    )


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
def open_grids(
    folder: Path, name: str | None, warnings: list[Message], builtin: bool = False, land: Land | None = None
) -> Iterator[GridStack]:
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
        own = stack.enter_context(closing(Raster(BUILTIN_SOIL))) if builtin and name is None else None
        yield GridStack(rasters, own, land)
