"""Municipalities' polygons: JMA's two sets, MLIT's N03, or anyone's with a name for each."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import Transformer

from yuremap.formats.files.archives import DAMAGE, entries, is_archive
from yuremap.formats.tables.kinds import find_column
from yuremap.formats.values.untyped import as_text
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.municipality import PREFECTURES, Municipality, jis_code
from yuremap.model.text import listing, quoted

Layout = Literal["own", "n03", "jma-wards", "jma-light"]
_Row = Mapping[str, str]
_Labels = tuple[str | None, str, str | None]

# About 20 m, which no map's cell can tell.
_TOLERANCE = 0.0002
_FEATURES_AT_ONCE = 200
_LARGEST_BYTES = 2**31
_SUFFIXES = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".json", ".geojson", ".gpkg")
_JAPAN = shapely.box(122, 20, 154, 46)
_OWN_FIELDS = {
    "name": ("municipality", "市区町村名", "市町村名", "name", "名称", "city", "cityname"),
    "code": ("code", "citycode", "市区町村コード", "市町村コード", "団体コード", "jcode", "id"),
    "prefecture": ("prefecture", "pref", "都道府県名", "都道府県", "prefname", "province", "state"),
}


class NotBoundariesError(InputError):
    """The file is whole, and holds no named polygons."""


@dataclass(frozen=True)
class Boundaries:
    layout: Layout
    areas: list[Municipality]
    # Features with no polygon or no name, or which belong to no municipality.
    left_out: int


def read_boundaries(path: Path, name_field: str | None = None) -> Boundaries:
    """GeoJSON, a GeoPackage or a Shapefile, zipped or not. The parts of one municipality are joined."""
    try:
        with TemporaryDirectory(prefix="yuremap-") as scratch:
            return _read(_vector_file(path, Path(scratch)), path.name, name_field)
    except InputError:
        raise
    except (DataSourceError, DataLayerError, shapely.errors.ShapelyError, *DAMAGE):
        message = "is not a whole GeoJSON, GeoPackage or Shapefile, nor a zip of one"
        raise InputError(Problem(path.name, message)) from None


def _vector_file(path: Path, scratch: Path) -> Path:
    """An archive's members are copied under plain names, as GDAL cannot open those of Japanese Windows."""
    with path.open("rb") as stream:
        if not is_archive(stream.read(512)):
            return path
        stream.seek(0)
        stems: dict[str, int] = {}
        room = _LARGEST_BYTES
        for name, opener in entries(path.name, stream):
            stem, suffix = name.rpartition(".")[0], Path(name).suffix.lower()
            if opener is None or suffix not in _SUFFIXES:
                continue
            copy = scratch / f"{stems.setdefault(stem, len(stems))}{suffix}"
            with opener() as member, copy.open("wb") as file:
                while room > 0 and (chunk := member.read(2**20)):
                    room -= file.write(chunk)
            if room <= 0:
                raise LimitError(Problem(path.name, f"unpacks to over {_LARGEST_BYTES:,} bytes"))
    # N03 comes with the same areas as GeoJSON, and with a smaller file of whole prefectures.
    found = list(scratch.glob("*.shp")) or [*scratch.glob("*json"), *scratch.glob("*.gpkg")]
    if not found:
        raise NotBoundariesError(Problem(path.name, "holds no Shapefile, GeoJSON or GeoPackage"))
    largest = max(found, key=lambda file: file.stat().st_size)
    if len(found) > 1 and "N03_007" not in pyogrio.read_info(largest)["fields"]:
        raise InputError(Problem(path.name, "holds several sets of shapes; unpack it and give those wanted"))
    return largest


def _read(path: Path, name: str, name_field: str | None) -> Boundaries:
    if len(layers := [layer for layer, kind in pyogrio.list_layers(path) if kind]) != 1:
        raise NotBoundariesError(Problem(name, f"must have one layer of shapes, and has {len(layers)}"))
    source = {"layer": layers[0], "encoding": _encoding(path)}
    info = pyogrio.read_info(path, **source)
    layout, labels_of = _layout(list(info["fields"]), name, name_field)
    parts: dict[_Labels, list[Any]] = defaultdict(list)
    left_out = 0
    for row, shape in _features(path, source, info):
        if not shape.is_empty and not shapely.box(-180, -90, 180, 90).covers(shape):
            raise InputError(Problem(name, "is not in degrees; a Shapefile needs its .prj file"))
        labels = labels_of(row)
        if labels is None or not labels[1] or (shape.is_empty and layout == "own"):
            left_out += 1
        else:
            parts[labels].append(shape)
    areas = [Municipality(*labels, shapely.union_all(shapes)) for labels, shapes in parts.items()]
    if all(area.shape.is_empty for area in areas):
        raise NotBoundariesError(Problem(name, "holds no polygon with a name"))
    return Boundaries(layout, [_with_jis_code(a) for a in areas] if layout == "own" else areas, left_out)


def _encoding(path: Path) -> str | None:
    """Japan's agencies publish Shapefiles in UTF-8 and in cp932, and seldom say which."""
    if path.suffix.lower() != ".shp" or path.with_suffix(".cpg").exists():
        return None
    table = path.with_suffix(".dbf").read_bytes()
    text = table[int.from_bytes(table[8:10], "little") :][: 2**20]
    return min(("utf-8", "cp932"), key=lambda codec: text.decode(codec, "replace").count("\ufffd"))


def _features(path: Path, source: dict[str, Any], info: dict[str, Any]) -> Iterator[tuple[_Row, Any]]:
    to_degrees = Transformer.from_crs(info["crs"] or 4326, 4326, always_xy=True)
    # Only a Shapefile can be read from the middle at no cost.
    step = _FEATURES_AT_ONCE if path.suffix.lower() == ".shp" else None
    for start in range(0, info["features"], step) if step else [0]:
        meta, _, geometry, columns = pyogrio.raw.read(
            path, force_2d=True, skip_features=start, max_features=step, **source
        )
        for at, shape in enumerate(shapely.from_wkb(geometry)):
            cells = (column[at : at + 1].tolist()[0] for column in columns)
            row = {
                field: as_text(c) if c == c else "" for field, c in zip(meta["fields"], cells, strict=True)
            }
            if shape is None or shapely.get_dimensions(shape) != 2:
                yield row, shapely.Polygon()
            else:
                moved = shapely.transform(shape, lambda xy: np.column_stack(to_degrees.transform(*xy.T)))
                yield row, polygons_of(shapely.make_valid(moved.simplify(_TOLERANCE)))


def polygons_of(shape: Any) -> Any:
    """Without the lines and points that mending or cutting a polygon leaves."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon" and not part.is_empty])


def _layout(
    fields: list[str], name: str, name_field: str | None
) -> tuple[Layout, Callable[[_Row], _Labels | None]]:
    if name_field is None:
        if {"N03_004", "N03_007"} <= {*fields}:
            return "n03", _of_n03
        if {"regioncode", "regionname", "name"} <= {*fields}:
            return "jma-wards", lambda row: _of_jma(row["regioncode"], row["name"], row["regionname"])
        if {"code", "name", "enName"} <= {*fields}:
            return "jma-light", lambda row: _of_jma(row["code"], row["name"], "")
    found = {role: find_column(fields, names) for role, names in _OWN_FIELDS.items()}
    own = {role: "" if at is None else fields[at] for role, at in found.items()}
    if (label := name_field or own["name"]) not in fields:
        has = listing([quoted(field) for field in fields], 10) or "none"
        raise NotBoundariesError(
            Problem(name, f"needs a field of names, given in --name-field; it has {has}")
        )
    return "own", lambda row: (row.get(own["code"]) or None, row[label], row.get(own["prefecture"]) or None)


def _of_n03(row: _Row) -> _Labels | None:
    """A ward's city is in N03_003 in the older editions, and the ward is in N03_005 in the newer."""
    if (code := jis_code(row["N03_007"].zfill(5))) is None:
        return None
    county, name = row.get("N03_003", ""), row["N03_004"] + row.get("N03_005", "")
    is_city = county.endswith("市") and not name.startswith(county)
    return code, county + name if is_city else name, PREFECTURES[code[:2]]


def _of_jma(area_code: str, name: str, formal_name: str) -> _Labels | None:
    """JMA splits some municipalities, and shortens or prefixes the names of others.

    >>> _of_jma("0110100", "札幌中央区", "北海道札幌市のうち中央区")
    ('01101', '札幌市中央区', '北海道')
    >>> _of_jma("2020202", "松本市乗鞍上高地", "")
    ('20202', '松本市', '長野県')
    """
    if len(area_code) != 7 or (code := jis_code(area_code)) is None:
        return None
    prefecture = PREFECTURES[code[:2]]
    if not area_code.endswith("00"):
        whole = re.match(".+?市+" if code[2] in "12" else ".+?[町村]+", name)
        name = whole[0] if whole else name
    elif formal_name.startswith(prefecture):
        name = formal_name.removeprefix(prefecture).replace("のうち", "")
    return code, name, prefecture


def _with_jis_code(area: Municipality) -> Municipality:
    """Five digits could be anyone's code, so the name and the place must be those of a Japanese one too."""
    code = jis_code((area.code or "").zfill(5))
    if code is None or not area.name.endswith(tuple("市区町村")) or not _JAPAN.covers(area.shape):
        return area
    return replace(area, code=code, prefecture=area.prefecture or PREFECTURES[code[:2]])
