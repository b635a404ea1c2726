"""What tells a scale's classes apart without colour: outlines, hatching and numerals."""

from typing import Any

import numpy as np
from contourpy import FillType, contour_generator
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Bbox
from scipy import ndimage

from yuremap.model.arrays import Floats
from yuremap.model.measures.steps import Classes
from yuremap.products.panel.content import Content
from yuremap.products.panel.lettering import lettering

# Of the strongest classes, the top one last.
_HATCHES = ("...", "////", "\\\\\\\\\\", "xxx")
# In points: a speck too small to outline, half a numeral's box, and the gap between numerals of one class.
_SPECK, _NUMERAL, _APART = 0.6, (9.0, 5.5), 70
_NUMERALS_A_CLASS, _TRIES = 4, 60
# The least lightness of classes with no hatching, where white is 1.
_WEAKEST, _DARKER_BY_CLASS = 0.88, 0.06


def _lightness(colour: str) -> float:
    return float(np.dot(to_rgb(colour), (0.3, 0.59, 0.11)))


def printed_colours(classes: Classes) -> tuple[str, ...]:
    """Dark colours of weak classes are paled. In grey, JMA's 3 would be as dark as its 7."""
    colours = list(classes.colours)
    for index, colour in enumerate(colours[: -len(_HATCHES)]):
        if (least := _WEAKEST - index * _DARKER_BY_CLASS) > _lightness(colour):
            ink = (1 - least) / (1 - _lightness(colour))
            red, green, blue = (1 - (1 - part) * ink for part in to_rgb(colour))
            colours[index] = to_hex((red, green, blue))
    return tuple(colours)


def pattern_of(classes: Classes, step: int) -> dict[str, Any]:
    """Keywords for a patch that lies over the class's colour."""
    from_top = step - len(classes.labels) - 1
    hatch = _HATCHES[from_top] if -from_top <= len(_HATCHES) else None
    ink = "black" if _lightness(classes.colours[step - 1]) > 0.45 else "white"
    return {"hatch": hatch, "edgecolor": ink, "fill": False, "linewidth": 0}


def draw_classes(
    axes: Axes, content: Content, measure: str, classes: Classes, language: str, marks: list[Bbox]
) -> list[Bbox]:
    """Returns the numerals' pixels. Each stands on a cell of its own class, clear of the `marks`."""
    steps, (west, south, east, north) = np.pad(classes.of(content.bands[measure]), 1), content.bounds
    rows, columns = steps.shape
    lon = west + (np.arange(columns) - 0.5) * (east - west) / (columns - 2)
    lat = north - (np.arange(rows) - 0.5) * (north - south) / (rows - 2)
    point = axes.figure.dpi / 72
    cell = np.abs(np.diff(axes.transData.transform([(lon[0], lat[0]), (lon[1], lat[1])]), axis=0))[0, ::-1]
    numerals: list[Bbox] = []
    for step in np.unique(steps[steps > 0])[::-1].tolist():
        inside = steps == step
        share = ndimage.gaussian_filter(inside.astype(float), _SPECK * point / cell, mode="constant")
        outline = _outline(lon, lat, share)
        axes.add_artist(PathPatch(outline, zorder=1.4, **pattern_of(classes, step)))
        axes.add_artist(PathPatch(outline, fill=False, edgecolor="black", linewidth=0.3, zorder=1.5))
        if content.top_class and step > classes.labels.index(content.top_class) + 1:
            continue
        label = (classes.labels_ja if language == "ja" else classes.labels)[step - 1]
        depth, placed = ndimage.distance_transform_edt(inside, sampling=cell), 0
        for _ in range(_TRIES):
            row, column = np.unravel_index(np.argmax(depth), steps.shape)
            # Beyond a class's first numeral, one is worth its room only in a wide area.
            if depth[row, column] <= (3 * point if placed else 0) or placed == _NUMERALS_A_CLASS:
                break
            centre, half = axes.transData.transform((lon[column], lat[row])), np.multiply(_NUMERAL, point)
            box = Bbox([centre - half, centre + half])
            is_free = not box.count_overlaps([*marks, *numerals])
            is_free &= all(axes.bbox.contains(*corner) for corner in box.get_points())
            if is_free:
                _numeral(axes, lon[column], lat[row], label)
                numerals.append(box)
                placed += 1
            down, across = np.ceil((_APART if is_free else 3) * point / cell).astype(int)
            depth[max(row - down, 0) : row + down + 1, max(column - across, 0) : column + across + 1] = 0
    return numerals


def _outline(lon: Floats, lat: Floats, share: Floats) -> Path:
    generator = contour_generator(lon, lat, share, fill_type=FillType.OuterCode)
    parts: Any = generator.filled(0.5, 2)
    return Path.make_compound_path(*(Path(points, codes) for points, codes in zip(*parts, strict=True)))


def _numeral(axes: Axes, lon: float, lat: float, label: str) -> None:
    box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0.5}
    axes.text(lon, lat, label, size=7, ha="center", va="center", bbox=box, zorder=7, **lettering())
