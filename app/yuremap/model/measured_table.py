"""The columns that a table of measured records has beside a station's own. Its writer and reader share them.

A later layout takes new names, so that these always mean what they mean now.
"""

import re

INDEX_HEADERS = {"total_power": "total_power (cm2/s3)", "t90": "t90 (s)", "fsiv": "fsiv (cm3/s2)"}
EVENT_HEADERS = ("header_time", "header_lat", "header_lon", "header_depth_km", "header_mj")
PROBLEMS, NOTES = "record_problems", "record_notes"
SYNTHETIC = "synthetic"
SEPARATOR = " | "
# Text that a spreadsheet would run, or that a reader of tables would take for a comment or a summary.
_NEEDS_QUOTE = re.compile(r"[-=+@#※']|(total|average|mean|median|maximum|minimum)$", re.I)


def as_cell(text: str) -> str:
    return f"'{text}" if _NEEDS_QUOTE.match(text) else text


def from_cell(cell: str) -> str:
    """The text that `as_cell` was given.

    >>> as_cell("=A1"), from_cell(as_cell("=A1"))
    ("'=A1", '=A1')
    """
    return cell[1:] if cell.startswith("'") and _NEEDS_QUOTE.match(cell[1:]) else cell
