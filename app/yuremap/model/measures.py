"""The measures of shaking, and JMA's intensity classes."""

import math
from bisect import bisect_right
from dataclasses import dataclass

from yuremap.model.arrays import Floats, exp10, log10


@dataclass(frozen=True)
class Measure:
    """A measure. Its *level* is what gets kriged: log10 of the value, or the intensity itself."""

    name: str
    label: str
    unit: str
    # Well above anything recorded, and below the 999 and 9999 that loggers write for "missing".
    ceiling: float
    logarithmic: bool = True

    @property
    def sigma_unit(self) -> str:
        return "log10" if self.logarithmic else self.unit

    def to_level(self, values: Floats) -> Floats:
        return log10(values) if self.logarithmic else values

    def from_level(self, levels: Floats) -> Floats:
        return exp10(levels) if self.logarithmic else levels


MEASURES = {
    measure.name: measure
    for measure in (
        Measure("pgv", "PGV", "cm/s", 700),
        Measure("pga", "PGA", "gal", 7000),
        Measure("si", "SI", "cm/s", 700),
        Measure("intensity", "JMA intensity", "JMA intensity", 8, logarithmic=False),
    )
}

# Each class with the instrumental intensities that it spans. The scale leaves the outer two ends open.
INTENSITY_CLASSES = {
    "0": (-0.5, 0.5),
    "1": (0.5, 1.5),
    "2": (1.5, 2.5),
    "3": (2.5, 3.5),
    "4": (3.5, 4.5),
    "5-": (4.5, 5.0),
    "5+": (5.0, 5.5),
    "6-": (5.5, 6.0),
    "6+": (6.0, 6.5),
    "7": (6.5, 7.0),
}
_CLASS_NAMES = list(INTENSITY_CLASSES)
CLASS_STARTS = [low for low, _ in INTENSITY_CLASSES.values()][1:]


def intensity_class(intensity: float) -> str:
    """JMA's class: round to two decimals, then drop the second.

    >>> intensity_class(4.994), intensity_class(4.995)
    ('5-', '5+')
    """
    hundredths = math.floor(intensity * 100 + 0.5 + 1e-9)
    return _CLASS_NAMES[bisect_right(CLASS_STARTS, hundredths // 10 / 10)]
