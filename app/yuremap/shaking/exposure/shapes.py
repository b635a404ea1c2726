"""The greatest shaking along a line or within an area, and how much of it lies in each class."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from yuremap.model.arrays import Floats, Integers
from yuremap.shaking.exposure.classes import RANKED_BY, SCALES
from yuremap.shaking.exposure.finished_map import (
    WGS84,
    FinishedMap,
    cell_areas,
    cells_under,
    cut,
    in_cells,
    near,
)

# A line is straight in degrees. Over this much of one, it is a geodesic too.
_STRAIGHT_DEGREES = 0.05
_STRIP_ROWS = 256
# A smaller share of a cell is rounding, as where a boundary follows the mesh.
_TOUCH = 1e-7


def _none_by_scale() -> dict[str, Floats]:
    return {name: np.zeros(len(scale.step_names)) for name, scale in SCALES.items()}


@dataclass
class Tally:
    """Lengths are in km and areas in km2. `amounts` and `people` go by scale and step, within the map."""

    total: float
    amounts: dict[str, Floats] = field(default_factory=_none_by_scale)
    people: dict[str, Floats] = field(default_factory=_none_by_scale)
    greatest: dict[str, float] = field(default_factory=dict)
    # The row and column of the greatest intensity.
    worst: tuple[int, int] | None = None

    @property
    def outside(self) -> float:
        rest = self.total - float(self.amounts[RANKED_BY.name].sum())
        return rest if rest > 1e-4 * self.total else 0.0

    def add(
        self,
        values: dict[str, Floats],
        rows: Integers,
        columns: Integers,
        amounts: Floats,
        people: Floats | None = None,
    ) -> None:
        """Count these cells in."""
        for name, scale in SCALES.items():
            steps = scale.classes.of(values[name])
            self.amounts[name] += np.bincount(steps, amounts, len(scale.step_names))
            if people is not None:
                self.people[name] += np.bincount(steps, people, len(scale.step_names))
        if np.isfinite(values[RANKED_BY.name]).any():
            at = int(np.nanargmax(values[RANKED_BY.name]))
            if values[RANKED_BY.name][at] > self.greatest.get(RANKED_BY.name, -np.inf):
                self.worst = int(rows[at]), int(columns[at])
            for name, found in values.items():
                self.greatest[name] = max(self.greatest.get(name, -np.inf), float(np.nanmax(found)))


class Overlay:
    """Lays lines and areas on one map. `people` is the count in each of its cells."""

    def __init__(self, mapped: FinishedMap, people: Floats | None) -> None:
        self._map, self._lattice, self._people = mapped, mapped.lattice, people
        self._areas, self._measures = cell_areas(mapped.lattice), dict.fromkeys([*mapped.measures, *SCALES])

    def line(self, geometry: Any) -> Tally:
        parts = shapely.get_parts(shapely.segmentize(self._placed(geometry), _STRAIGHT_DEGREES))
        starts, ends = _segments(parts)
        km = np.array(WGS84.inv(*starts.T.tolist(), *ends.T.tolist())[2]) / 1000
        tally, first, last = Tally(float(km.sum())), self._in_cells(starts), self._in_cells(ends)
        size = self._lattice.width, self._lattice.height
        close = ((np.maximum(first, last) >= 0) & (np.minimum(first, last) <= size)).all(axis=1)
        pieces = cut(first[close], last[close])
        rows, columns, inside = cells_under(self._lattice, pieces.x, pieces.y)
        rows, columns = rows[inside], columns[inside]
        values = {name: self._map.at(name, rows, columns) for name in self._measures}
        tally.add(values, rows, columns, (km[close][pieces.segment] * pieces.share)[inside])
        return tally

    def area(self, geometry: Any) -> Tally:
        placed = self._placed(geometry)
        whole = shapely.normalize(shapely.segmentize(placed, _STRAIGHT_DEGREES / 5))
        tally = Tally(abs(WGS84.geometry_area_perimeter(whole)[0]) / 1e6)
        box = shapely.box(*self._lattice.bounds)
        inside = placed if box.covers(placed) else placed.intersection(box)
        for rows, columns, cover in self._coverage(inside):
            down, across = np.nonzero(cover > _TOUCH * min(cover.max(), 1))
            share, cells = cover[down, across], (down + rows.start, across + columns.start)
            values = {n: self._map.window(n, rows, columns)[down, across] for n in self._measures}
            people = None if self._people is None else share * self._people[cells]
            tally.add(values, *cells, share * self._areas[cells[0]], people)
        return tally

    def _coverage(self, geometry: Any) -> Iterator[tuple[range, range, Floats]]:
        """The exact share of each cell that is covered, by Green's theorem, in strips of rows."""
        polygons = [part for part in shapely.get_parts(geometry) if part.area > 0]
        if not polygons:
            return
        # Outer rings then run clockwise, so a western edge runs north and opens the area to its east.
        first, last = map(self._in_cells, _segments(shapely.get_rings(shapely.normalize(polygons))))
        pieces = cut(first, last)
        rise = (first - last)[pieces.segment, 1] * pieces.share
        row = np.clip(np.floor(pieces.y), 0, self._lattice.height - 1).astype(int)
        column = np.clip(np.floor(pieces.x), 0, self._lattice.width - 1).astype(int)
        to_the_west = rise * (pieces.x - column)
        columns = range(column.min(), column.max() + 1)
        for top in range(row.min(), row.max() + 1, _STRIP_ROWS):
            rows = range(top, min(top + _STRIP_ROWS, row.max() + 1))
            here, shape = (row >= top) & (row < rows.stop), (len(rows), len(columns))
            flat = (row[here] - top) * len(columns) + column[here] - columns.start
            opened, missed = (
                np.bincount(flat, weights[here], shape[0] * shape[1]).reshape(shape)
                for weights in (rise, to_the_west)
            )
            cover = (opened.cumsum(axis=1) - missed).astype(float, copy=False)
            if cover.max() > 1e-12:
                yield rows, columns, cover

    def _placed(self, geometry: Any) -> Any:
        """Each part on the map's side of the 180th meridian."""
        if np.abs(np.diff(near(self._lattice, np.array(geometry.bounds[::2])) - geometry.bounds[::2])) > 0:
            moved = shapely.transform(
                geometry, lambda xy: np.column_stack([near(self._lattice, xy[:, 0]), xy[:, 1]])
            )
            if moved.bounds[2] - moved.bounds[0] < 180:
                # The halves of an area that was cut at the meridian now share an edge.
                return (
                    shapely.union_all(shapely.make_valid(shapely.get_parts(moved))) if moved.area else moved
                )
            return geometry
        turn = float(near(self._lattice, np.array(geometry.bounds[0]))) - geometry.bounds[0]
        return shapely.transform(geometry, lambda xy: xy + np.array([turn, 0])) if turn else geometry

    def _in_cells(self, points: Floats) -> Floats:
        return np.column_stack(in_cells(self._lattice, points[:, 0], points[:, 1]))


def _segments(lines: Any) -> tuple[Floats, Floats]:
    points, owner = shapely.get_coordinates(lines, return_index=True)
    joined = owner[1:] == owner[:-1]
    return points[:-1][joined], points[1:][joined]
