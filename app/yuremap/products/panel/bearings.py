"""What places a panel on the Earth: land and sea, towns, and a bar for scale."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from contourpy import LineType, contour_generator
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from yuremap.geography.towns import LEADING, towns_to_label
from yuremap.model.arrays import Integers
from yuremap.model.event import Event
from yuremap.model.frame import KM_PER_DEGREE
from yuremap.model.request import Bounds
from yuremap.products.base_tiles import drawn_as_land
from yuremap.products.colours import LAND_COLOUR, SEA_COLOUR, SHORE_COLOUR
from yuremap.products.panel.cells import draw_cells
from yuremap.products.panel.lettering import HALO, lettering
from yuremap.products.panel.marks import around

# Which way a label lies from its dot, the best first.
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1))
# In points. The farther reach clears an epicentre that stands on the town.
_DOT, _REACH, _FAR_REACH = 3.0, 3.5, 10.0
_SAMPLES_A_PIXEL = 1.5
# Towns are as dense as on a screen of this many pixels to the inch.
_SCREEN_DPI = 110


@dataclass(frozen=True)
class Land:
    """What is behind a panel. Panels of one size and view can share it."""

    view: Bounds
    # From north to south: 1 on land, and 0 at sea.
    cells: Integers
    shore: Path

    @classmethod
    def behind(cls, axes: Axes, view: Bounds) -> "Land":
        west, south, east, north = view
        lon = np.linspace(west, east, round(axes.bbox.width * _SAMPLES_A_PIXEL))
        lat = np.linspace(south, north, round(axes.bbox.height * _SAMPLES_A_PIXEL))
        land = drawn_as_land(lon, lat)
        lines: Any = contour_generator(lon, lat, land, line_type=LineType.ChunkCombinedCode).lines(0.5)
        (points,), (codes,) = lines
        shore = Path(np.empty((0, 2))) if points is None else Path(points, codes)
        return cls(view, land[::-1].astype(np.uint8), shore)


def draw_land(axes: Axes, land: Land) -> None:
    """The land lies under the shaking, and its shore over it."""
    draw_cells(axes, land.cells, (SEA_COLOUR, LAND_COLOUR), land.view, zorder=0)
    axes.add_artist(
        PathPatch(land.shore, fill=False, edgecolor=SHORE_COLOUR, linewidth=0.45, joinstyle="round", zorder=2)
    )


def draw_scale(axes: Axes, view: Bounds) -> list[Bbox]:
    west, south, east, north = view
    across_km = (east - west) * KM_PER_DEGREE * math.cos(math.radians((south + north) / 2))
    km = max(d * 10.0**p for d in (1, 2, 5) for p in range(-9, 5) if d * 10.0**p <= across_km / 4)
    style = {"transform": axes.transAxes, "color": "black", "path_effects": HALO, "zorder": 9}
    (bar,) = axes.plot([0.04, 0.04 + km / across_km], [0.03, 0.03], solid_capstyle="butt", **style)  # type: ignore[arg-type]
    text = axes.text(0.04, 0.042, f"{km:g} km", fontsize=8, **style, **lettering())  # type: ignore[arg-type]
    return [bar.get_window_extent().padded(2), text.get_window_extent()]


def draw_towns(
    axes: Axes, view: Bounds, event: Event, language: str, marks: list[Bbox], covers: list[Bbox]
) -> None:
    """Each name takes the first free side of its dot. A town with no free side is left out.

    A dot may stand under one of the `marks`, but not under one of the `covers`.
    """
    point = axes.figure.dpi / 72
    towns = towns_to_label(view, axes.bbox.width / axes.figure.dpi * _SCREEN_DPI, (event.lon, event.lat))
    dots, labels = [around(axes, town.lon, town.lat, _DOT) for town in towns], list[Bbox]()
    # A leading town keeps its dot, even before its turn comes.
    taken = [*marks, *covers, *dots[:LEADING]]
    named: list[tuple[float, float]] = []
    for rank, (town, dot) in enumerate(zip(towns, dots, strict=True)):
        if dot.count_overlaps([*labels, *covers]):
            continue
        name, size = town.name(language if town.in_japan else "en"), 8 if rank < LEADING else 6.5
        text = axes.text(
            0, 0, name, size=size, ha="center", va="center", path_effects=HALO, zorder=7, **lettering()
        )
        half = np.divide(text.get_window_extent().size, 2)
        reaches = (_REACH, _FAR_REACH) if dot.count_overlaps(marks) else (_REACH,)
        for reach, side in ((reach, np.array(side)) for reach in reaches for side in _SIDES):
            centre = dot.get_points().mean(axis=0) + side * (
                half + reach * point * (0.7 if side.all() else 1)
            )
            box = Bbox([centre - half, centre + half]).padded(0.8 * point)
            if all(axes.bbox.contains(*corner) for corner in box.get_points()) and not box.count_overlaps(
                taken
            ):
                text.set_position(tuple(axes.transData.inverted().transform(centre)))
                named.append((town.lon, town.lat))
                labels.append(box)
                taken += [box, dot]
                break
        else:
            text.remove()
    axes.plot(*np.reshape(named, (-1, 2)).T, "s", ms=_DOT, mfc="black", mec="white", mew=0.5, zorder=6)
