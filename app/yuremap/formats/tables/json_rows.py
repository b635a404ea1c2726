"""GeoJSON points and lists of JSON objects, as tables."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from yuremap.formats.tables.headers import meaning
from yuremap.formats.tables.layout import Table, check_size
from yuremap.formats.values.untyped import as_number, as_text, dig, features_of
from yuremap.model.errors import InputError, Problem
from yuremap.model.text import quoted

_Transform = Callable[[float, float], tuple[float, float]]


def table_of_objects(records: Sequence[Mapping[Any, Any]], name: str) -> Table:
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_size(name, len(records), len(keys))
    rows = [(number, [_text(record.get(key)) for key in keys]) for number, record in enumerate(records, 1)]
    return Table(name, [str(key) for key in keys], rows)


def _text(value: Any) -> str:
    if isinstance(value, float):
        # A fourth decimal keeps 1.234 from looking like thousands.
        return f"{value}0" if re.fullmatch(r"-?\d+\.\d{3}", str(value)) else str(value)
    return "" if value is None else str(value).strip()


def table_of_points(value: Any, name: str) -> Table | None:
    """The features of GeoJSON that has points. Their geometry outranks any position in their properties."""
    features = features_of(value)
    if not any(_point(feature) or dig(feature, "geometry") is None for feature in features):
        return None
    transform, records = to_degrees(value, name), []
    for feature in features:
        fields = dig(feature, "properties")
        record = dict(fields) if isinstance(fields, dict) else {}
        if point := _point(feature):
            record = {
                key: item
                for key, item in record.items()
                if _field(key) not in ("lat", "lon", "x", "y", "datum")
            }
            x, y = map(as_number, point)
            record["lon"], record["lat"] = point if x is None or y is None else transform(x, y)
        if dig(feature, "id") is not None and not any(_field(key) in ("id", "label") for key in record):
            record["id"] = feature["id"]
        records.append(record)
    return table_of_objects(records, name)


def _field(key: Any) -> str | None:
    return found.field if (found := meaning(str(key))) else None


def _point(feature: Any) -> tuple[Any, Any] | None:
    kind, position = dig(feature, "geometry", "type"), dig(feature, "geometry", "coordinates")
    if kind == "MultiPoint" and dig(position, 1) is None:
        kind, position = "Point", dig(position, 0)
    return (dig(position, 0), dig(position, 1)) if kind == "Point" else None


def to_degrees(value: Any, name: str) -> _Transform:
    """GeoJSON is meant to be in WGS 84, but GIS programs write other systems with a `crs` member."""
    system = as_text(dig(value, "crs", "properties", "name"))
    if not system or re.search(r"CRS:?84$|:4326$", system):
        return lambda x, y: (x, y)
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    code = re.search(r"EPSG[:/][\d.]*[:/]?\b(\d{4,6})$", system.upper())
    try:
        return Transformer.from_crs(f"EPSG:{code[1] if code else 0}", "EPSG:4326", always_xy=True).transform
    except ProjError:
        raise InputError(
            Problem(f"{name}, crs", "is unknown; save it in EPSG:4326", quoted(system))
        ) from None
