"""What every attenuation equation declares."""

from collections.abc import Callable
from dataclasses import dataclass

from yuremap.model.arrays import Floats
from yuremap.model.places import Places
from yuremap.model.source import Source

# Sawada et al. (2008), eq. 2.20.
INTENSITY_PER_LOG_PGV = 2.01
_INTENSITY_AT_UNIT_PGV = 2.30
# log10 of 1.18 (Tong and Yamazaki 1996, unconfirmed).
_LOG_SI_PER_PGV = 0.071882


@dataclass(frozen=True)
class Equation:
    """An equation. `level` gives log10 of a measure, or the intensity, on the base layer."""

    name: str
    citation: str
    measures: tuple[str, ...]
    level: Callable[[str, Source, Places], Floats]

    def predict(self, measure: str, source: Source, places: Places) -> Floats:
        """The level of a measure. SI and intensity come from PGV when the paper lacks them."""
        if measure in self.measures:
            return self.level(measure, source, places)
        log_pgv = self.level("pgv", source, places)
        if measure == "si":
            return log_pgv + _LOG_SI_PER_PGV
        return _INTENSITY_AT_UNIT_PGV + INTENSITY_PER_LOG_PGV * log_pgv
