"""What every attenuation equation declares."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from yuremap.gmpe.needs import COMPONENTS, SITE_VALUES, SOURCE_VALUES
from yuremap.gmpe.regions import REGIONS
from yuremap.messages import Message, say
from yuremap.model.arrays import Floats, log10
from yuremap.model.event import Event
from yuremap.model.grid import ValueGrids
from yuremap.model.measures import MEASURES
from yuremap.model.measures.peaks import PGV
from yuremap.model.places import Places
from yuremap.model.source import Source

# Waves that come from farther have run below the crust, which absorbs little. Only spreading goes on.
_FARTHEST_ABSORBED_KM = 300.0
# Assumed sigmas in log10 PGV: for each magnitude unit beyond the data, and each tenfold of depth or distance.
_DOUBT_PER_MAGNITUDE = 0.15
_DOUBT_PER_TENFOLD = 0.5
_MOST_DOUBT_OF_EACH = 0.4
# Shaking stops growing here, so data that reach it also speak for greater earthquakes.
_SATURATED_MAGNITUDE = 8.0


def absorbed_km(distance: Floats) -> Floats:
    """The distance for an anelastic term."""
    return np.clip(distance, 0, _FARTHEST_ABSORBED_KM)


@dataclass(frozen=True)
class Equation:
    """An equation. `level` gives a measure's level, for its own `component`.

    It is for the base layer unless `avs30` is among its site values. The ranges are those of its data.
    """

    name: str
    citation: str
    measures: tuple[str, ...]
    level: Callable[[str, Source, Places], Floats]
    # What it needs, by the names in `needs.py`.
    distances: tuple[str, ...]
    source_values: tuple[str, ...]
    site_values: tuple[str, ...]
    component: str
    magnitude_range: tuple[float, float]
    max_depth_km: float
    max_distance_km: float
    # Anything else that a map of this source must say.
    remarks: Callable[[Source], list[Message]] = lambda source: []
    # Where its earthquakes were, as a name in `regions.py`. None where `remarks` speak of that.
    region: str | None = "Japan"

    @property
    def magnitude_type(self) -> str:
        return "mj" if "mj" in self.source_values else "mw"

    @property
    def has_soil_term(self) -> bool:
        return "avs30" in self.site_values

    @property
    def gives(self) -> tuple[str, ...]:
        """Its own measures, and those that follow from its PGV."""
        from_pgv = [name for name, measure in MEASURES.items() if measure.pgv_relation]
        return tuple(dict.fromkeys([*self.measures, *(from_pgv if PGV.name in self.measures else ())]))

    def predict(self, measure: str, source: Source, places: Places) -> Floats:
        """The level of the larger horizontal, which is what stations report and maps show."""
        if measure in self.measures:
            return self.level(measure, source, places) + COMPONENTS[self.component](MEASURES[measure])
        log_pgv, relation = self.predict(PGV.name, source, places), MEASURES[measure].pgv_relation
        assert relation is not None
        return relation.from_log_pgv(log_pgv) if self.has_soil_term else relation.base_from_log_pgv(log_pgv)

    def variance_beyond_range(self, source: Source, distance: Floats) -> Floats | float:
        """What extrapolation adds to the variance of log10 PGV. It is 0 within the equation's data."""
        magnitude, (low, high) = getattr(source, self.magnitude_type), self.magnitude_range
        above = magnitude - high if high < _SATURATED_MAGNITUDE else 0
        doubts = [
            _DOUBT_PER_MAGNITUDE * max(low - magnitude, above, 0),
            _DOUBT_PER_TENFOLD * math.log10(max(source.depth_km / max(self.max_depth_km, 1), 1)),
        ]
        of_source: float = sum(min(doubt, _MOST_DOUBT_OF_EACH) ** 2 for doubt in doubts)
        if not (distance > self.max_distance_km).any():
            return of_source
        far = _DOUBT_PER_TENFOLD * log10(np.maximum(distance / self.max_distance_km, 1))
        variance: Floats = of_source + np.minimum(far, _MOST_DOUBT_OF_EACH) ** 2
        return variance

    def warnings(self, event: Event, source: Source, site_grids: Mapping[str, ValueGrids]) -> list[Message]:
        """Where the event is beyond its data, and what it needs and had to assume."""
        assumed = [
            explain(self.name, source)
            for name in self.source_values
            if (explain := SOURCE_VALUES[name]) and getattr(event, name) is None
        ]
        assumed += [SITE_VALUES[name](self.name, site_grids[name].names) for name in gridded_values([self])]
        if self.region and not REGIONS[self.region](event):
            assumed.append(say("equation_outside_region", equation=self.name, region=self.region))
        return [*self._range_warnings(source), *self.remarks(source), *filter(None, assumed)]

    def _range_warnings(self, source: Source) -> list[Message]:
        magnitude, (low, high) = getattr(source, self.magnitude_type), self.magnitude_range
        outside = []
        if not low <= magnitude <= high:
            scale = self.magnitude_type.capitalize()
            outside.append(
                say("magnitude_outside_range", scale=scale, magnitude=magnitude, low=low, high=high)
            )
        if source.depth_km > self.max_depth_km:
            outside.append(say("depth_outside_range", depth_km=source.depth_km, limit_km=self.max_depth_km))
        return [say("event_outside_equation_range", equation=self.name, how=outside)] if outside else []


def declared_distances(equations: Iterable[Equation]) -> frozenset[str]:
    return frozenset(name for equation in equations for name in equation.distances)


def gridded_values(equations: Iterable[Equation]) -> list[str]:
    """The declared site values that have grids of their own."""
    return sorted({name for equation in equations for name in equation.site_values} - {"avs30"})
