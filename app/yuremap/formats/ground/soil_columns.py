"""Layered profiles and soil curves, as tables. A profile is refused whole if any of it is wrong."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

from yuremap.formats.files.document import Content
from yuremap.formats.files.folders import load
from yuremap.formats.files.reading import Reading
from yuremap.formats.ground.log_numbers import amount
from yuremap.formats.ground.logs import read_logs
from yuremap.formats.tables.json_rows import table_of_objects
from yuremap.formats.tables.kinds import TableKind
from yuremap.formats.tables.layout import Table
from yuremap.formats.tables.reader import read_table
from yuremap.formats.values.handwritten import decimal_marks, is_missing
from yuremap.formats.values.units import compact
from yuremap.messages import Message, first_few, say
from yuremap.model.borehole import Log, UnusableLogError
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.soil_column import MAX_DEPTH_M, MAX_LAYERS, SoilColumn, SoilCurve, SoilLayer
from yuremap.model.text import listing, printable
from yuremap.settings import Settings
from yuremap.source.columns import column_of_log, on_rock

# A file, or its rows as objects.
Rows = Path | Sequence[Mapping[str, Any]]

_SOIL = ("soil", "soilname", "soiltype", "土質", "土質名")
_DAMPING = ("damping", "dampingratio", "h", "減衰", "減衰定数")
_PROFILE = TableKind(
    {
        "site": ("site", "id", "name", "地点"),
        "thickness": ("thickness", "thicknessm", "層厚"),
        "bottom": ("bottom", "bottomm", "下端深度"),
        "vs": ("vs", "vsms", "s波速度"),
        "density": ("density", "密度"),
        # A profile's H is as often its thickness.
        "damping": tuple(name for name in _DAMPING if name != "h"),
        "soil": _SOIL,
    },
    values=frozenset({"vs"}),
)
_CURVES = TableKind(
    {
        "soil": _SOIL,
        "strain": ("strain", "shearstrain", "ひずみ", "せん断ひずみ"),
        "modulus": ("modulus", "modulusratio", "gg0", "ggmax", "剛性比", "せん断剛性比"),
        "damping": _DAMPING,
    },
    values=frozenset({"strain"}),
)
_PERCENT = "as a ratio, or under a header with (%)"
_RANGES = {
    "thickness": (0.001, MAX_DEPTH_M, "m"),
    "bottom": (0.001, MAX_DEPTH_M, "m"),
    "vs": (20, 5000, "m/s"),
    "density": (0.8, 3.5, "t/m3"),
    "damping": (0, 0.5, _PERCENT),
    "strain": (1e-9, 0.2, _PERCENT),
    "modulus": (0.001, 1, _PERCENT),
}
_WORDS = ("site", "soil")
_Row = dict[str, Any]


def read_columns(given: Sequence[Rows], settings: Settings, notes: list[Message]) -> list[SoilColumn]:
    """Those of profile tables and of boring logs. A log that cannot be used is a warning if another can."""
    columns, skipped = list[SoilColumn](), list[str]()
    for item in given:
        if isinstance(item, Path) and (
            item.is_dir() or item.suffix.lower() not in (".csv", ".tsv", ".txt", ".xlsx", ".json")
        ):
            table = None
        else:
            table = _table(item, "profile", _PROFILE, settings)
        if isinstance(item, Path) and (table is None or "lat" in _PROFILE.fields_in(table.headers)):
            columns += _of_logs(item, skipped)
        elif table is not None:
            columns += _of_table(table, notes)
    if given and not columns:
        raise InputError(Problem("profile", f"none can be used: {listing(skipped) or 'there are no layers'}"))
    if skipped:
        notes.append(say("profiles_left_out", count=len(skipped), reasons=first_few(skipped, 3)))
    return columns


def _of_logs(path: Path, skipped: list[str]) -> Iterator[SoilColumn]:
    for log in read_logs([path]):
        try:
            if not isinstance(log, Log):
                raise UnusableLogError(log.reason)
            yield column_of_log(log)
        except UnusableLogError as error:
            skipped.append(printable(f"{log.source}: {error}"))


def _of_table(table: Table, notes: list[Message]) -> Iterator[SoilColumn]:
    fields = _PROFILE.fields_in(table.headers)
    if "vs" not in fields or not fields & {"thickness", "bottom"}:
        message = "needs the columns thickness (or bottom) and vs; a boring log also needs lat and lon"
        raise InputError(Problem(table.name, message))
    for site, rows in _groups(table, _PROFILE, "site", notes).items():
        if len(rows) > MAX_LAYERS:
            raise LimitError(Problem(table.name, f"has {len(rows):,} layers, and the limit is {MAX_LAYERS}"))
        layers, depth = [], 0.0
        for row in rows:
            with _at(table, row["number"]):
                thickness = row.get("thickness", row.get("bottom", math.inf) - depth)
                depth += thickness
                if "vs" not in row:
                    raise UnusableLogError("its vs is missing")
                if math.isinf(thickness) and (row is not rows[-1] or row is rows[0]):
                    raise UnusableLogError("only the half-space, under the last layer, has no thickness")
                if thickness <= 0 or MAX_DEPTH_M < depth < math.inf:
                    raise UnusableLogError(
                        f"its bottom must be below its top, and within {MAX_DEPTH_M:,.0f} m"
                    )
            layers.append(
                SoilLayer(thickness, row["vs"], row.get("density"), row.get("damping"), row.get("soil", ""))
            )
        assumed: list[Message] = []
        yield SoilColumn(table.name, on_rock(layers, site or table.name, assumed), site, notes=tuple(assumed))


def read_curves(given: Rows | None, settings: Settings, notes: list[Message]) -> list[SoilCurve]:
    if given is None:
        return []
    table, needed = _table(given, "curves", _CURVES, settings), ("strain", "modulus", "damping")
    if table is None or not table.rows or not _CURVES.fields_in(table.headers) >= set(needed):
        raise InputError(Problem("curves", "needs rows under the columns strain, modulus (G/G0) and damping"))
    curves = []
    for soil, rows in _groups(table, _CURVES, "soil", notes).items():
        for row in rows:
            with _at(table, row["number"]):
                if missing := [name for name in needed if name not in row]:
                    raise UnusableLogError(f"its {missing[0]} is missing")
        points = sorted(tuple(row[name] for name in needed) for row in rows)
        if len(points) < 2 or any(a[0] == b[0] or a[1] < b[1] for a, b in pairwise(points)):
            message = (
                "a curve needs two or more different strains, and a modulus that does not rise with them"
            )
            raise InputError(Problem(f"{table.name}, row {rows[0]['number']}", message))
        curves.append(SoilCurve(soil, *zip(*points, strict=True)))
    return curves


def _table(given: Rows, name: str, kind: TableKind, settings: Settings) -> Table | None:
    if isinstance(given, Path):
        return read_table(Content(load(given, settings.max_bytes), Reading(), settings), kind.values, kind)
    if not all(isinstance(row, Mapping) for row in given):
        raise InputError(Problem(name, "must be a path, or a list with an object for each row"))
    return table_of_objects([dict(row) for row in given], name)


def _groups(table: Table, kind: TableKind, key: str, notes: list[Message]) -> dict[str, list[_Row]]:
    """The rows' values by field, grouped by `key`, which a spreadsheet often gives on a first row only."""
    columns = kind.columns(table.headers)
    notes += table.notes
    if ignored := [printable(h) for at, h in enumerate(table.headers) if h and at not in columns.values()]:
        notes.append(say("columns_ignored", file=table.name, headers=first_few(ignored, 30)))
    numeric = [cell for field, at in columns.items() if field not in _WORDS for cell in table.column(at)]
    marks, groups, name = decimal_marks(numeric), defaultdict(list), ""
    for number, cells in table.rows:
        row: _Row = {"number": number}
        with _at(table, number):
            if len(cells) > len(table.headers):
                raise UnusableLogError("it has more cells than the header")
            for field, at in columns.items():
                if field in _WORDS:
                    row[field] = printable(cells[at])[:200]
                elif not _is_blank(field, cells[at]):
                    row[field] = _value(field, table.headers[at], cells[at], marks)
        name = row.get(key) or name
        groups[name].append(row)
    return groups


def _is_blank(field: str, cell: str) -> bool:
    """Programs write a half-space's thickness as 0, or as infinite."""
    endless = field in ("thickness", "bottom") and cell.lower() in ("0", "0.0", "inf", "infinity", "∞")
    return endless or not cell or is_missing(cell)


def _value(field: str, header: str, cell: str, marks: set[str]) -> float:
    low, high, unit = _RANGES[field]
    if unit == "m" and compact(header).endswith(("ft", "cm", "mm", "km")):
        raise UnusableLogError(f"its {field} must be in m")
    value = amount(cell, field, marks) / (100 if "%" in compact(header) else 1)
    if not low <= value <= high:
        raise UnusableLogError(f"its {field} of {value:g} is not between {low:g} and {high:g} {unit}")
    return value


@contextmanager
def _at(table: Table, number: int) -> Iterator[None]:
    try:
        yield
    except UnusableLogError as error:
        raise InputError(Problem(f"{table.name}, row {number}", str(error))) from None
