"""A microtremor survey: a table of points, each naming its recording."""

import glob
from pathlib import Path
from typing import Any

from yuremap.formats.files.document import Content
from yuremap.formats.files.folders import load
from yuremap.formats.files.reading import Reading
from yuremap.formats.tables.columns import PLACE_FIELDS, find_columns, keep_columns, read_rows
from yuremap.formats.tables.reader import read_table
from yuremap.formats.waveforms.measured_table import take_columns
from yuremap.messages import Message
from yuremap.model.errors import InputError, Problem
from yuremap.settings import Settings

_FILE_HEADERS = ("file", "ファイル")


def read_survey(
    path: Path, reading: Reading, settings: Settings, notes: list[Message]
) -> list[tuple[dict[str, Any], list[Path]]]:
    """Each point and its files. `file` is a file, a folder or a pattern, from the table's own folder."""
    content = Content(load(path, settings.max_bytes), reading, settings)
    table = read_table(content, frozenset({"lat", "y"}))
    header = next((each for each in table.headers if each.lower() in _FILE_HEADERS), None) if table else None
    if table is None or header is None or not table.rows:
        raise InputError(Problem(content.name, "must be a table of points, with id, lat, lon and file"))
    files = take_columns(table, [header])
    places = read_rows(table, keep_columns(table, find_columns(table, reading.columns), PLACE_FIELDS))
    notes += content.notes + table.notes
    return [
        ({"id": place.get("name", f"row {number}")} | place, _matches(path.parent, files[number][header]))
        for (number, _), place in zip(table.rows, places, strict=True)
    ]


def _matches(folder: Path, pattern: str) -> list[Path]:
    found = sorted(glob.glob(pattern, root_dir=folder))  # noqa: PTH207 (Path.glob refuses absolute patterns)
    return [folder / name for name in found or [pattern] if name]
