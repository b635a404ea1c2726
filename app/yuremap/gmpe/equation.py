"""What every attenuation equation declares."""

from collections.abc import Callable
from dataclasses import dataclass

from yuremap.messages import Message, say
from yuremap.model.arrays import Floats
from yuremap.model.measures import MEASURES
from yuremap.model.places import Places
from yuremap.model.source import Source

# Sawada et al. (2008), eq. 2.20, on the base layer.
BASE_INTENSITY_PER_LOG_PGV = 2.01
BASE_INTENSITY_AT_UNIT_PGV = 2.30


@dataclass(frozen=True)
class Equation:
    """An equation. `level` gives log10 of a measure, or the intensity.

    It is for the base layer unless the equation `has_soil_term`. The ranges are those of its data.
    """

    name: str
    citation: str
    measures: tuple[str, ...]
    level: Callable[[str, Source, Places], Floats]
    magnitude_range: tuple[float, float]
    max_depth_km: float
    max_distance_km: float
    magnitude_type: str = "mw"
    has_soil_term: bool = False
    needs_d1400: bool = False
    # Anything else that a map of this source must say.
    remarks: Callable[[Source], list[Message]] = lambda source: []

    @property
    def gives(self) -> tuple[str, ...]:
        """Its own measures, and those that follow from its PGV."""
        from_pgv = ("si", "intensity") if "pgv" in self.measures else ()
        return tuple(dict.fromkeys(self.measures + from_pgv))

    def predict(self, measure: str, source: Source, places: Places) -> Floats:
        if measure in self.measures:
            return self.level(measure, source, places)
        log_pgv = self.level("pgv", source, places)
        relation = MEASURES[measure].pgv_relation
        assert relation is not None
        if self.has_soil_term or relation.on_base is None:
            return relation.from_log_pgv(log_pgv)
        return relation.on_base[0] + relation.on_base[1] * log_pgv

    def warnings(self, source: Source) -> list[Message]:
        magnitude, (low, high) = getattr(source, self.magnitude_type), self.magnitude_range
        outside = []
        if not low <= magnitude <= high:
            scale = self.magnitude_type.capitalize()
            outside.append(
                say("magnitude_outside_range", scale=scale, magnitude=magnitude, low=low, high=high)
            )
        if source.depth_km > self.max_depth_km:
            outside.append(say("depth_outside_range", depth_km=source.depth_km, limit_km=self.max_depth_km))
        ranges = [say("event_outside_equation_range", equation=self.name, how=outside)] if outside else []
        return ranges + self.remarks(source)
