"""Imports an existing AVS30 grid, cell for cell: a table by mesh code, or a raster."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from rasterio.crs import CRS
from rasterio.errors import CRSError, RasterioError
from rasterio.warp import transform_bounds
from rasterio.windows import Window

from yuremap import __version__
from yuremap.grids.build import Written
from yuremap.grids.extent import grid_lattice
from yuremap.grids.layers import describe_source, is_table, open_source
from yuremap.grids.raster import open_dataset
from yuremap.grids.tags import GridTags, combined
from yuremap.grids.writer import Block, GridWriter, Shape
from yuremap.messages import Message, say
from yuremap.model.arrays import Floats
from yuremap.model.errors import GridError, InputError, Problem
from yuremap.model.fields import PLAUSIBLE_AVS30
from yuremap.model.layer import TILE, Bounds, centres, tiles
from yuremap.model.mesh_table import MeshTable
from yuremap.model.text import counted, quoted

USGS_WATER = 600.0
USGS_CREDIT = "Global Vs30 map, U.S. Geological Survey"
_USGS_NAMES = ("global_vs30", "vs30_mosaic")
_USGS_CELLS_PER_DEGREE = (120, 240, 480)
# More cells out of range than this share is the wrong unit or the wrong file, and not a few bad cells.
_WRONG_SHARE = 0.05
# One value in more cells than this share is a filler.
_FILLER_SHARE = 0.02


@dataclass(frozen=True)
class ImportOptions:
    bbox: Bounds | None = None
    crs: str | None = None
    # The value that marks water. None looks for USGS's, and NaN says that there is none.
    water: float | None = None
    scale: float = 1.0


@dataclass(frozen=True)
class _Opened:
    shape: Shape
    blocks: Iterator[Block]
    record: GridTags
    water: float | None


def import_grid(path: Path, options: ImportOptions, own: GridTags, folder: Path, name: str) -> Written:
    warnings: list[Message] = []
    tally: Counter[str] = Counter()
    low, high = PLAUSIBLE_AVS30
    with ExitStack() as stack:
        writer = stack.enter_context(closing(GridWriter(folder, name)))
        source = (_open_table if is_table(path) else _open_raster)(path, options, stack, warnings)

        def cleaned(bands: Floats) -> Floats:
            avs30 = bands[0] * options.scale
            water = bands[0] == (math.nan if source.water is None else source.water)
            wrong = (avs30 > 0) & ((avs30 < low) | (avs30 > high)) & ~water
            tally.update(water=int(water.sum()), wrong=int(wrong.sum()))
            return np.stack([np.where((avs30 > 0) & ~wrong & ~water, avs30, np.nan), *bands[1:]])

        writer.write(source.shape, ((row, column, cleaned(bands)) for row, column, bands in source.blocks))
        outside = f"{counted(tally['wrong'], 'cell')} outside {low:g} to {high:g} m/s"
        if tally["wrong"] > max(_WRONG_SHARE * (writer.cells + tally["wrong"]), min(writer.cells / 2, 10)):
            advice = "give --scale 1000 for km/s, or --water for a value that marks no data"
            raise InputError(Problem(str(path), f"has {outside}; if it is AVS30, {advice}"))
        if tally["wrong"]:
            warnings.append(say("cells_out_of_range", count=tally["wrong"], low=low, high=high))
        if tally["water"]:
            warnings.append(say("cells_taken_as_water", count=tally["water"], value=source.water))
        parameters = source.record.parameters | {
            "made_by": f"yuremap {__version__} grid import",
            "scale": options.scale,
            "water": source.water if tally["water"] else None,
            "cells_out_of_range": tally["wrong"],
        }
        record = combined([own, source.record], source.record.rough, parameters)
        return Written(writer.publish(record), writer.cells, warnings)


def _open_table(path: Path, options: ImportOptions, stack: ExitStack, warnings: list[Message]) -> _Opened:
    if options.crs is not None:
        raise InputError(Problem("--crs", "is for rasters; mesh codes carry their own position"))
    source = open_source(path, "avs30", stack)
    table = source.layer
    lattice = grid_lattice(options.bbox or table.bounds, table.bounds, int(table.cell_m))
    if isinstance(table, MeshTable) and table.looks_partial:
        warnings.append(say("mesh_gaps_taken_as_sea"))
    blocks = ((row, column, table.block(*centres(tile))[None]) for row, column, tile in tiles(lattice))
    return _Opened(Shape.of(lattice), blocks, source.record, options.water)


def _open_raster(path: Path, options: ImportOptions, stack: ExitStack, warnings: list[Message]) -> _Opened:
    sources = [describe_source(path, "avs30")]
    try:
        dataset = stack.enter_context(open_dataset(path, None))
    except GridError:
        raise InputError(Problem(str(path), "is not a raster, nor a CSV or zip by mesh code")) from None
    if not dataset.count or dataset.transform.is_identity:
        raise InputError(Problem(str(path), "is not a single raster with a position"))
    crs, record = _crs(dataset, path, options.crs, warnings), GridTags.from_tags(dataset.tags())
    window, water = window_of(dataset, crs, options.bbox), options.water
    bands = [1, 2][: dataset.count if record.rough else 1]
    if dataset.count > len(bands):
        warnings.append(say("only_first_band_read", count=dataset.count))

    def read(part: Any, **how: Any) -> Floats:
        try:
            values: Floats = dataset.read(bands, window=part, masked=True, out_dtype="float32", **how).filled(
                np.nan
            )
        except RasterioError:
            raise InputError(Problem(str(path), "is damaged: part of it cannot be read")) from None
        values[0] = values[0] * dataset.scales[0] + dataset.offsets[0]
        return values

    is_usgs = any(word in path.name.lower() for word in _USGS_NAMES)
    if water is None and "identity" not in dataset.tags():
        sample = read(window, out_shape=(len(bands), min(window.height, 300), min(window.width, 300)))[0]
        filled = np.sum(sample == USGS_WATER) > _FILLER_SHARE * np.sum(sample > 0)
        on_its_cells = crs.is_geographic and round(1 / dataset.res[0], 1) in _USGS_CELLS_PER_DEGREE
        if is_usgs := is_usgs or bool(filled and on_its_cells):
            water = USGS_WATER
            warnings.append(say("raster_looks_like_usgs"))
        warnings += _filler_warnings(sample, water)

    def blocks() -> Iterator[Block]:
        # Whole rows at a time, since a striped file would be decoded again for every tile.
        step = TILE // 2
        for row in range(0, window.height, step):
            strip = read(
                Window(window.col_off, window.row_off + row, window.width, min(step, window.height - row))
            )
            for column in range(0, window.width, TILE):
                yield row, column, strip[:, :, column : column + TILE]

    transform = tuple(dataset.window_transform(window))[:6]
    record = replace(record, sources=sources, credit=record.credit or (USGS_CREDIT if is_usgs else None))
    return _Opened(Shape(crs, transform, window.width, window.height, len(bands)), blocks(), record, water)


def _filler_warnings(sample: Floats, water: float | None) -> list[Message]:
    values, counts = np.unique(sample[(sample > 0) & (sample != water)], return_counts=True)
    if len(values) < 50 or counts.max() < 0.25 * counts.sum():
        return []
    value, share = values[counts.argmax()], counts.max() / counts.sum()
    return [say("raster_value_may_be_water", share=share, value=value)]


def _crs(dataset: Any, path: Path, given: str | None, warnings: list[Message]) -> Any:
    if given is not None:
        try:
            return CRS.from_user_input(given)
        except (CRSError, ValueError):
            raise InputError(Problem("--crs", "is not a system such as EPSG:4326", quoted(given))) from None
    if dataset.crs:
        return dataset.crs
    # GMT's grids, which USGS publishes, are in degrees and name no system.
    if dataset.driver == "netCDF" and (np.abs(dataset.bounds) <= (361, 91, 361, 91)).all():
        warnings.append(say("raster_taken_as_wgs84"))
        return CRS.from_epsg(4326)
    raise InputError(Problem(str(path), "has no coordinate system; give it with --crs"))


def window_of(dataset: Any, crs: Any, bbox: Bounds | None) -> Any:
    if bbox is None:
        return Window(0, 0, dataset.width, dataset.height)
    left, bottom, right, top = transform_bounds("EPSG:4326", crs, *bbox)
    to_pixel = np.reshape(tuple(~dataset.transform)[:6], (2, 3))
    corners = np.array([to_pixel @ (x, y, 1) for x in (left, right) for y in (bottom, top)]).round(6)
    size = dataset.width, dataset.height
    first, last = (
        np.clip(np.floor(corners.min(axis=0)), 0, size),
        np.clip(np.ceil(corners.max(axis=0)), 0, size),
    )
    if not (last > first).all():
        raise InputError(Problem("--bbox", "is outside the raster"))
    return Window(*first.astype(int).tolist(), *(last - first).astype(int).tolist())
