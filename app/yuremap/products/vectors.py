"""A measure's classes, the stations and the fault, as GeoJSON and as a GeoPackage."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio.raw
import shapely
from pyproj import Transformer
from rasterio.features import shapes
from shapely.geometry import shape

from yuremap.messages import warning_fields
from yuremap.model.event import Event
from yuremap.model.lattice import CELLS_PER_DEGREE
from yuremap.model.source import resolve_source
from yuremap.products.colours import legend, scale_of
from yuremap.products.stored_map import StoredMap, notices, warnings_in
from yuremap.shaking.exposure.finished_map import cell_areas
from yuremap.shaking.report import Json

_STATION_TEXTS = ("id", "name", "status", "reason", "intensity_class", "avs30_source")
_STATION_VALUES = {"observed": "", "trend": "trend_", "leave_one_out": "leave_one_out_", "cell": "cell_"}
_CLASS_FIELDS = {"measure": str, "class": str, "from": float, "to": float, "colour": str, "area_km2": float}


@dataclass(frozen=True)
class Features:
    """Geometries in degrees, each with a row of properties. `fields` gives their types, even with none."""

    kind: str
    geometries: Sequence[Any]
    fields: Mapping[str, type]
    properties: Sequence[Json]


def class_features(stored: StoredMap, measure: str) -> Features:
    """One feature for each class. It follows the edges of the cells, so it says just what the raster does."""
    lattice, scale, areas = stored.lattice, scale_of(measure).steps, cell_areas(stored.lattice)
    steps, km2 = np.empty((lattice.height, lattice.width), dtype=np.uint8), np.zeros(len(scale.colours) + 1)
    for rows in stored.strips():
        steps[rows.start : rows.stop] = strip = scale.of(stored.strip(measure, rows))
        km2 += np.bincount(strip.ravel(), np.repeat(areas[rows], lattice.width), len(km2))
    per_lon, per_lat = CELLS_PER_DEGREE[lattice.resolution_m]
    # GeoJSON wants a shape cut at the 180th meridian.
    seam = 180 * per_lon - lattice.west_index
    polygons: dict[tuple[int, int], list[Any]] = defaultdict(list)
    for part, west in ((steps[:, :seam], lattice.west_index), (steps[:, seam:], -180 * per_lon)):
        for outline, step in shapes(np.ascontiguousarray(part), part > 0) if part.size else ():
            polygon = shape(outline)
            pieces = [polygon] if polygon.is_valid else shapely.get_parts(shapely.make_valid(polygon))
            polygons[int(step), west] += list(pieces)
    parts: dict[int, list[Any]] = defaultdict(list)
    for (step, west), found in sorted(polygons.items()):
        corner, size = np.array([west, -lattice.north_index]), np.array([per_lon, -per_lat])
        parts[step] += list(shapely.transform(found, lambda xy, c=corner, s=size: ((xy + c) / s).round(7)))  # type: ignore[misc]
    entries, properties = legend(measure), []
    for step in parts:
        entry = entries[step - 1] | {"measure": measure, "area_km2": round(float(km2[step]), 6)}
        properties.append(entry | {"class": entry["label"]})
    geometries = [_anticlockwise(shapely.multipolygons(found)) for found in parts.values()]
    return Features("MultiPolygon", geometries, _CLASS_FIELDS, properties)


def station_features(reports: Sequence[Json]) -> Features:
    """Every station. One whose position could not be read has no geometry."""
    fields: dict[str, type] = dict.fromkeys(_STATION_TEXTS, str) | {
        "distance_km": float,
        "avs30": float,
        "felt": bool,
        "responses": float,
    }
    points, properties = [], []
    for report in reports:
        values = {
            prefix + name: value
            for group, prefix in _STATION_VALUES.items()
            for name, value in (report.get(group) or {}).items()
        }
        fields |= dict.fromkeys(values, float)
        properties.append({"felt": False} | report | values)
        lon, lat = report["lon"], report["lat"]
        placed = lon is not None and lat is not None and abs(lat) <= 90 and abs(lon) <= 360
        points.append(shapely.Point(lon - 360 * round(lon / 360), lat) if placed else None)
    return Features("Point", points, fields, properties)


def fault_features(event: Event) -> Features:
    """The outline of each segment as seen from above. It is a line, since a vertical plane has no area."""
    source, outlines, properties = resolve_source(event, []), [], []
    for number, ring in enumerate(source.rupture.rings, start=1):
        lon, lat = source.frame.unproject(*ring[[0, 1, 2, 3, 0], :2].T)
        outlines.append(shapely.LineString(np.column_stack([np.unwrap(lon, period=360), lat]).round(6)))
        depths = ring[:, 2].round(3).tolist()
        properties.append({"segment": number, "top_km": min(depths), "bottom_km": max(depths)})
    return Features("LineString", outlines, {"segment": int, "top_km": float, "bottom_km": float}, properties)


def write_geojson(features: Features, tags: dict[str, str], path: Path) -> None:
    notice = " ".join(notices(tags)) or None
    about = {
        "event": json.loads(tags["event"]),
        **warning_fields(warnings_in(tags)),
        "credit": tags.get("credit"),
    }
    with path.open("w", encoding="utf-8") as file:
        file.write(
            json.dumps({"type": "FeatureCollection", **about}, ensure_ascii=False)[:-1] + ', "features": ['
        )
        for index, (geometry, row) in enumerate(zip(features.geometries, features.properties, strict=True)):
            properties = {name: row.get(name) for name in features.fields} | {"notice": notice}
            outline = "null" if geometry is None else shapely.to_geojson(geometry)
            file.write(f'{"," if index else ""}\n{{"type": "Feature", "geometry": {outline}, ')
            file.write(f'"properties": {json.dumps(properties, ensure_ascii=False)}}}')
        file.write("\n]}\n")


def write_geopackage(layers: Mapping[str, Features], tags: dict[str, str], crs: str, path: Path) -> None:
    transformer, notice = Transformer.from_crs(4326, crs, always_xy=True), " ".join(notices(tags)) or None
    for name, features in layers.items():
        geometries = np.array([*features.geometries, None], dtype=object)[:-1]
        if crs != "EPSG:4326":
            # A long straight edge bends, and must still not cross its neighbours.
            geometries = shapely.transform(
                shapely.segmentize(geometries, 0.005),
                lambda xy: np.column_stack(transformer.transform(*xy.T.tolist())),
            )
            # A rejected station may lie where the system has no coordinates.
            geometries[np.isinf(shapely.bounds(geometries)).any(axis=1)] = None
        columns: list[Any] = [
            np.array([row.get(field) for row in features.properties], dtype=object if kind is str else kind)
            for field, kind in features.fields.items()
        ]
        pyogrio.raw.write(
            str(path),
            shapely.to_wkb(geometries),
            [*columns, np.full(len(geometries), notice, dtype=object)],
            [*features.fields, "notice"],
            layer=name,
            driver="GPKG",
            geometry_type=features.kind,
            crs=crs,
            dataset_metadata=tags,
            # Older QGIS warns of any later version.
            dataset_options={"VERSION": "1.2"},
        )


def _anticlockwise(geometry: Any) -> Any:
    return shapely.reverse(shapely.normalize(geometry))
