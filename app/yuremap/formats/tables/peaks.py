"""A table's peaks, where components come as columns or as rows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import median
from typing import Any

from yuremap.formats.tables.column import Column, with_meaning
from yuremap.formats.tables.layout import Table
from yuremap.formats.values.units import compact, units_of
from yuremap.formats.values.untyped import as_number
from yuremap.messages import first_few, say
from yuremap.model.components import VECTOR_WORDS, agree, directions, named_vertical, peak

_Record = dict[str, Any]
_IDENTITY = ("id", "name", "lat", "lon")


def peak_columns(table: Table, columns: list[Column]) -> list[Column]:
    """Those that give the larger horizontal."""
    horizontal, stated, vector, vertical = (
        [column for column in columns if column.says.part == part]
        for part in ("horizontal", "", "vector", "vertical")
    )
    # Without its partner, T may be a time and L a lower bound.
    if stated and len(horizontal) == 1 and re.search(r"(?i)[ _(][lt]\b", horizontal[0].header):
        return stated
    if horizontal and stated:
        return _in_one_unit(table, horizontal + vertical, stated)
    if vector and not horizontal and not stated:
        table.notes.append(say("vector_used_as_horizontal", header=vector[0].header, file=table.name))
    return horizontal or stated or vector


def _in_one_unit(table: Table, components: list[Column], stated: list[Column]) -> list[Column]:
    """Where only one side states a unit, the other is kept if its numbers show that it has the same."""
    known, bare = (stated, components) if components[0].says.scale is None else (components, stated)
    scale = known[0].says.scale
    if scale is None or bare[0].says.scale is not None or (scale == 1 and bare is stated):
        return components + stated

    def largest(group: list[Column], row: list[str]) -> float:
        cells = (row[column.index].replace(",", ".") for column in group if column.says.part != "vertical")
        return max(abs(as_number(cell) or 0) for cell in cells)

    pairs = ((largest(bare, row), largest(known, row)) for _, row in table.rows)
    ratios = [own / other for own, other in pairs if own and other]
    if not ratios and (scale == 1 or not any(any(table.column(column.index)) for column in known)):
        return bare + known
    if ratios and 0.5 <= median(ratios) <= 2:
        return known + [replace(with_meaning(column, scale=scale), yields=True) for column in bare]
    headers = first_few([column.header for column in bare])
    table.notes.append(
        say("unitless_columns_disagree", file=table.name, headers=headers, used=known[0].header)
    )
    return known


def peak_of_columns(
    values: Sequence[tuple[Column, float]], stated: float | None
) -> tuple[float | None, bool]:
    """A row's peak from its cells, and whether they disagree."""
    horizontals = [value for column, value in values if column.says.part == "horizontal"]
    if not horizontals:
        return stated, False
    yielding = {column.says.part for column, _ in values if column.yields}
    if stated is not None and yielding:
        largest = peak(horizontals)[0]
        return largest if "" in yielding else stated, not agree(largest, stated)
    vertical = next((value for column, value in values if column.says.part == "vertical"), 0.0)
    return peak(horizontals, stated, vertical)


def has_component_rows(table: Table, column: Column) -> bool:
    """Whether it names channels. A column of compass points from the epicentre has a like header."""
    names = {compact(name[:40]) for name in set(table.column(column.index))}
    is_compass = bool(names & {"s", "w", "ne", "nw", "se", "sw"}) and "ud" not in names
    return not is_compass and any(named_vertical(name) is not None for name in names)


def join_component_rows(table: Table, column: Column, records: list[_Record]) -> list[_Record]:
    """One record for each station that has a row for each component. The table keeps each one's first row."""
    names = table.column(column.index)
    stations: list[dict[str, _Record]] = []
    rows, latest, key = [], dict[tuple[Any, ...], dict[str, _Record]](), tuple[Any, ...]()
    for row, name, record in zip(table.rows, names, records, strict=True):
        own = tuple(record.get(field) for field in _IDENTITY)
        # Merged cells leave the name or the position on the first row only.
        if not key or any(mine not in (None, above) for mine, above in zip(own, key, strict=True)):
            key = own
        if key not in latest or name in latest[key]:
            latest[key] = {}
            stations.append(latest[key])
            rows.append(row)
        latest[key][name] = record
    table.rows, disagreeing = rows, list[int]()
    joined = []
    for (number, _), channels in zip(rows, stations, strict=True):
        record, disagrees = _joined(channels)
        joined.append(record)
        disagreeing += [number] * disagrees
    note_disagreement(table, disagreeing)
    return joined


def _joined(channels: dict[str, _Record]) -> tuple[_Record, bool]:
    found = directions(dict.fromkeys(channels))
    totals = [name for name in channels if re.fullmatch(f"|max|最大値?|{VECTOR_WORDS}", compact(name))]
    horizontal = [name for name in channels if name not in found.vertical and name not in totals]
    if not horizontal and not totals:
        first = next(iter(channels.values()))
        place = {field: first[field] for field in _IDENTITY if field in first}
        return place | {"problems": {"station": say("only_vertical")}}, False
    joined: _Record = {}
    problems, disagrees = dict[str, Any](), False
    for name in (*found.vertical, *reversed(horizontal), *totals):
        is_vertical = name in found.vertical
        joined |= {f: value for f, value in channels[name].items() if not (is_vertical and _is_peak(f))}
        problems |= {f: why for f, why in channels[name].get("problems", {}).items() if not is_vertical}
    for field in list(filter(_is_peak, joined)):
        sides, stated, upright = (
            [channels[name][field] for name in group if field in channels[name]]
            for group in (horizontal, totals, found.vertical)
        )
        joined[field], differs = peak(sides, max(stated, default=None), max(upright, default=0.0))
        disagrees |= differs
    if "intensity" in joined and not any("intensity" in channels[name] for name in totals):
        joined["intensity"] = max(each["intensity"] for each in channels.values() if "intensity" in each)
    # As with columns, a component that cannot be read may have been the larger.
    kept = {field: value for field, value in joined.items() if field != "problems" and field not in problems}
    return kept | ({"problems": problems} if problems else {}), disagrees


def _is_peak(field: str) -> bool:
    return field != "avs30" and bool(units_of(field))


def note_disagreement(table: Table, rows: list[int]) -> None:
    if rows:
        table.notes.append(say("peak_unlike_components", file=table.name, rows=first_few(sorted(set(rows)))))
