"""Opens a raster, a table by mesh code or a file of polygons as a layer."""

from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from yuremap.formats.ground.mesh_csv import read_mesh_table
from yuremap.grids import jshis
from yuremap.grids.identity import file_identity
from yuremap.grids.raster import Raster
from yuremap.grids.tags import GridTags
from yuremap.model.arrays import Floats
from yuremap.model.errors import GridError, InputError, Problem
from yuremap.model.layer import Computed, Layer

_TABLES = (".csv", ".tsv", ".txt", ".zip")
_POLYGONS = (".gpkg", ".shp", ".shp.zip", ".geojson", ".json", ".fgb")
# No land lies outside these heights, so such a value is an undeclared mark for no data.
_LAND_M = (-500.0, 9000.0)


@dataclass(frozen=True)
class OpenedLayer:
    layer: Layer
    record: GridTags
    # The other quantities that the same table holds.
    quantities: frozenset[str] = frozenset()


def is_table(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() in _TABLES


def describe_source(path: Path, role: str) -> dict[str, str]:
    """An entry of a record's `sources`. It has the file's name only, since records are served to anyone."""
    if not path.exists():
        raise InputError(Problem(str(path), "there is no such file or folder"))
    entry = {"role": role, "name": path.resolve().name}
    return entry if path.is_dir() else entry | {"identity": file_identity(path)}


def open_source(path: Path, quantity: str, stack: ExitStack, class_field: str | None = None) -> OpenedLayer:
    sources = [describe_source(path, quantity)]
    if quantity == "class" and path.name.lower().endswith(_POLYGONS):
        from yuremap.formats.ground.polygons import read_polygons

        return OpenedLayer(read_polygons(path, class_field), GridTags(sources=sources))
    if is_table(path):
        file = read_mesh_table(path, quantity)
        credit = jshis.CREDIT if file.is_jshis else None
        return OpenedLayer(
            file.table, GridTags(credit, downloadable=not file.is_jshis, sources=sources), file.quantities
        )
    try:
        raster = stack.enter_context(closing(Raster(path, driver=None)))
    except GridError as error:
        raise InputError(Problem(str(path), str(error).removeprefix(f"{path.name} "))) from None
    layer = Computed(lambda lon, lat: raster.sample(lon[None], lat[:, None])[0], raster.bounds, raster.cell_m)
    return OpenedLayer(layer, replace(GridTags.from_tags(raster.tags), sources=sources))


def above_sea(elevation: Layer, sea_level_m: float | None) -> Layer:
    lowest = _LAND_M[0] if sea_level_m is None else max(sea_level_m, _LAND_M[0])

    def block(lon: Floats, lat: Floats) -> Floats:
        height = elevation.block(lon, lat)
        return np.where((height > lowest) & (height < _LAND_M[1]), height, np.nan)

    return Computed(block, elevation.bounds, elevation.cell_m)
