"""Measured records as a table that `yuremap map` reads back, and waveforms as tables."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from yuremap.model.arrays import Floats
from yuremap.model.measured_table import (
    EVENT_HEADERS,
    INDEX_HEADERS,
    NOTES,
    PROBLEMS,
    SEPARATOR,
    SYNTHETIC,
    as_cell,
)
from yuremap.model.measures import MEASURES
from yuremap.model.record import Measured
from yuremap.products.colours import shown_unit

_FIRST = ("id", "name", "lat", "lon", "pga", "pgv", "si", "intensity")
_IF_GIVEN = ("avs30", "sigma", "estimated_from")
_SPECTRUM = [name for name, measure in MEASURES.items() if measure.is_spectral]


def write_station_csv(rows: Sequence[Measured], path: Path) -> None:
    fields = [*_FIRST, *(name for name in _IF_GIVEN if any(name in row.station for row in rows))]
    own = [*INDEX_HEADERS.values(), PROBLEMS, NOTES, *EVENT_HEADERS]
    lines = [[*map(_header, fields), *own, *map(_header, _SPECTRUM)], *(_line(row, fields) for row in rows)]
    if any(row.synthetic for row in rows):
        for line, mark in zip(lines, [SYNTHETIC, *(str(row.synthetic).lower() for row in rows)], strict=True):
            line.insert(1, mark)
    # The mark lets Excel show Japanese names.
    encoding = "utf-8" if all(cell.isascii() for line in lines for cell in line) else "utf-8-sig"
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file).writerows(lines)


def _line(row: Measured, fields: list[str]) -> list[str]:
    problems = [f"{key}: {reason}" for key, reason in row.station.get("problems", {}).items()]
    notes, event = [note.en for note in row.notes], row.event
    origin = event and (event.time.isoformat(), event.lat, event.lon, event.depth_km, event.mj)
    cells = [
        *(row.station.get(name) for name in fields),
        *(row.indices.get(name) for name in INDEX_HEADERS),
        *(SEPARATOR.join(text.replace("|", "/") for text in texts) for texts in (problems, notes)),
        *(origin or [None] * len(EVENT_HEADERS)),
        *(row.station.get(name) for name in _SPECTRUM),
    ]
    return [_cell(cell) for cell in cells]


def _header(name: str) -> str:
    unit = shown_unit(MEASURES[name]) if name in MEASURES else ""
    return f"{name} ({unit})" if unit else name


def _cell(value: str | float | None) -> str:
    if value is None or isinstance(value, str):
        return as_cell(value or "")
    # A fourth decimal keeps 1.234 from looking like thousands.
    return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{value:.8g}")


def write_waveform_csv(gal: Floats, rate: float, path: Path) -> None:
    """An estimated waveform."""
    header = "time (s),estimated NS (gal),estimated EW (gal),estimated UD (gal)"
    table = np.column_stack([np.arange(gal.shape[1]) / rate, *gal])
    np.savetxt(path, table, fmt="%.7g", delimiter=",", header=header, comments="")
