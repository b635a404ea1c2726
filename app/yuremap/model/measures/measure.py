"""What every measure declares."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from yuremap.model.arrays import Floats, exp10, log10
from yuremap.model.measures.steps import Classes, Steps, doubt_steps


@dataclass(frozen=True)
class PgvRelation:
    """How a level follows from log10 PGV whatever the event, at the surface and on the base layer."""

    from_log_pgv: Callable[[Floats], Floats]
    to_log_pgv: Callable[[Floats], Floats]
    # On the base layer it is a line: the intercept and the slope. None if none is published.
    on_base: tuple[float, float] | None = None

    def base_from_log_pgv(self, log_pgv: Floats) -> Floats:
        return self.on_base[0] + self.on_base[1] * log_pgv if self.on_base else self.from_log_pgv(log_pgv)

    def base_to_log_pgv(self, level: Floats) -> Floats:
        return (level - self.on_base[0]) / self.on_base[1] if self.on_base else self.to_log_pgv(level)


@dataclass(frozen=True, eq=False)
class Measure:
    """A measure. Its *level* is what gets kriged: log10 of the value, or the value itself."""

    name: str
    label: str
    label_ja: str
    unit: str
    # Well above anything recorded. For peaks it is below the 999 and 9999 that loggers write for "missing".
    ceiling: float
    # The usual scatter of its level about a trend.
    scatter: float
    # The colours of its maps. A scale of intensity has `Classes`.
    legend: Steps
    # The period in seconds whose response it is, or is most like.
    period: float
    is_spectral: bool = False
    logarithmic: bool = True
    # Its change in level for one unit of log10 PGV, which carries an error or a residual across.
    per_log_pgv: float = 1.0
    # With none, it follows from other measures only relative to their trends.
    pgv_relation: PgvRelation | None = None
    # The sigma in log10 PGV of a conversion, by the other measure. Either of a pair may state it.
    conversion_errors: Mapping[str, float] = field(default_factory=dict)
    # For one that no instrument records, and is only read off the map of PGV: its sigma, from PGV's
    # level and sigma.
    sigma_from_pgv: Callable[[Floats, Floats], Floats] | None = None

    @property
    def is_derived(self) -> bool:
        return self.sigma_from_pgv is not None

    def derived_level(self, log_pgv: Floats) -> Floats:
        assert self.pgv_relation is not None
        return self.pgv_relation.from_log_pgv(log_pgv)

    def derived_sigma(self, log_pgv: Floats, pgv_sigma: Floats) -> Floats:
        assert self.sigma_from_pgv is not None
        return self.sigma_from_pgv(log_pgv, pgv_sigma)

    @property
    def classes(self) -> Classes | None:
        return self.legend if isinstance(self.legend, Classes) else None

    @property
    def scatters_per_log_pgv(self) -> float:
        """One unit of log10 PGV, in units of its own scatter."""
        return self.per_log_pgv / self.scatter

    @property
    def sigma_name(self) -> str:
        return f"{self.name}_sigma"

    @property
    def sigma_unit(self) -> str:
        return "log10" if self.logarithmic else self.unit

    @property
    def sigma_legend(self) -> Steps:
        return doubt_steps(self.scatter)

    @property
    def pgv_stand_in(self) -> PgvRelation | None:
        """A scale has no amplitude, so an equation for it is one for the PGV that it stands for."""
        return None if self.logarithmic else self.pgv_relation

    def to_level(self, values: Floats) -> Floats:
        return log10(values) if self.logarithmic else values

    def from_level(self, levels: Floats) -> Floats:
        return exp10(levels) if self.logarithmic else levels
