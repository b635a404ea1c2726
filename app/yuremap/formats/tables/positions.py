"""A table's positions: angles split over cells, X and Y, and the datum."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from yuremap.formats.tables.column import Column, Columns, with_meaning
from yuremap.formats.tables.headers import Meaning
from yuremap.formats.tables.layout import Table
from yuremap.formats.values.datum import from_tokyo_datum, is_tokyo, names_tokyo_alone
from yuremap.formats.values.handwritten import is_missing
from yuremap.formats.values.projected import input_system
from yuremap.formats.values.units import compact
from yuremap.formats.values.untyped import as_number, plain
from yuremap.messages import UnusableError, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.text import quoted

# The parts of a position that stand beside its degrees.
ANGLE_PARTS = ("minutes", "seconds", "side")
# The part of a column that holds a projected coordinate.
PROJECTED = "projected"
SIDES = {"lat": {"n": 1.0, "s": -1.0}, "lon": {"e": 1.0, "w": -1.0}}
_PART_HEADERS = {"minutes": "m|min|minutes?|分|'|′", "seconds": 's|sec|seconds?|秒|"|′′'}
# Datum is German for a date, and heights have datums too.
_OTHER_DATUM = re.compile(r"\d+[-./]\d+[-./]\d+.*|(?:navd|ngvd|a?msl|t\.?p\.?|egm)[ \d]*")
_BEYOND_DEGREES = re.compile(r"[-+]?(?:(?:[1-9]\d{3,}|[4-9]\d\d)(?:[.,]\d*)?|\d{1,3}(?:,\d{3})+\.\d+)")
_SAMPLE = 200


def settle_positions(table: Table, found: Columns) -> None:
    """Complete `lat`, `lon` and `datum` in the columns that their headers gave."""
    _from_x_and_y(table, found)
    if "datum" in found and all(_OTHER_DATUM.fullmatch(c) for c in _sample(table, found["datum"][0].index)):
        del found["datum"]
    if "lat" not in found or "lon" not in found:
        return
    for field in ("lat", "lon"):
        for column in [each for each in found[field] if each.says.part == "degrees"]:
            if column not in found[field]:
                continue
            # A merged header that was saved as CSV may stand over each of its cells.
            others = (c for group in found.values() for c in group if c.header != column.header)
            parts = _parts_after(table, column, {each.index for each in others}, found["lat"])
            taken = {part.index for part in parts}
            found[field] = [each for each in found[field] if each.index not in taken] + parts
    position = [*found["lat"], *found["lon"]]
    titles = (cell for number, cells in table.top if number < table.header_row for cell in cells)
    said = " ".join([*titles, *(column.header for column in position)])
    if not on_tokyo_datum(found) and "datum" not in found and names_tokyo_alone(compact(said[:5000])):
        for field in ("lat", "lon"):
            found[field] = [with_meaning(column, on_tokyo_datum=True) for column in found[field]]
    if all(column.says.part in ("", "degrees") for column in position) and _are_whole(table, position):
        table.notes.append(say("positions_are_whole_degrees", file=table.name))


def _cells(table: Table, index: int) -> Iterator[str]:
    given = (cells[index] for _, cells in table.rows if index < len(cells))
    return (plain(cell).lower() for cell in given if not is_missing(cell))


def _sample(table: Table, index: int) -> list[str]:
    return [cell for cell, _ in zip(_cells(table, index), range(_SAMPLE), strict=False)]


def _are_whole(table: Table, columns: list[Column]) -> bool:
    # One station may well be typed as 35.0.
    whole = re.compile(r"-?\d{1,3}(?:[.,]0*)?" if len(table.rows) > 1 else r"-?\d{1,3}")
    return all(_sample(table, c.index) and all(map(whole.fullmatch, _cells(table, c.index))) for c in columns)


def _from_x_and_y(table: Table, found: Columns) -> None:
    system = input_system(table.crs) if table.crs else None
    east, north = next(
        (pair for pair in (("lon", "lat"), ("easting", "northing")) if found.keys() & pair), ("x", "y")
    )
    if east not in found or north not in found:
        return
    cells = [cell for field in (east, north) for cell in _sample(table, found[field][0].index)]
    in_metres = sum(_BEYOND_DEGREES.fullmatch(cell) is not None for cell in cells) > len(cells) / 3
    if system and system.is_projected and (in_metres or east == "easting"):
        if east == "x" and system.x_is_north:
            east, north = north, east
        table.notes.append(
            say(
                "positions_projected",
                file=table.name,
                crs=system.name,
                east=found[east][0].header,
                north=found[north][0].header,
            )
        )
        found["lon"], found["lat"] = (
            [with_meaning(found.pop(old)[0], field=new, part=PROJECTED)]
            for old, new in ((east, "lon"), (north, "lat"))
        )
    elif east != "lon" and in_metres:
        message = (
            "has X and Y in metres, not degrees; name their system in the option input_crs (--input-crs), "
            "such as EPSG:6677 for Japan's plane rectangular zone IX, or convert them to lat and lon"
        )
        raise InputError(Problem(table.name, message))
    elif east == "x":
        found["lon"], found["lat"] = found.pop("x"), found.pop("y")
        table.notes.append(say("x_and_y_read_as_position", file=table.name))


def _parts_after(table: Table, degrees: Column, known: set[int], latitude: list[Column]) -> list[Column]:
    """The minutes, seconds and hemisphere after a column of degrees, under a merged or a bare header."""
    field, parts, at = degrees.says.field, [], degrees.index + 1
    is_whole = all(
        re.fullmatch(r"\D{0,2} ?\d{1,3}(?:\.0)? ?[°度]?", c) for c in _sample(table, degrees.index)
    )
    for part, names in _PART_HEADERS.items() if is_whole else ():
        header = table.headers[at] if at < len(table.headers) else ""
        bare = re.sub(r"^(?:lat(?:itude)?|lon(?:g|gitude)?|[緯経]度)", "", compact(header))
        # A merged cell at the end of the header leaves no trace, so the latitude tells how wide it is.
        fits = at < len(table.headers) or any(column.says.part == part for column in latitude)
        is_free = at not in known and (not bare or re.fullmatch(names, bare) or header.startswith("Unnamed"))
        cells = _sample(table, at)
        numbers = [as_number(cell.rstrip("分秒'′\"").replace(",", ".")) for cell in cells]
        below_60 = sum(number is not None and 0 <= number < 60 for number in numbers)
        if not (fits and is_free and below_60 > len(cells) / 2) or cells == _sample(table, degrees.index):
            break
        if at >= len(table.headers):
            table.headers.append("")
            for _, row in table.rows:
                row += [""] * (len(table.headers) - len(row))
        parts.append(Column(at, header or degrees.header, Meaning(field, part=part)))
        at += 1
    # Under any other header, N may be a no.
    if at < len(table.headers) and re.fullmatch(r"|.*(?:hem|ns|ew|dir|ref).*", compact(table.headers[at])):
        sides = set(_sample(table, at))
        if at not in known and sides and sides <= SIDES[field].keys():
            parts.append(Column(at, table.headers[at], Meaning(field, part="side")))
    return parts


def on_tokyo_datum(columns: Mapping[str, list[Column]]) -> bool:
    """Whether the headers say so."""
    return any(column.says.on_tokyo_datum for group in columns.values() for column in group)


def needs_converting(table: Table, columns: Mapping[str, list[Column]]) -> bool:
    return "lat" in columns and bool(table.crs or "datum" in columns or on_tokyo_datum(columns))


def convert(record: dict[str, Any], table: Table, columns: Mapping[str, list[Column]]) -> bool:
    """Bring a row's position to WGS 84, and take out its `datum`. True if it was on the Tokyo datum."""
    datum = record.pop("datum", "")
    lon, lat = record.get("lon", math.inf), record.get("lat", math.inf)
    if math.isinf(lon) or math.isinf(lat):
        return False
    system = input_system(table.crs) if table.crs else None
    if system and columns["lat"][0].says.part == PROJECTED:
        record["lon"], record["lat"] = system.to_degrees(lon, lat)
        return False
    tokyo = on_tokyo_datum(columns) or (not is_missing(datum) and is_tokyo(compact(datum)))
    if tokyo is None:
        raise UnusableError(say("datum_unknown", datum=quoted(datum)))
    if abs(lat) > 90 or abs(lon) > 360:
        return False
    if tokyo:
        record["lon"], record["lat"] = from_tokyo_datum(lon, lat)
    elif system and not system.is_projected and is_missing(datum):
        record["lon"], record["lat"] = system.to_degrees(lon, lat)
    return tokyo
