"""Smooth lines along the edges of a measure's classes. The map is read a strip at a time."""

from collections import defaultdict
from typing import Any

import numpy as np
import shapely
from contourpy import LineType, contour_generator
from scipy.ndimage import gaussian_filter

from yuremap.model.arrays import Floats
from yuremap.model.lattice import CELLS_PER_DEGREE
from yuremap.model.measures import MEASURES
from yuremap.products.colours import legend, scale_of
from yuremap.products.stored_map import StoredMap
from yuremap.products.vectors import Features

# All in cells.
_SMOOTHING, _REACH, _TOLERANCE = 2, 8, 0.05
_FIELDS = {"measure": str, "class": str, "value": float, "colour": str}


def isoline_features(stored: StoredMap, measure: str) -> Features:
    """One feature for each edge that the map crosses, named for the class above it."""
    lattice, pieces = stored.lattice, defaultdict[int, list[Any]](list)
    levels = MEASURES[measure].to_level(np.array(scale_of(measure).steps.edges, dtype=float))
    for strip in stored.strips():
        # Strips share a row, on which their lines meet.
        rows = range(strip.start, min(strip.stop + 1, lattice.height))
        if len(rows) < 2 or lattice.width < 2:
            continue
        tracer = contour_generator(z=_smoothed(stored, measure, rows), line_type=LineType.Separate)
        for step, level in enumerate(levels, 1):
            lines = (np.asarray(line) + np.array([0, rows.start]) for line in tracer.lines(level))
            pieces[step] += [shapely.simplify(shapely.linestrings(xy.round(6)), _TOLERANCE) for xy in lines]
    per_lon, per_lat = CELLS_PER_DEGREE[lattice.resolution_m]
    corner, size = np.array([lattice.west_index + 0.5, 0.5 - lattice.north_index]), [per_lon, -per_lat]
    entries, geometries, properties = legend(measure), [], []
    for step, found in pieces.items():
        if not (joined := shapely.line_merge(shapely.multilinestrings(found)) if found else None):
            continue
        geometries.append(_cut_at_180(shapely.transform(joined, lambda xy: ((xy + corner) / size).round(7))))
        entry = entries[step]
        properties.append(entry | {"measure": measure, "class": entry["label"], "value": entry["from"]})
    return Features("MultiLineString", geometries, _FIELDS, properties)


def _smoothed(stored: StoredMap, measure: str, rows: range) -> Floats:
    """Levels under a Gaussian. Water takes no part, and stays without a value."""
    wider = range(max(rows.start - _REACH, 0), min(rows.stop + _REACH, stored.lattice.height))
    levels = MEASURES[measure].to_level(stored.strip(measure, wider).astype(float))
    known, own = np.isfinite(levels), slice(rows.start - wider.start, rows.stop - wider.start)
    total, weight = (
        gaussian_filter(values, _SMOOTHING, mode="constant", radius=_REACH)[own]
        for values in (np.where(known, levels, 0), known.astype(float))
    )
    smooth: Floats = np.divide(total, weight, out=np.full_like(total, np.nan), where=known[own])
    return smooth


def _cut_at_180(lines: Any) -> Any:
    if lines.bounds[2] <= 180:
        return shapely.multilinestrings(shapely.get_parts(lines))
    west, east = (shapely.clip_by_rect(lines, edge, -90, edge + 360, 90) for edge in (-180, 180))
    east = shapely.transform(east, lambda xy: xy - [360, 0])
    return shapely.multilinestrings(shapely.get_parts([west, east]))
