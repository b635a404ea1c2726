"""A table of logs: a row for each N value, for each Vs layer, or for each ready AVS30."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from operator import itemgetter
from statistics import median
from typing import Any

from yuremap.formats.files.document import Content, Document
from yuremap.formats.files.reading import Reading
from yuremap.formats.ground.log_numbers import amount
from yuremap.formats.tables.column import Column
from yuremap.formats.tables.columns import position_columns, read_rows
from yuremap.formats.tables.kinds import TableKind
from yuremap.formats.tables.layout import Table
from yuremap.formats.tables.reader import read_table
from yuremap.formats.values.handwritten import decimal_marks, is_missing
from yuremap.formats.values.units import compact
from yuremap.formats.values.untyped import as_number, plain
from yuremap.model.borehole import Log, LogOutcome, Penetration, UnusableLogError, VsLayer, blows_per_30_cm
from yuremap.model.fields import check_latitude, check_longitude
from yuremap.model.text import listing, quoted

_COLUMNS = {
    "id": (
        "id",
        "hole",
        "holeid",
        "borehole",
        "boreholeid",
        "boring",
        "孔番",
        "ボーリング名",
        "name",
        "地点",
    ),
    "depth": ("depth", "depthm", "深度", "深さ", "開始深度"),
    "top": ("top", "topm", "depthtop", "topdepth", "上端深度"),
    "bottom": ("bottom", "bottomm", "depthbottom", "bottomdepth", "下端深度"),
    "thickness": ("thickness", "thicknessm", "層厚"),
    "n": ("n", "nvalue", "sptn", "spt", "blows", "n値", "打撃回数"),
    "penetration": ("penetrationcm", "penetrationmm", "penetration", "貫入量", "貫入量cm", "貫入量mm"),
    "soil": ("soil", "soilname", "soiltype", "layername", "layer", "lithology", "土質", "土質名", "土質区分"),
    "vs": ("vs", "vsms", "s波速度"),
    "avs30": ("avs30", "vs30", "avs"),
}
_VALUES = frozenset({"n", "vs", "avs30"})
_LOGS = TableKind(_COLUMNS, values=_VALUES, size_factor=20)
_WORDS = ("id", "soil")
_METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "ft": 0.3048}
_LENGTH_UNITS = dict.fromkeys(("depth", "top", "bottom", "thickness"), "m") | {"penetration": "cm"}
_REFUSAL = re.compile(r"[>≥≧]=?\s*(\d+)|(\d+)\s*(?:\+|以上)")
# The sampler sank under the weight of the rods or the hammer.
_SANK = re.compile(r"(?:ロッド|ハンマー?|モンケン)?自沈")
_RANGE = re.compile(r"([\d.,]+) ?[-~〜] ?([\d.,]+)")


@dataclass
class _Row:
    number: int
    # By field, without those that are missing.
    cells: dict[str, str]
    # As `read_rows` gives it.
    position: dict[str, Any]
    marks: set[str]
    scales: dict[str, float]

    def amount(self, field: str, what: str | None = None) -> float:
        return amount(self.cells.get(field, ""), what or field, self.marks) * self.scales.get(field, 1)


def read_log_table(data: bytes, source: str) -> Iterator[Log | LogOutcome]:
    content = Content(Document(source, data), Reading())
    table = read_table(content, _VALUES, _LOGS)
    where = position_columns(table) if table else {}
    if table is None or len(where) < 2 or not _VALUES & (columns := _LOGS.columns(table.headers)).keys():
        headers = table.headers if table else [] if content.is_zip else content.text[:200].splitlines()[:1]
        found = listing([quoted(name) for name in headers], 10) or "none"
        raise UnusableLogError(f"it needs the columns lat, lon and one of n, vs and avs30, and has {found}")
    holes: dict[tuple[Any, ...], list[_Row]] = defaultdict(list)
    above: tuple[Any, ...] = ("", None, None)
    for row in _rows(table, columns, _positions(table, where)):
        place = plain(row.cells.get("id", "")), row.position.get("lat"), row.position.get("lon")
        # A spreadsheet often gives the name and position on a hole's first row only.
        if not row.position and "avs30" not in row.cells and place[0] in ("", above[0]):
            place = above
        elif "problems" in row.position and place[0] == above[0]:
            # A spoiled row must not leave the rest of its hole to pass for whole.
            place = above if "avs30" not in row.cells else place
        above = place
        holes[(place[0] or f"row {row.number}", *place[1:]) if "avs30" in row.cells else place].append(row)
    if not holes:
        raise UnusableLogError("it has a header and no rows")
    # What was noticed of the whole file is reported once, with its first hole.
    notes = [note.en for note in content.notes + table.notes]
    for (name, _, _), rows in holes.items():
        yield _hole(f"{source}, row {rows[0].number}", rows[0].cells.get("id", name), rows, notes)
        notes = []


def _positions(table: Table, where: dict[str, list[Column]]) -> list[dict[str, Any]]:
    """Each row's position. A hole repeats its own on every row, so each spelling is read once."""
    for datum in where.get("datum", []):
        # It is often written on a hole's first row only.
        place = itemgetter(*(column.index for column in (*where["lat"], *where["lon"])))
        stated: dict[Any, str] = {}
        for _, cells in table.rows:
            cells[datum.index] = stated[place(cells)] = cells[datum.index] or stated.get(place(cells), "")
    spelled = itemgetter(*(column.index for group in where.values() for column in group))
    keys = [(spelled(cells), len(cells)) for _, cells in table.rows]
    distinct = dict(zip(keys, table.rows, strict=True))
    read = dict(zip(distinct, read_rows(replace(table, rows=list(distinct.values())), where), strict=True))
    return [read[key] for key in keys]


def _rows(table: Table, columns: dict[str, int], positions: list[dict[str, Any]]) -> Iterator[_Row]:
    numeric = {cell for field, at in columns.items() if field not in _WORDS for cell in table.column(at)}
    marks = decimal_marks(numeric)
    spelled = {cell: "" if is_missing(cell) else plain(cell) for cell in numeric}
    scales = {field: _scale(table, field, at) for field, at in columns.items() if field in _LENGTH_UNITS}
    for (number, given), position in zip(table.rows, positions, strict=True):
        cells = {field: given[at] if field in _WORDS else spelled[given[at]] for field, at in columns.items()}
        row = _Row(number, {field: cell for field, cell in cells.items() if cell}, position, marks, scales)
        if span := _RANGE.fullmatch(cells.get("depth", "")):
            del row.cells["depth"]
            row.cells.update(top=span[1], bottom=span[2])
            row = replace(row, scales=scales | dict.fromkeys(("top", "bottom"), scales["depth"]))
        yield row


def _scale(table: Table, field: str, at: int) -> float:
    """The size of the unit that ends a length's header, in the field's own."""
    if unit := re.search(r"(mm|cm|ft|m)$", compact(table.headers[at])):
        return _METRES[unit[1]] / _METRES[_LENGTH_UNITS[field]]
    if field == "penetration" and median([n for n in map(as_number, table.column(at)) if n] or [0]) > 100:
        header = table.headers[at]
        raise UnusableLogError(
            f"its penetrations look too long for cm; name the column {header} (mm) or (cm)"
        )
    return 1


def _hole(source: str, name: str, rows: list[_Row], file_notes: list[str]) -> Log | LogOutcome:
    tests, notes, ready = [], [], set()
    layers: list[VsLayer] = []
    row = rows[0]
    try:
        for row in rows:
            for problem in row.position.get("problems", {}).values():
                raise UnusableLogError(problem.params["why"]["en"])
            if row is rows[0]:
                lon, lat = _position(row)
            if "avs30" in row.cells:
                ready.add(row.amount("avs30", "AVS30"))
            if "n" in row.cells:
                tests += _tests(row)
            if "vs" in row.cells:
                layers.append(
                    VsLayer(*_span(row, layers[-1].bottom_m if layers else 0), row.amount("vs", "Vs"))
                )
            if not _VALUES & row.cells.keys():
                notes.append(f"row {row.number} has no value")
        if len(ready) > 1:
            raise UnusableLogError("it has more than one AVS30")
    except ValueError as error:
        return LogOutcome(source, name, "; ".join([f"row {row.number}: {error}", *file_notes]))
    remarks = (*([listing(notes, 3)] if notes else []), *file_notes)
    return Log(source, name, lon, lat, tuple(tests), (), tuple(layers), next(iter(ready), None), remarks)


def _position(row: _Row) -> tuple[float, float]:
    for field, what in (("lat", "latitude"), ("lon", "longitude")):
        if field not in row.position:
            raise UnusableLogError(f"its {what} is missing")
    lat, lon = check_latitude(row.position["lat"]), check_longitude(row.position["lon"])
    if lon == lat == 0:
        raise UnusableLogError("its position is 0, 0")
    return lon - 360 if lon > 180 else lon, lat


def _tests(row: _Row) -> list[Penetration]:
    given = (
        _SANK.sub("0", row.cells["n"])
        if _SANK.fullmatch(row.cells["n"].partition("/")[0])
        else row.cells["n"]
    )
    refusal = _REFUSAL.fullmatch(given)
    blows, _, length = ((refusal[1] or refusal[2]) if refusal else given).partition("/")
    if length or "penetration" not in row.cells:
        length_cm = amount(length or "30", "penetration", row.marks)
    else:
        length_cm = row.amount("penetration")
    n, soil = blows_per_30_cm(amount(blows, "N value", row.marks), length_cm), row.cells.get("soil", "")
    if "depth" in row.cells or not {"top", "bottom"} <= row.cells.keys():
        return [Penetration(row.amount("depth"), n, soil)]
    # One N for a whole layer stands for tests all through it, the last ending at its bottom.
    top, bottom = _span(row, 0)
    steps = range(int(2 * min(bottom - top, 40)))
    return [Penetration(depth, n, soil) for depth in (*(top + i / 2 for i in steps), max(top, bottom - 0.3))]


def _span(row: _Row, above: float) -> tuple[float, float]:
    top = row.amount("top") if "top" in row.cells else above
    if "thickness" in row.cells and "bottom" not in row.cells:
        bottom = top + row.amount("thickness")
    else:
        bottom = row.amount("bottom" if "bottom" in row.cells else "depth", "bottom")
    if bottom <= top:
        raise UnusableLogError(f"a layer's bottom, {bottom:g} m, is not below its top, {top:g} m")
    return top, bottom
