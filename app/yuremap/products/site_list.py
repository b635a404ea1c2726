"""The answer for a list of places, as JSON or as a CSV for Excel.

Both are written a column at a time. An object for each row would take longer than the estimates do.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, repeat
from operator import itemgetter
from typing import Any

import numpy as np
from pydantic_core import to_json

from yuremap.model.arrays import Floats, Integers
from yuremap.shaking.exposure.answer import Answer
from yuremap.shaking.exposure.classes import RANKED_BY, SCALES, Counted
from yuremap.shaking.report import Json

_BATCH = 2000
_DECIMALS = {
    f"{scale.prefix}{name}": count
    for scale in SCALES.values()
    for name, count in (("probability", 4), ("people", 1))
}
# Excel would read 5- as the number -5.
_CLASSES_IN_EXCEL = dict(zip(RANKED_BY.classes.labels, RANKED_BY.classes.labels_ja, strict=True))
# Also after a semicolon, where Excel splits a file in much of Europe.
_FORMULA = re.compile(r'(?:^|(?<=;))(?=[\s"]*[-=+@−－＝＋＠]|[\t\r\n])')
_NEEDS_CARE = re.compile(r'[-=+@−－＝＋＠,"\t\r\n]')

_Columns = Mapping[str, Sequence[Any] | Floats]


def json_rows(answer: Answer) -> Iterator[bytes]:
    """The places as JSON objects between commas, worst first, in parts."""
    columns, groups, properties = _columns(answer), _groups(answer), answer.assets.properties
    for number, order in enumerate(_batches(answer.ranking())):
        cells = {name: _json_cells(column, order) for name, column in columns.items()}
        notes = map(answer.notes.get, order.tolist())
        cells["note_details"] = [to_json([note.details]) if note else b"[]" for note in notes]
        for name, parts in groups.items():
            cells[name] = _objects({part: _json_cells(values, order) for part, values in parts.items()})
            for index in np.flatnonzero(np.isnan(answer.groups[name].values[order, 0])).tolist():
                cells[name][index] = b"null"
        if properties:
            cells["properties"] = _objects({name: _json_cells(c, order) for name, c in properties.items()})
        yield b"," * (number > 0) + b",".join(_objects(cells))


def csv_rows(answer: Answer, about: Json) -> Iterator[bytes]:
    """`about` has the event, the version, the notice and the warnings, which a forwarded file must keep."""
    columns = dict(_columns(answer))
    for name, parts in _groups(answer).items():
        columns |= {f"{name}_{part}": values for part, values in parts.items()}
    for name, cells in answer.assets.properties.items():
        while name in (*columns, "notice", "event_id", "version", "warnings"):
            name += " (input)"
        columns[name] = cells
    return csv_sheet(columns, answer.ranking(), about)


def csv_people(people: dict[str, int], scale: Counted, about: Json) -> Iterator[bytes]:
    return csv_sheet(
        {scale.class_field: [*people], "people": [*people.values()]}, np.arange(len(people)), about
    )


def csv_cell(cell: object) -> bytes:
    """A cell that no spreadsheet runs as a formula.

    >>> print(*(csv_cell(cell).decode() for cell in ("=1+1", "＠SUM(A1)", "a;=b", "市役所", "a,b")))
    "'=1+1" "'＠SUM(A1)" "a;'=b" 市役所 "a,b"
    """
    text = "" if cell is None else str(cell)
    if _NEEDS_CARE.search(text):
        text = '"' + _FORMULA.sub("'", text).replace('"', '""') + '"'
    return text.encode(errors="replace")


def csv_sheet(columns: _Columns, ranking: Integers, about: Json) -> Iterator[bytes]:
    """Any columns, in the order of `ranking`, between the notice and the version."""
    if (field := RANKED_BY.class_field) in columns:
        columns = {**columns, field: [_CLASSES_IN_EXCEL.get(c, c) for c in columns[field]]}
    notice, event_id, version = (repeat(csv_cell(about[name])) for name in ("notice", "event_id", "version"))
    warnings = chain([csv_cell(" ".join(about["warnings"])[:30_000])], repeat(b""))
    header = b",".join(map(csv_cell, ["notice", *columns, "event_id", "version", "warnings"]))
    # Without the byte order mark, Excel reads UTF-8 as Shift_JIS.
    yield b"\xef\xbb\xbf" + header + b"\r\n"
    for order in _batches(ranking) if len(ranking) else ():
        cells = [_csv_cells(column, order) for column in columns.values()]
        rows = zip(notice, *cells, event_id, version, warnings, strict=False)
        yield b"\r\n".join(map(b",".join, rows)) + b"\r\n"


def _batches(ranking: Integers) -> list[Integers]:
    return np.array_split(ranking, len(ranking) // _BATCH + 1)


def _columns(answer: Answer) -> _Columns:
    assets, known = answer.assets, np.isfinite(answer.numbers[RANKED_BY.name]).tolist()
    ranks = (np.argsort(answer.ranking()) + 1).tolist()
    return {
        "rank": [rank if answered else None for rank, answered in zip(ranks, known, strict=True)],
        "row": assets.rows,
        "id": assets.ids,
        "name": assets.names,
        "kind": answer.kinds,
        "lat": answer.lat.round(7),
        "lon": answer.lon.round(7),
        **{scale.class_field: answer.classes(scale) for scale in SCALES.values()},
        **{name: _significant(values) for name, values in answer.numbers.items()},
        **({"avs30_source": answer.avs30_sources} if "avs30" in answer.numbers else {}),
        "note": [note and note.en for note in map(answer.notes.get, range(answer.count))],
    }


def _groups(answer: Answer) -> dict[str, dict[str, Floats]]:
    return {
        name: dict(zip(group.names, group.values.round(_DECIMALS.get(name, 6)).T, strict=True))
        for name, group in answer.groups.items()
    }


def _significant(values: Floats) -> Floats:
    """To six digits, as /v1/estimates gives them."""
    scale = 10.0 ** (5 - np.floor(np.log10(np.maximum(np.abs(values), 1e-9))))
    rounded: Floats = np.round(values * scale) / scale
    return rounded


def _json_cells(column: Sequence[Any] | Floats, order: Integers) -> list[bytes]:
    if isinstance(column, np.ndarray):
        return to_json(column[order].tolist(), inf_nan_mode="null")[1:-1].split(b",")
    # JSON text holds no line break of its own.
    return to_json(_taken(column, order), indent=0)[2:-2].split(b",\n")


def _csv_cells(column: Sequence[Any] | Floats, order: Integers) -> list[bytes]:
    if isinstance(column, np.ndarray):
        return to_json(column[order].tolist(), inf_nan_mode="null")[1:-1].replace(b"null", b"").split(b",")
    cells = _taken(column, order)
    written = {cell: csv_cell(cell) for cell in set(cells)}
    return [written[cell] for cell in cells]


def _taken(column: Sequence[Any], order: Integers) -> Sequence[Any]:
    # The spare index keeps one cell from coming back bare.
    cells: Sequence[Any] = itemgetter(*order.tolist(), 0)(column)[:-1]
    return cells


def _objects(cells: Mapping[str, list[bytes]]) -> list[bytes]:
    template = b"{" + b",".join(to_json(name).replace(b"%", b"%%") + b":%b" for name in cells) + b"}"
    return [template % row for row in zip(*cells.values(), strict=True)]
