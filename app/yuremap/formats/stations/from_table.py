"""Stations from a table, with the checks that catch a wrong unit or scale."""

import re
from collections.abc import Mapping
from statistics import median
from typing import Any

from yuremap.formats.agencies.shakemap_stations import SHAKEMAP_PROPERTIES
from yuremap.formats.files.document import Parts, UnknownFormError
from yuremap.formats.stations.felt_rows import FELT_FIELDS, take_felt_rows
from yuremap.formats.tables.column import Column, Columns, column_fix, with_meaning
from yuremap.formats.tables.columns import PLACE_FIELDS, find_columns, keep_columns, read_rows
from yuremap.formats.tables.headers import VALUE_FIELDS
from yuremap.formats.tables.kinds import renamed
from yuremap.formats.tables.layout import Table
from yuremap.formats.tables.peaks import has_component_rows, join_component_rows
from yuremap.formats.values import handwritten
from yuremap.formats.values.units import G, compact, units_of
from yuremap.formats.values.untyped import plain
from yuremap.messages import first_few, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.measures import MEASURES
from yuremap.model.text import listing, printable

_FIELDS = (VALUE_FIELDS - FELT_FIELDS) | {*PLACE_FIELDS, "use", "sigma", "estimated_from"}
# PGA in gal over PGV in cm/s is about 10, and nearly always between 1 and 100.
_PLAUSIBLE_RATIOS = (0.4, 250.0)
# No PGA in g is above this, and any map in gal has a station that is.
_MOST_G = 3.0


def stations_of(table: Table, hints: Mapping[str, str]) -> Parts:
    found = find_columns(table, hints)
    if (felt := take_felt_rows(table, found)) and not table.rows:
        keep_columns(table, found, _FIELDS | FELT_FIELDS)
        return Parts(stations=felt, notes=table.notes)
    if len({compact(name) for name in SHAKEMAP_PROPERTIES} & {compact(h[:40]) for h in table.headers}) > 1:
        _as_shakemap(table, found)
    by_component = "component" in found and has_component_rows(table, found["component"][0])
    fields = _FIELDS | {"component"} if by_component else _FIELDS
    columns = keep_columns(table, found, fields | FELT_FIELDS if felt else fields)
    columns = {field: group for field, group in columns.items() if field not in FELT_FIELDS}
    components = columns.pop("component", [])
    _check_columns(table, columns)
    _settle_intensity(table, columns, hints)
    stations = read_rows(table, columns)
    if components:
        stations = join_component_rows(table, components[0], stations)
    _check_units(table, columns, stations)
    for station in stations:
        if "id" not in station and "name" in station:
            station["id"] = station["name"]
    if not stations and not felt:
        table.notes.append(say("table_has_no_stations", file=table.name))
    return Parts(stations=[*stations, *felt], notes=table.notes)


def _as_shakemap(table: Table, found: Columns) -> None:
    """A stationlist.json that was saved as a table keeps ShakeMap's units."""
    found.pop("intensity", None)
    for field in [field for field in found if "%g" in units_of(field)]:
        found[field] = [with_meaning(column, scale=column.says.scale or G / 100) for column in found[field]]
    table.notes.append(say("table_in_shakemap_units", file=table.name))


def _check_columns(table: Table, columns: Columns) -> None:
    headers = listing([printable(header[:40]) for header in table.headers if header], 30)
    if not VALUE_FIELDS & columns.keys():
        message = f"has no column of PGV, PGA, SI, JMA intensity or felt MMI among {headers}; " + column_fix(
            "HEADER", "pgv (cm/s)"
        )
        raise UnknownFormError(Problem(table.name, message))
    if ("lat" in columns) != ("lon" in columns) or not {"lat", "id", "name"} & columns.keys():
        missing = "lon" if "lat" in columns else "lat"
        message = f"has no column for {missing} among {headers}; {column_fix('HEADER', missing)}"
        raise InputError(Problem(table.name, message))
    for column in columns.get("lat", []):
        given = [plain(cell) for cell in table.column(column.index) if cell]
        packed = sum(re.fullmatch(r"-?\d{4,6}([.,]\d+)?", cell) is not None for cell in given)
        if column.says.part in ("", "degrees") and packed > len(given) / 2:
            fix = column_fix(column.header, "lat (ddmm)")
            message = f"is not in degrees; if minutes run on after them, {fix}, and likewise for lon"
            raise InputError(Problem(f"{table.name}, column {column.header}", message))


def _settle_intensity(table: Table, columns: Columns, hints: Mapping[str, str]) -> None:
    """Sort columns of intensity into instrumental values and classes."""
    instrumental = columns.pop("intensity", [])
    for column in [*instrumental, *columns.pop("shindo", [])]:
        given = [plain(cell) for cell in table.column(column.index) if not handwritten.is_missing(cell)]
        named = [
            cell for cell in given if len(handwritten.as_class(cell) or "") == 2 or cell.startswith("震度")
        ]
        fractions = any(re.fullmatch(r"-?\d*[.,]0*[1-9]\d*", cell) for cell in given)
        if named and fractions:
            _split_mixed(table, columns, column)
            continue
        is_class = bool(named)
        if column.says.field == "shindo" and not named and not fractions:
            is_class = bool(instrumental) or _whole_numbers_are_classes(table, column, given)
        field = "intensity_class" if is_class else "intensity"
        columns.setdefault(field, []).append(with_meaning(column, field=field))
        header = compact(renamed(column.header, hints))
        beyond = any(re.fullmatch(r"7[.,][5-9]\d*|8([.,]\d*)?|9([.,][0-8]\d*)?", cell) for cell in given)
        if (
            not is_class
            and "intensity" in header
            and "jma" not in header
            and (header != "intensity" or beyond)
        ):
            table.notes.append(say("intensity_might_be_mmi", header=column.header, file=table.name))


def _whole_numbers_are_classes(table: Table, column: Column, given: list[str]) -> bool:
    if {"5", "6"} & set(given):
        fix = column_fix(column.header, "計測震度")
        message = f"holds whole numbers, but 5 and 6 are no classes; write 5弱 or 5強, or else {fix}"
        raise InputError(Problem(f"{table.name}, column {column.header}", message))
    if any(re.fullmatch(r"[56][.,]0+", cell) for cell in given):
        return False
    table.notes.append(say("whole_numbers_read_as_classes", header=column.header, file=table.name))
    return True


def _split_mixed(table: Table, columns: Columns, column: Column) -> None:
    """Move the cells that have no decimals to a column of classes."""
    at = len(table.headers)
    table.headers.append(column.header)
    for _, row in table.rows:
        is_class = not re.search(r"\d[.,]\d", plain(row[column.index]))
        row.insert(at, row[column.index] if is_class else "")
        row[column.index] = "" if is_class else row[column.index]
    columns.setdefault("intensity", []).append(with_meaning(column, field="intensity"))
    columns.setdefault("intensity_class", []).append(Column(at, column.header, column.says))
    table.notes.append(say("classes_mixed_with_values", header=column.header, file=table.name))


def _check_units(table: Table, columns: Columns, stations: list[dict[str, Any]]) -> None:
    """A header with no unit means Yuremap's own, unless the values rule that out."""
    bare = {
        field: group[0].header
        for field, group in columns.items()
        if field in MEASURES and units_of(field) and group[0].says.scale is None
        if not any(re.search(r"\d ?[a-df-z%]", plain(cell).lower()) for cell in table.column(group[0].index))
    }
    peaks = [station["pga"] for station in stations if station.get("pga", 0) > 0]
    ratios = [s["pga"] / s["pgv"] for s in stations if s.get("pga", 0) > 0 and s.get("pgv", 0) > 0]
    low, high = _PLAUSIBLE_RATIOS
    doubts = {
        "pga": median(ratios) < low if len(ratios) >= 3 else len(peaks) >= 3 and max(peaks) < _MOST_G,
        "pgv": len(ratios) >= 3 and median(ratios) > high,
    }
    for field, example in (("pga", "pga (g)"), ("pgv", "pgv (m/s)")):
        if field in bare and doubts[field]:
            message = (
                f"has no unit, and looks too small for {MEASURES[field].unit}; state its unit: for example, "
            )
            raise InputError(
                Problem(f"{table.name}, column {bare[field]}", message + column_fix(bare[field], example))
            )
    if bare:
        assumed = [
            say("column_in_unit", header=header, unit=MEASURES[field].unit) for field, header in bare.items()
        ]
        table.notes.append(say("units_assumed", file=table.name, columns=first_few(assumed)))
