"""Landform polygons, from a GeoPackage, a Shapefile or GeoJSON."""

from pathlib import Path

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import Transformer
from rasterio.features import rasterize
from rasterio.transform import Affine

from yuremap.formats.ground.mesh_csv import COLUMNS
from yuremap.formats.tables.kinds import find_column
from yuremap.ground.landform import class_code
from yuremap.model.arrays import Floats
from yuremap.model.errors import InputError, Problem
from yuremap.model.layer import Computed, Layer
from yuremap.model.text import listing, quoted


def read_polygons(path: Path, field: str | None) -> Layer:
    """Each cell takes the class of the last polygon that holds its centre."""
    try:
        layer, field = _find_classes(path, field)
        meta, _, geometry, (labels,) = pyogrio.raw.read(path, layer=layer, columns=[field], force_2d=True)
    except (DataSourceError, DataLayerError, UnicodeError):
        raise InputError(Problem(str(path), "is not a readable GeoPackage, Shapefile or GeoJSON")) from None
    if not meta["crs"]:
        raise InputError(Problem(str(path), "has no coordinate system; a Shapefile needs its .prj file"))
    shapes = shapely.from_wkb(geometry)
    if not len(shapes) or (shapely.get_dimensions(shapes) != 2).any():
        raise InputError(Problem(str(path), "must hold polygons, and nothing else"))
    to_degrees = Transformer.from_crs(meta["crs"], 4326, always_xy=True)
    shapes = shapely.transform(shapes, lambda xy: np.column_stack(to_degrees.transform(*xy.T)))
    west, south, east, north = shapely.total_bounds(shapes).tolist()
    if not -90 <= south < north <= 90:
        raise InputError(Problem(str(path), f"has coordinates that do not fit its system, {meta['crs']}"))
    codes = [_code(label, f"{path.name}, feature {at + 1}") for at, label in enumerate(labels.tolist())]
    tree = shapely.STRtree(shapes)

    def block(lon: Floats, lat: Floats) -> Floats:
        across, down = (np.ptp(axis) / (len(axis) - 1) if len(axis) > 1 else 1e-5 for axis in (lon, lat))
        box = shapely.box(lon[0] - across, lat[-1] - down, lon[-1] + across, lat[0] + down)
        values = np.full((len(lat), len(lon)), np.nan, dtype=np.float32)
        if near := [(shapes[at], codes[at]) for at in np.sort(tree.query(box))]:
            transform = Affine(across, 0, lon[0] - across / 2, 0, -down, lat[0] + down / 2)
            rasterize(near, out=values, transform=transform)
        return values

    return Computed(block, (west, south, east, north), 50)


def _find_classes(path: Path, field: str | None) -> tuple[str, str]:
    found, seen = [], []
    for layer, kind in pyogrio.list_layers(path):
        fields = list(pyogrio.read_info(path, layer=layer)["fields"]) if kind else []
        seen += fields
        at = (
            (fields.index(field) if field in fields else None)
            if field
            else find_column(fields, COLUMNS["class"])
        )
        if at is not None:
            found.append((layer, fields[at]))
    if len(found) > 1:
        raise InputError(
            Problem(str(path), f"has classes in several layers: {listing([n for n, _ in found])}")
        )
    if not found:
        fields_are = listing([quoted(name) for name in seen], 10) or "none"
        raise InputError(
            Problem(str(path), f"name the field of classes in --class-field; it has {fields_are}")
        )
    return found[0]


def _code(label: object, where: str) -> float:
    try:
        code: float | None = float(str(label))
    except ValueError:
        code = class_code(str(label))
    if code is None or not np.isfinite(code):
        raise InputError(Problem(where, "is not a landform class's code or name", quoted(label)))
    return code
