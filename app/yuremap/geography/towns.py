"""The world's towns, from GeoNames, and which of them to name on a map.

Their populations overlap, as a city's includes its wards': they rank labels, and must never be added up.
"""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np

from yuremap.geography.town_table import town_table
from yuremap.model.arrays import Floats, Integers
from yuremap.model.frame import KM_PER_DEGREE
from yuremap.model.request import Bounds

CREDIT = "Towns from GeoNames"
# In pixels. The first few towns may stand close together, and the rest only fill the gaps.
LEADING, _NARROW_GAP, _GAP = 12, 24, 56
# On a wide map even they keep apart, or their names would hide the strongest shaking.
_LEADING_ACROSS = 19
_PIXELS_A_TOWN = 7000
# A hamlet among cities gives no bearings. This is of the leading towns' median population.
_LEAST_SHARE = 0.08
# The share of a view's diagonal within which all towns are equally near the epicentre.
_NEAR = 0.02
# A town never crowds out a more prominent one this near, of which it may well be a part.
_SAME_CITY_KM = 10
_MOST_FOUND = 8


@dataclass(frozen=True)
class Town:
    latin: str
    japanese: str | None
    lat: float
    lon: float
    population: int
    in_japan: bool

    def name(self, language: str) -> str:
        return (language == "ja" and self.japanese) or self.latin


def towns_in(bounds: Bounds) -> list[Town]:
    """Every town in the box, the most prominent first. Longitudes run past 180 where the box's do."""
    rows, lon = _rows_in(bounds)
    return [_town(row, east) for row, east in zip(rows, lon, strict=True)]


def towns_to_label(
    bounds: Bounds, width_px: float, epicentre: tuple[float, float] | None = None
) -> list[Town]:
    """As many as suit a map of this width, in order of precedence: the large, and those near the epicentre.

    `epicentre` is a longitude and a latitude.
    """
    table, (west, south, east, north) = town_table(), bounds
    rows, lon = _rows_in(bounds)
    across = width_px / (east - west)
    down = across / max(math.cos(math.radians((south + north) / 2)), 0.05)
    x, y, height_px = (lon - west) * across, (table.lat[rows] - south) * down, (north - south) * down
    score = table.prominence[rows].astype(float)
    if epicentre is not None:
        middle = (west + east) / 2
        at = (
            (middle + (epicentre[0] - middle + 180) % 360 - 180 - west) * across,
            (epicentre[1] - south) * down,
        )
        score /= (np.hypot(x - at[0], y - at[1]) + _NEAR * math.hypot(width_px, height_px)) ** 2
    most = min(max(width_px * height_px / _PIXELS_A_TOWN, LEADING), 200)
    chosen, room = list[Town](), np.full(len(rows), np.inf)
    while len(chosen) < most:
        gap = min(max(width_px / _LEADING_ACROSS, _NARROW_GAP), _GAP)
        free = room >= gap
        if len(chosen) >= LEADING:
            least = _LEAST_SHARE * np.median([town.population for town in chosen[:LEADING]])
            free = (room >= _GAP) & (table.population[rows] >= least)
        if not free.any():
            break
        rows, lon, x, y, score, room = rows[free], lon[free], x[free], y[free], score[free], room[free]
        best = int(score.argmax())
        reach = min(gap, _SAME_CITY_KM / KM_PER_DEGREE * down)
        # Rows are in order of prominence.
        best = int((np.hypot(x - x[best], y - y[best]) <= reach).argmax())
        town, room = _town(rows[best], lon[best]), np.minimum(room, np.hypot(x - x[best], y - y[best]))
        # GeoNames also gives a merged city's name to the towns that it is made of.
        if all(town.name("ja") != each.name("ja") for each in chosen):
            chosen.append(town)
    return chosen


def towns_named(start: str) -> list[Town]:
    """The most prominent few whose name begins so, whatever its case and accents."""
    table, wanted = town_table(), _folded(start).strip()
    rows = (row for row, names in enumerate(_search_names()) if wanted and f"\t{wanted}" in names)
    return [_town(row, table.lon[row]) for row in islice(rows, _MOST_FOUND)]


@cache
def _search_names() -> list[str]:
    table = town_table()
    text = np.insert(table.names, table.starts[1:-1], ord("\n")).tobytes().decode()
    return [f"\t{names}" for names in _folded(text).split("\n")]


def _folded(text: str) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).lower()


def _rows_in(bounds: Bounds) -> tuple[Integers, Floats]:
    table, (west, south, east, north) = town_table(), bounds
    rows = np.flatnonzero((table.lat >= south) & (table.lat <= north))
    lon = west + (table.lon[rows].astype(float) - west) % 360
    return rows[lon <= east], lon[lon <= east]


def _town(row: int, lon: float) -> Town:
    table = town_table()
    latin, japanese = table.names_of(row)
    position = round(float(table.lat[row]), 4), round(float(lon), 4)
    return Town(latin, japanese or None, *position, int(table.population[row]), bool(table.in_japan[row]))
