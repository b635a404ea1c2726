"""`municipalities.csv`."""

from collections.abc import Iterator

import numpy as np

from yuremap.messages import Message
from yuremap.model.measures import MEASURES
from yuremap.products.site_list import csv_sheet
from yuremap.shaking.report import Json
from yuremap.summary.model import Summary

_NAMES = ("code", "name", "prefecture")
_CLASSES = ("worst_class", "observed_class", "estimated_class")
_COUNTS = ("stations", "not_received", "coverage", "people", "people_partial")


def municipalities_csv(summary: Summary, about: Json, map_warnings: list[Message]) -> Iterator[bytes]:
    """Unknown people are empty cells. `about` has the notice, the event and the version."""
    rows, classes = summary.municipalities, MEASURES[summary.scale].classes
    assert classes is not None
    # Excel would read 5- as the number -5.
    spelled = dict(zip(classes.labels, classes.labels_ja, strict=True))
    columns: Json = {"rank": [number if row.worst_class else None for number, row in enumerate(rows, 1)]}
    columns |= {name: [getattr(row, name) for row in rows] for name in _NAMES}
    columns["scale"] = [MEASURES[summary.scale].label] * len(rows)
    columns |= {name: [spelled.get(getattr(row, name)) for row in rows] for name in _CLASSES}
    columns |= {name: [getattr(row, name) for row in rows] for name in _COUNTS}
    for part in (*reversed(classes.labels), "no_data", "outside"):
        columns[f"people_{part}"] = [
            (row.people_by_class or {}).get(part, None if row.people_partial else 0) for row in rows
        ]
    columns |= {axis: np.array([getattr(row, axis) for row in rows], dtype=float) for axis in ("lat", "lon")}
    critical = [each.en for each in map_warnings if each.level == "critical"]
    return csv_sheet(columns, np.arange(len(rows)), about | {"warnings": [*critical, *summary.warnings]})
