"""Which of my places were hit? The answer for each, as columns, worst first."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from yuremap.messages import Message, first_few, say
from yuremap.model.arrays import Floats, Integers
from yuremap.model.assets import Assets
from yuremap.model.errors import LimitError, Problem
from yuremap.model.lattice import CELLS_PER_DEGREE
from yuremap.shaking.exposure.classes import RANKED_BY, SCALES, Counted
from yuremap.shaking.exposure.finished_map import FinishedMap
from yuremap.shaking.exposure.people import Census
from yuremap.shaking.exposure.points import estimate_points
from yuremap.shaking.exposure.shapes import Overlay, Tally
from yuremap.shaking.fitted import Shaking
from yuremap.shaking.report import result_warnings
from yuremap.shaking.screening import REACH_KM, looks_swapped
from yuremap.shaking.sites import site_note as ground_note

_MOST_AREA_CELLS = 500_000_000
_MOST_BOUNDARY_CELLS = 10_000_000


@dataclass(frozen=True)
class Group:
    """Numbers with a row for each place and a column for each name. A row of NaN does not apply."""

    names: tuple[str, ...]
    values: Floats


class Answer:
    """Arrays with an entry for each place, in the order of its file."""

    def __init__(self, assets: Assets) -> None:
        self.assets, self.count = assets, len(assets.rows)
        self.kinds: list[str | None] = ["point" if known else None for known in np.isfinite(assets.lon)]
        self.lon, self.lat = assets.lon.copy(), assets.lat.copy()
        self.numbers: dict[str, Floats] = {RANKED_BY.name: np.full(self.count, np.nan)}
        self.groups: dict[str, Group] = {}
        self.avs30_sources: list[str | None] = [None] * self.count
        self.notes = dict(assets.problems)
        self.warnings = list(assets.notes)

    def add_points(self, shaking: Shaking) -> None:
        assets, frame, soil = self.assets, shaking.trend.source.frame, shaking.network.soil
        given = np.flatnonzero(np.isfinite(assets.lon))
        x, y = frame.project(assets.lon[given], assets.lat[given])
        km = np.hypot(x, y)
        for index, distance in zip(given[km > REACH_KM].tolist(), km[km > REACH_KM], strict=True):
            if looks_swapped(frame, assets.lon[index], assets.lat[index]):
                self.notes[index] = say("place_looks_swapped", km=distance)
            else:
                self.notes[index] = say("place_too_far", km=distance, limit_km=REACH_KM)
        at, x, y = given[km <= REACH_KM], x[km <= REACH_KM], y[km <= REACH_KM]
        if not at.size:
            return
        found = estimate_points(shaking, assets.lon[at], assets.lat[at], x, y, assets.avs30[at])
        ground, origins = found.ground, Counter(found.ground.origin.tolist())
        for name, values in (
            found.values | {"distance_km": found.distance_km, "avs30": ground.avs30}
        ).items():
            self._column(name)[at] = values
        for name, scale in SCALES.items():
            self._group(f"{scale.prefix}probability", scale.classes.labels[1:])[at] = found.chances[name]
        sources = {origin: soil.describe(origin) for origin in origins}
        for index, origin, moved_km in zip(
            at.tolist(), ground.origin.tolist(), ground.moved_km.tolist(), strict=True
        ):
            self.avs30_sources[index] = sources[origin]
            if note := ground_note(origin, moved_km):
                self.notes[index] = note
        beyond = shaking.distance_warnings(found.distance_km, "site")
        self.warnings += result_warnings(shaking, origins, "site", beyond)

    def add_shapes(self, mapped: FinishedMap, census: Census | None) -> None:
        _check_work(mapped, list(self.assets.shapes.values()))
        overlay, cut_off = Overlay(mapped, None if census is None else census.in_cells), 0
        for index, shape in self.assets.shapes.items():
            is_area = shapely.get_dimensions(shape) == 2
            tally, unit = (overlay.area(shape), "area_km2") if is_area else (overlay.line(shape), "length_km")
            self.kinds[index] = "area" if is_area else "line"
            for name, scale in SCALES.items():
                amounts = (*_spread(tally.amounts[name]), tally.outside, tally.total)
                self._group(scale.prefix + unit, _parts(scale))[index] = amounts
                if is_area and census is not None:
                    self._group(f"{scale.prefix}people", _parts(scale)[:-2])[index] = _spread(
                        tally.people[name]
                    )
            for name, value in tally.greatest.items():
                self._column(name)[index] = value
            if tally.worst is not None:
                self.lat[index] = mapped.lattice.latitudes(np.array(tally.worst[0]))
                self.lon[index] = (mapped.lattice.longitudes(np.array(tally.worst[1])) + 180) % 360 - 180
            if note := _shape_note(tally):
                self.notes[index] = note
            cut_off += tally.outside > 0 and tally.worst is not None
        if cut_off:
            self.warnings.append(say("places_partly_mapped", count=cut_off))

    def ranking(self) -> Integers:
        """The places by falling intensity. Those with no answer come last."""
        # Places on one spot can differ in the last bits, and should keep the order of their file.
        return np.argsort(-self.numbers[RANKED_BY.name].round(9), kind="stable")

    def classes(self, scale: Counted) -> list[str | None]:
        names, values = (
            (None, *scale.classes.labels),
            self.numbers.get(scale.name, np.full(self.count, np.nan)),
        )
        return [names[step] for step in scale.classes.of(values).tolist()]

    def unanswered(self) -> list[Message]:
        """A warning, since a place at the foot of the list looks like one that was spared."""
        if not (missing := np.flatnonzero(np.isnan(self.numbers[RANKED_BY.name])).tolist()):
            return []
        rows = first_few([self.assets.rows[index] for index in missing])
        return [say("places_unanswered", count=len(missing), rows=rows)]

    def _column(self, name: str) -> Floats:
        if name not in self.numbers:
            self.numbers[name] = np.full(self.count, np.nan)
        return self.numbers[name]

    def _group(self, name: str, names: tuple[str, ...]) -> Floats:
        if name not in self.groups:
            self.groups[name] = Group(names, np.full((self.count, len(names)), np.nan))
        return self.groups[name].values


def people_by_class(census: Census, scale: Counted) -> dict[str, int]:
    by_step = census.by_step[scale.name]
    counts = (*_spread(by_step), max(census.total - by_step.sum(), 0), census.total)
    return {name: round(count) for name, count in zip(_parts(scale), counts, strict=True)}


def _parts(scale: Counted) -> tuple[str, ...]:
    return (*scale.classes.labels, "no_data", "outside", "total")


def _spread(by_step: Floats) -> tuple[float, ...]:
    return (*by_step[1:].tolist(), float(by_step[0]))


def _shape_note(tally: Tally) -> Message | None:
    if tally.worst is None:
        return say("place_in_water") if tally.amounts[RANKED_BY.name].any() else say("place_outside_map")
    return (
        say("place_partly_outside_map", percent=100 * tally.outside / tally.total) if tally.outside else None
    )


def _check_work(mapped: FinishedMap, shapes: list[Any]) -> None:
    west, south, east, north = mapped.lattice.bounds
    per_lon, per_lat = CELLS_PER_DEGREE[mapped.lattice.resolution_m]
    boxes = shapely.bounds(shapes)[shapely.get_dimensions(shapes) == 2]
    sides = np.minimum(boxes[:, 2:] - boxes[:, :2], (east - west, north - south))
    if sides.prod(axis=1).sum() * per_lon * per_lat > _MOST_AREA_CELLS:
        message = f"the areas' boxes hold more than {_MOST_AREA_CELLS:,} cells in all; send them in parts"
        raise LimitError(Problem("places", message))
    if shapely.length(shapes).sum() * per_lat > _MOST_BOUNDARY_CELLS:
        message = f"the lines and boundaries are over {_MOST_BOUNDARY_CELLS:,} cells long; send them in parts"
        raise LimitError(Problem("places", message))
