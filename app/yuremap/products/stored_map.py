"""A GeoTIFF that Yuremap wrote, read a block at a time. The other products are made from it."""

import json
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import numpy as np
import rasterio
from rasterio.windows import Window

from yuremap.kriging.cores import CORES
from yuremap.messages import Message, stored_warnings, warning_fields
from yuremap.model.arrays import Floats, Integers
from yuremap.model.event import Event
from yuremap.model.lattice import CELLS_PER_DEGREE, Lattice
from yuremap.model.measures import MEASURES
from yuremap.model.measures.peaks import PGV
from yuremap.products.pyramid import Pyramid
from yuremap.products.tiff_layout import Description, write_cog
from yuremap.shaking.tiles import TILE_SIZE

_CACHED_BLOCKS = 256


class StoredMap:
    """A map on the standard mesh, in degrees."""

    def __init__(self, raster: Any) -> None:
        self._raster = raster
        self.warnings = warnings_in(raster.tags())
        self.tags: dict[str, str] = raster.tags() | warning_tags(self.warnings)
        self.bands: dict[str, str] = dict(zip(raster.descriptions, raster.units, strict=True))
        self.measures = [name for name in self.bands if name in MEASURES]
        self.lattice = lattice_of(raster)
        self._block = lru_cache(_CACHED_BLOCKS)(self._read_block)

    @property
    def event(self) -> Event:
        return Event.model_validate_json(self.tags["event"])

    def window(self, band: str, rows: range, columns: range) -> Floats:
        window = Window(columns.start, rows.start, len(columns), len(rows))
        return read_band(self._raster, tuple(self.bands), band, window=window)

    def at(self, band: str, rows: Integers, columns: Integers) -> Floats:
        values, across = np.empty(len(rows), dtype=np.float32), self.lattice.width // TILE_SIZE + 1
        blocks = rows // TILE_SIZE * across + columns // TILE_SIZE
        order = np.argsort(blocks, kind="stable")
        keys, starts = np.unique(blocks[order], return_index=True)
        for key, at in zip(keys.tolist(), np.split(order, starts[1:]), strict=False):
            values[at] = self._block(band, *divmod(key, across))[
                rows[at] % TILE_SIZE, columns[at] % TILE_SIZE
            ]
        return values

    def strips(self) -> Iterator[range]:
        height = self.lattice.height
        return (range(top, min(top + TILE_SIZE, height)) for top in range(0, height, TILE_SIZE))

    def strip(self, band: str, rows: range) -> Floats:
        return self.window(band, rows, range(self.lattice.width))

    def _read_block(self, band: str, row: int, column: int) -> Floats:
        return self.window(band, *_block_ranges(self.lattice, row, column))


@contextmanager
def open_stored(path: Path) -> Iterator[StoredMap]:
    with rasterio.open(path, driver="GTiff", num_threads=CORES) as raster:
        yield StoredMap(raster)


def with_derived(bands: Iterable[str]) -> list[str]:
    """A map's bands, and then the derived measures and their sigmas that it lacks."""
    derived = [measure for measure in MEASURES.values() if measure.is_derived]
    return [*dict.fromkeys([*bands, *(name for each in derived for name in (each.name, each.sigma_name))])]


def can_read(bands: Collection[str], band: str) -> bool:
    return band in bands or (PGV.name in bands and band in with_derived(()))


def read_band(raster: Any, bands: Sequence[str], band: str, **where: Any) -> Floats:
    """A band that the file has, or one that follows from its PGV. `where` is for rasterio's `read`."""
    if band in bands:
        values: Floats = raster.read(bands.index(band) + 1, **where)
        return values
    measure = MEASURES[band.removesuffix("_sigma")]
    level = PGV.to_level(read_band(raster, bands, PGV.name, **where))
    if band == measure.name:
        return measure.derived_level(level)
    return measure.derived_sigma(level, read_band(raster, bands, PGV.sigma_name, **where))


def lattice_of(raster: Any) -> Lattice:
    """That of the map's cells, even where the file was reprojected."""
    tags = raster.tags()
    resolution_m, (west, south, east, north) = int(tags["resolution_m"]), json.loads(tags["bbox"])
    per_lon, per_lat = CELLS_PER_DEGREE[resolution_m]
    size = round((east - west) * per_lon), round((north - south) * per_lat)
    return Lattice(resolution_m, round(west * per_lon), round(north * per_lat), *size)


def warnings_in(tags: dict[str, str]) -> list[Message]:
    """A map of release 1 has no details."""
    return stored_warnings(
        {name: json.loads(tags.get(name, "[]")) for name in ("warnings", "warning_details")}
    )


def warning_tags(warnings: list[Message]) -> dict[str, str]:
    return {name: json.dumps(value, ensure_ascii=False) for name, value in warning_fields(warnings).items()}


def notices(tags: dict[str, str]) -> list[str]:
    """The words that must stand out wherever this map appears."""
    event = json.loads(tags["event"])
    marks = {"DRILL": event.get("drill"), "SYNTHETIC": event.get("synthetic")}
    is_scenario = tags["stations_used"] == tags.get("felt_reports_used", "0") == "0"
    return [word for word, applies in (marks | {"SCENARIO": is_scenario}).items() if applies]


def write_band(
    path: Path,
    lattice: Lattice,
    band: dict[str, str],
    tags: dict[str, str],
    block: Callable[[range, range], Floats],
) -> None:
    """A Cloud Optimized GeoTIFF of one `band`, given by name and unit. `block` gives its rows and columns."""
    with TemporaryFile(dir=path.parent) as spool, path.open("wb") as file:
        pyramid = Pyramid(lattice.width, lattice.height, TILE_SIZE, spool)
        for row, column in np.ndindex(-(-lattice.height // TILE_SIZE), -(-lattice.width // TILE_SIZE)):
            pyramid.add(row, column, block(*_block_ranges(lattice, row, column))[None].astype(np.float32))
        write_cog(
            file, Description(TILE_SIZE, band, lattice.transform, tags), pyramid.levels, pyramid.tiles()
        )


def _block_ranges(lattice: Lattice, row: int, column: int) -> tuple[range, range]:
    top, left = row * TILE_SIZE, column * TILE_SIZE
    return range(top, min(top + TILE_SIZE, lattice.height)), range(left, min(left + TILE_SIZE, lattice.width))
