"""Tables in any container, as stations or as places."""

from typing import Any

from yuremap.formats.agencies.shakemap_workbook import amplitudes_of
from yuremap.formats.files.document import Content, Parts, UnknownFormError
from yuremap.formats.request.typed_event import event_of_table
from yuremap.formats.stations.from_table import stations_of
from yuremap.formats.tables.columns import PLACE_FIELDS, find_columns, keep_columns, read_rows
from yuremap.formats.tables.delimited import read_delimited
from yuremap.formats.tables.headers import VALUE_FIELDS
from yuremap.formats.tables.json_rows import table_of_objects, table_of_points
from yuremap.formats.tables.kinds import TableKind
from yuremap.formats.tables.layout import Table
from yuremap.formats.tables.nied_list import read_nied_list
from yuremap.formats.tables.workbook import is_workbook, read_sheets
from yuremap.formats.values.untyped import features_of
from yuremap.formats.waveforms.measured_table import measured_of
from yuremap.messages import first_few, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.text import listing


def read_table(content: Content, wanted: frozenset[str], kind: TableKind | None = None) -> Table | None:
    """The table in a CSV, a workbook, GeoJSON or a list of objects.

    Of a workbook's sheets, it is the one with a column for any of the `wanted` fields.
    """
    table = _in_container(content, wanted, kind or TableKind(hints=content.reading.columns))
    # GeoJSON names its own system.
    if table and not features_of(content.json):
        table.crs = content.reading.input_crs
    return table


def _in_container(content: Content, wanted: frozenset[str], kind: TableKind) -> Table | None:
    if is_workbook(content.data):
        tables = read_sheets(content.data, content.name, content.reading, kind)
        fitting = [table for table in tables if wanted & kind.fields_in(table.headers)] or tables[:1]
        if len(fitting) > 1:
            names = listing([table.name.removeprefix(f"{content.name}, sheet ") for table in fitting], 20)
            raise InputError(Problem(content.name, f"has tables in {names}; name one in the option sheet"))
        if others := [table.name for table in tables if table is not fitting[0]]:
            fitting[0].notes.append(say("sheets_lack_columns", sheets=first_few(others)))
        return fitting[0] if fitting else None
    if content.is_zip or content.xml is not None:
        return None
    if content.json is None:
        return read_delimited(content.text, content.name, kind) or read_nied_list(content.text, content.name)
    if points := table_of_points(content.json, content.name):
        return points
    is_records = isinstance(content.json, list) and all(isinstance(item, dict) for item in content.json)
    return table_of_objects(content.json, content.name) if is_records else None


def read_station_table(content: Content) -> Parts | None:
    if (table := read_table(content, VALUE_FIELDS)) is None:
        return None
    content.check_stations(len(table.rows))
    hints = content.reading.columns
    # An event's row may give the greatest intensity, but no other measure.
    values = (VALUE_FIELDS - {"mmi"}) & TableKind(hints=hints).fields_in(
        [h for h in table.headers if "最大震度" not in h]
    )
    event = None if values else event_of_table(table, content.reading)
    return event or amplitudes_of(table) or measured_of(table, hints) or stations_of(table, hints)


def read_places(content: Content) -> tuple[Table, list[dict[str, Any]]]:
    """A table of places, and for each of its rows an id, name, lat, lon and avs30, or `problems`."""
    table = table_of_places(content)
    return table, places_in(table, content)


def table_of_places(content: Content) -> Table:
    table = read_table(content, frozenset({"lat", "y", "northing", "avs30"}))
    if table is None:
        message = (
            "is not a table of places: CSV, xlsx or GeoJSON points, with a header that names lat and lon"
        )
        raise UnknownFormError(Problem(content.name, message))
    return table


def places_in(table: Table, content: Content) -> list[dict[str, Any]]:
    columns = keep_columns(table, find_columns(table, content.reading.columns), PLACE_FIELDS)
    table.notes[:0] = content.notes
    return read_rows(table, columns)


def read_site_table(content: Content) -> Parts:
    """Sites. One that cannot be read is an error, since someone is waiting for its estimate."""
    table, sites = read_places(content)
    for (number, _), site in zip(table.rows, sites, strict=True):
        if "problems" in site:
            raise InputError(Problem("sites", "; ".join(map(str, site["problems"].values()))))
        if not {"lat", "lon"} <= site.keys():
            raise InputError(Problem(f"{table.name}, row {number}", "needs a latitude and a longitude"))
    return Parts(sites=sites, notes=table.notes)
