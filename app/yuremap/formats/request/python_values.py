"""What a Python program passes, as the inputs that the readers know."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from yuremap.formats.files.folders import load
from yuremap.formats.request.inputs import Input, Listed
from yuremap.formats.tables.kinds import TableKind
from yuremap.model.errors import InputError, Problem
from yuremap.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

_Section = Literal["stations", "sites"]
_SECTIONS: tuple[_Section, ...] = ("stations", "sites")
_TABLES = "a DataFrame, a GeoDataFrame of points, a list of dicts with lat and lon, or a path"
_PLAIN = (str, int, float, bool, type(None))


def inputs_of(given: Iterable[object], settings: Settings) -> list[Input]:
    """A table or a list that stands alone is known by its content, as a file is."""
    inputs: list[Input] = []
    for number, item in enumerate(given, 1):
        if isinstance(item, str | PathLike):
            inputs.append(Path(item))
        elif isinstance(item, Mapping):
            inputs += _of_body(item, settings)
        elif isinstance(item, list | tuple):
            inputs.append(Listed("the list", [_row(row) for row in item]) if item else {"stations": []})
        elif _is_frame(item):
            inputs += table_inputs(item, "stations", settings)
        else:
            raise _wrong_type(f"input {number}", f"a request body as a dict, {_TABLES}", type(item).__name__)
    return inputs


def _of_body(body: Mapping[Any, Any], settings: Settings) -> list[Input]:
    rest, tables = {key: as_plain(item) for key, item in body.items() if key not in _SECTIONS}, list[Input]()
    for section in (name for name in _SECTIONS if name in body):
        given, rest[section] = body[section], []
        if section == "stations" and isinstance(given, list | tuple):
            rest[section] = [_row(row) for row in given]
        elif isinstance(given, str):
            # A body may be someone else's JSON, so its text never names a file.
            rest[section] = given
        else:
            tables += table_inputs(given, section, settings)
    return [rest, *tables]


def table_inputs(given: Any, section: _Section, settings: Settings) -> list[Input]:
    """Stations or sites, in whatever holds them."""
    if given is None:
        return []
    if isinstance(given, str | PathLike):
        path = Path(given)
        return [path if section == "stations" else replace(load(path, settings.max_bytes), holds_sites=True)]
    if _is_frame(given):
        rows = _frame_rows(given, section)
        return [Listed(f"the table of {section}", rows, section)] if rows else []
    if isinstance(given, Mapping | bytes) or not np.iterable(given):
        raise _wrong_type(section, _TABLES, type(given).__name__)
    rows = [_row(row) for row in given]
    if rows and not any(isinstance(row, dict) for row in rows):
        raise _wrong_type(section, _TABLES, f"{type(given).__name__} of {type(rows[0]).__name__}")
    if section == "sites" and all(isinstance(row, dict) for row in rows):
        headers = list({str(key) for row in rows for key in row})
        # The reader of stations makes this choice for itself.
        if rows and not {"lat", "lon"} <= {*headers}:
            return [Listed("the list of sites", rows, section)]
    return [{section: rows}]


def path_of(given: object, field: str) -> Path:
    if not isinstance(given, str | PathLike):
        raise _wrong_type(field, "a path", type(given).__name__)
    return Path(given)


def _wrong_type(field: str, taken: str, kind: str) -> InputError:
    return InputError(Problem(field, f"must be {taken}, not {kind}"))


def as_plain(value: Any) -> Any:
    """The value with Python's own numbers, lists and dicts in place of NumPy's and pandas's.

    >>> as_plain({"bbox": np.arange(4), "mw": np.float32(6.7)})
    {'bbox': [0, 1, 2, 3], 'mw': 6.7}
    """
    if type(value) in _PLAIN:
        return value
    if isinstance(value, np.floating):
        # By its digits, or a float32's 6.7 would be 6.69999980926514.
        return float(str(value))
    if isinstance(value, np.datetime64):
        return str(value)
    if isinstance(value, np.generic | np.ndarray) and value.dtype.names and not value.ndim:
        return {name: as_plain(value[name]) for name in value.dtype.names}  # type: ignore[index]
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and not value.ndim):
        return None if value is np.ma.masked else value.item()
    if isinstance(value, list | tuple | np.ndarray):
        return [as_plain(item) for item in value]
    if isinstance(value, Mapping):
        return {key: as_plain(item) for key, item in value.items()}
    import pandas as pd

    if isinstance(value, pd.Series):
        return as_plain(value.to_dict())
    return None if value is pd.NA or value is pd.NaT else value


def _row(given: Any) -> Any:
    """In a row, NaN is an empty cell. In an event or an option it stays, and is refused."""
    row = as_plain(given._asdict() if hasattr(given, "_asdict") else given)
    if not isinstance(row, dict):
        return row
    return {key: None if isinstance(cell, float) and cell != cell else cell for key, cell in row.items()}


def _is_frame(value: object) -> bool:
    if isinstance(value, list | tuple):
        return False
    # It is slow to load, and a program that passes only files and lists does without it.
    import pandas as pd

    return isinstance(value, pd.DataFrame)


def _frame_rows(frame: "pd.DataFrame", section: _Section) -> list[Any]:
    # A GeoDataFrame is known by what it offers, so geopandas is no dependency.
    geo: Any = frame if hasattr(type(frame), "set_geometry") else None
    geometry = getattr(getattr(geo, "geometry", None), "name", None)
    columns = [(_header(label), cells.array) for label, cells in frame.items() if label != geometry]
    columns = [*_index_columns(frame.index, [header for header, _ in columns]), *columns]
    headers = [header for header, _ in columns]
    if repeated := [header for header, count in Counter(headers).items() if count > 1]:
        raise InputError(Problem(section, f"has more than one column named {repeated[0]}; keep one"))
    cells = zip(*(values for _, values in columns), strict=True) if columns else [()] * len(frame)
    rows = [_row(dict(zip(headers, row, strict=True))) for row in cells]
    if geometry is None or not rows:
        return rows
    points = zip(rows, _points(geo, section), strict=True)
    return [{"type": "Feature", "properties": row, "geometry": point} for row, point in points]


def _header(label: object) -> str:
    return " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)


def _index_columns(index: "pd.Index[Any]", headers: list[str]) -> list[tuple[str, Any]]:
    """A named index is a column. One of text with no name holds the ids, if no column does."""
    if index.names == [None]:
        has_ids = TableKind().fields_in(headers) & {"id", "label"}
        return [("id", index.array)] if index.inferred_type == "string" and not has_ids else []
    levels = [(str(name), at) for at, name in enumerate(index.names) if name is not None]
    return [(name, index.get_level_values(at).array) for name, at in levels if name not in headers]


def _points(frame: Any, section: _Section) -> list[dict[str, Any] | None]:
    """GeoJSON points in degrees. A row with any other geometry has no position."""
    if frame.crs is None:
        message = 'has no CRS; name it, as in set_crs("EPSG:4326") for longitude and latitude'
        raise InputError(Problem(section, message))
    try:
        shapes = frame.geometry.to_crs("EPSG:4326")
    except RuntimeError:
        raise InputError(Problem(section, "has a CRS that gives no longitude and latitude")) from None
    points = [
        {"type": "Point", "coordinates": [west, south]} if west == east and south == north else None
        for west, south, east, north in shapes.bounds.to_numpy().tolist()
    ]
    if not any(points):
        raise InputError(Problem(section, "has no points; for lines or areas, take representative_point()"))
    return points
