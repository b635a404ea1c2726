"""Facilities, routes and areas: a table of positions, a CSV with a WKT column, or GeoJSON."""

import csv
import io
import json
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.errors import GEOSException
from shapely.geometry import shape

from yuremap.formats.files.document import Content, UnknownFormError
from yuremap.formats.tables.column import Column
from yuremap.formats.tables.columns import PLACE_FIELDS, find_columns, keep_columns, read_rows
from yuremap.formats.tables.json_rows import table_of_objects
from yuremap.formats.tables.json_rows import to_degrees as to_degrees
from yuremap.formats.tables.layout import Table, check_size
from yuremap.formats.tables.plain_csv import read_plain_csv
from yuremap.formats.tables.positions import needs_converting
from yuremap.formats.tables.reader import read_table
from yuremap.formats.values.handwritten import is_missing
from yuremap.formats.values.untyped import as_text, dig, features_of
from yuremap.messages import Message, UnusableError, say
from yuremap.model.arrays import Floats
from yuremap.model.assets import Assets
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.fields import PLAUSIBLE_AVS30, check_avs30, check_latitude, check_longitude
from yuremap.model.text import printable

MAX_SHAPES = 50_000
_WKT_HEADER = re.compile(r'(?:^|([,;\t]))"?(wkt|geometry|geom|the_geom|wkt_geom)"?(?:([,;\t])|\r?$)', re.I)
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,4}(?:\.[0-9]+)?")
_PLAIN_COLUMN = re.compile(f"(?:{_PLAIN_NUMBER.pattern} )*+")
_KINDS = "CSV or xlsx with columns lat and lon, CSV with a column WKT, or GeoJSON"


def read_assets(content: Content, max_places: int) -> Assets:
    """A row that cannot be read stays in the list with its reason, and costs no other row its answer."""
    is_text = not content.is_zip and content.xml is None
    if is_text and (features := features_of(content.json)):
        _check_count(content.name, len(features), max_places)
        assets = _of_features(content, features)
    elif is_text and content.json is None and (found := _wkt_header(content.text)):
        assets = _of_wkt(content, found[1] or found[3] or ",", found[2], max_places)
    elif table := _any_table(content, is_text and content.json is None):
        _check_count(content.name, len(table.rows), max_places)
        assets = _of_table(table, content, PLACE_FIELDS)
    else:
        raise UnknownFormError(Problem(content.name, f"is not a list of places: {_KINDS}"))
    _check_ranges(assets)
    return assets


def _any_table(content: Content, is_delimited: bool) -> Table | None:
    return (read_plain_csv(content) if is_delimited else None) or read_table(
        content, frozenset({"lat", "y", "northing"})
    )


def _wkt_header(text: str) -> re.Match[str] | None:
    return _WKT_HEADER.search(text[:20_000].partition("\n")[0])


def _check_count(name: str, count: int, limit: int, noun: str = "places") -> None:
    if count > limit:
        raise LimitError(Problem(name, f"has {count:,} {noun}, and the limit is {limit:,}"))
    if not count and noun == "places":
        raise InputError(Problem(name, "has no places under its header"))


def _of_table(table: Table, content: Content, fields: tuple[str, ...]) -> Assets:
    found = find_columns(table, content.reading.columns, positions="lat" in fields)
    # The other columns are passed on, so the note that they were ignored is not wanted.
    said = replace(table, notes=[])
    columns = keep_columns(said, found, fields)
    if "lat" in fields and not {"lat", "lon"} <= columns.keys():
        raise InputError(Problem(table.name, f"has no columns for the position; send {_KINDS}"))
    numeric = {field: group for field, group in columns.items() if field not in ("id", "name")}
    numbers, problems = _read_numbers(table, numeric)
    used = {column.index for group in columns.values() for column in group}
    properties: dict[str, list[Any]] = {}
    for index, header in enumerate(table.headers):
        if index not in used and (header or any(table.column(index))):
            name = printable(header) or f"column {index + 1}"
            properties[f"{name} ({index + 1})" if name in properties else name] = _texts(table.column(index))
    ids, names = (
        _texts(table.column(columns[field][0].index) if field in columns else [""] * len(table.rows))
        for field in ("id", "name")
    )
    lon, lat, avs30 = (numbers.get(f, np.full(len(table.rows), np.nan)) for f in ("lon", "lat", "avs30"))
    rows, notes = [number for number, _ in table.rows], content.notes + table.notes
    return Assets(rows, ids, names, properties, lon, lat, avs30, {}, problems, notes)


def _texts(cells: list[str]) -> list[str | None]:
    return [cell or None for cell in (cells if "".join(cells).isprintable() else map(printable, cells))]


def _read_numbers(
    table: Table, columns: dict[str, list[Column]]
) -> tuple[dict[str, Floats], dict[int, Message]]:
    """Columns of plain decimals are read at once. Anything else goes to the reader that knows every form."""
    numbers, problems, slow = {}, {}, {}
    has_stray_cells = any(len(cells) != len(table.headers) for _, cells in table.rows)
    for field, group in columns.items():
        says, cells = group[0].says, table.column(group[0].index)
        is_plain = len(group) == 1 and says.part in ("", "degrees") and says.scale in (None, 1)
        all_plain = _PLAIN_COLUMN.fullmatch(" ".join([*cells, ""])) and " " not in "".join(cells)
        odd = [] if all_plain else [cell for cell in cells if not _PLAIN_NUMBER.fullmatch(cell)]
        if (
            is_plain
            and not has_stray_cells
            and not needs_converting(table, columns)
            and all(map(is_missing, set(odd)))
        ):
            blank = set(odd)
            numbers[field] = np.array([np.nan if cell in blank else float(cell) for cell in cells])
        else:
            slow[field] = group
    if slow:
        records = read_rows(table, slow)
        numbers |= {
            field: np.array([r.get(field, np.nan) for r in records], dtype=float)
            for field in slow
            if field != "datum"
        }
        problems = {
            i: say("place_problems", reasons=[*r["problems"].values()])
            for i, r in enumerate(records)
            if "problems" in r
        }
    return numbers, problems


def _of_features(content: Content, features: list[Any]) -> Assets:
    records = []
    for feature in features:
        fields = dig(feature, "properties")
        record = {
            name: json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value
            for name, value in (fields.items() if isinstance(fields, dict) else ())
        }
        records.append(record)
    assets = _of_table(table_of_objects(records, content.name), content, ("id", "name", "avs30"))
    for index, feature in enumerate(features):
        assets.ids[index] = assets.ids[index] or as_text(dig(feature, "id")) or None
    geometries = _geometries([dig(feature, "geometry") for feature in features])
    transform: Any = to_degrees(content.json, content.name)
    _place(assets, shapely.transform(geometries, lambda xy: np.column_stack(transform(*xy.T))), content.name)
    return assets


def _geometries(given: list[Any]) -> Any:
    """Points alone, the usual long list, are made at once."""
    with suppress(ArithmeticError, LookupError, TypeError, ValueError):
        if all(geometry["type"] == "Point" for geometry in given):
            positions = np.array([geometry["coordinates"][:2] for geometry in given], dtype=float)
            return shapely.points(positions.reshape(len(given), 2))
    geometries = np.empty(len(given), dtype=object)
    geometries[:] = [_geometry(geometry) for geometry in given]
    return geometries


def _geometry(given: Any) -> Any:
    try:
        with np.errstate(invalid="ignore"):
            return shape(given)
    except (shapely.errors.ShapelyError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        return None


def _of_wkt(content: Content, separator: str, header: str, max_places: int) -> Assets:
    try:
        # The csv module's limit on a cell is too small for a municipality's boundary.
        frame = pd.read_csv(
            io.StringIO(content.text), sep=separator, header=None, dtype=str, na_filter=False
        ).fillna("")
    except (pd.errors.ParserError, csv.Error) as error:
        raise InputError(Problem(content.name, f"cannot be read; WKT needs quotes ({error})")) from None
    check_size(content.name, *frame.shape)
    _check_count(content.name, len(frame) - 1, max_places)
    headers, *rows = ([cell.strip() for cell in row] for row in frame.to_numpy().tolist())
    if header not in headers:
        raise InputError(Problem(content.name, f"has no column {header} in its first row"))
    at = headers.index(header)
    headers.pop(at)
    # Nested collections exhaust the parser's stack, and none is a place.
    texts = [None if (text := row.pop(at)).upper().count("COLLECTION") > 1 else text for row in rows]
    assets = _of_table(
        Table(content.name, headers, list(enumerate(rows, 2))), content, ("id", "name", "avs30")
    )
    try:
        with np.errstate(invalid="ignore"):
            geometries = shapely.from_wkt(np.array(texts, dtype=object), on_invalid="ignore")
    except (GEOSException, NotImplementedError) as error:
        raise InputError(Problem(content.name, f"has WKT that cannot be used: {error}")) from None
    _place(assets, geometries, content.name)
    return assets


def _place(assets: Assets, geometries: Any, name: str) -> None:
    """Give each entry its point, its shape or its problem."""
    bounds, single = shapely.bounds(geometries), shapely.get_num_coordinates(geometries) == 1
    assets.lon[single], assets.lat[single] = bounds[single, 0], bounds[single, 1]
    _check_count(name, int((~single).sum()), MAX_SHAPES, "lines and areas")
    mended = 0
    for index in np.flatnonzero(~single).tolist():
        geometry = geometries[index]
        parts = shapely.get_parts(shapely.get_parts(geometry))
        dimensions = set(shapely.get_dimensions(parts).tolist())
        if geometry is None or geometry.is_empty:
            assets.problems[index] = say("geometry_unreadable")
        elif not (np.abs(shapely.get_coordinates(geometry)) <= (360, 90)).all():
            assets.problems[index] = say("geometry_not_in_degrees")
        elif dimensions == {1} and geometry.length > 0:
            assets.shapes[index] = shapely.multilinestrings(parts)
        elif dimensions == {2} and (area := _valid_area(parts)).area > 0:
            assets.shapes[index], mended = area, mended + (not geometry.is_valid)
        else:
            assets.problems[index] = say("geometry_of_no_known_kind")
    if mended:
        assets.notes.append(say("boundaries_mended", count=mended))


def _valid_area(polygons: Any) -> Any:
    if (whole := shapely.multipolygons(polygons)).is_valid:
        return whole
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(polygons)))
    return shapely.union_all(parts[shapely.get_dimensions(parts) == 2])


def _check_ranges(assets: Assets) -> None:
    low, high = PLAUSIBLE_AVS30
    for values, wrong, check in (
        (assets.lat, np.abs(assets.lat) > 90, check_latitude),
        (assets.lon, np.abs(assets.lon) > 360, check_longitude),
        (assets.avs30, (assets.avs30 < low) | (assets.avs30 > high), check_avs30),
    ):
        for index in np.flatnonzero(wrong).tolist():
            try:
                check(values[index])
            except UnusableError as error:
                assets.problems.setdefault(
                    index, say("place_value_out_of_range", value=values[index], why=error.message)
                )
    for index in np.flatnonzero(np.isnan(assets.lon + assets.lat)).tolist():
        if index not in assets.shapes:
            assets.problems.setdefault(index, say("place_has_no_position"))
    for index in assets.problems:
        assets.lon[index] = assets.lat[index] = np.nan
        assets.shapes.pop(index, None)
