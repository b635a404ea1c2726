"""The measures of shaking, and JMA's intensity classes."""

import math
import re
from bisect import bisect_right
from dataclasses import dataclass

from yuremap.model.arrays import Floats, exp10, log10


@dataclass(frozen=True)
class Measure:
    """A measure. Its *level* is what gets kriged: log10 of the value, or the intensity itself."""

    name: str
    label: str
    unit: str
    # Well above anything recorded. For peaks it is below the 999 and 9999 that loggers write for "missing".
    ceiling: float
    logarithmic: bool = True
    # Of a spectral acceleration, in seconds.
    period: float | None = None

    @property
    def sigma_unit(self) -> str:
        return "log10" if self.logarithmic else self.unit

    def to_level(self, values: Floats) -> Floats:
        return log10(values) if self.logarithmic else values

    def from_level(self, levels: Floats) -> Floats:
        return exp10(levels) if self.logarithmic else levels


# Those of Morikawa and Fujiwara (2013), at 5 % damping.
_PERIODS = (
    *(0.05, 0.06, 0.07, 0.08, 0.09, 0.1, 0.11, 0.12, 0.13, 0.15, 0.17, 0.2, 0.22, 0.25, 0.3, 0.35, 0.4, 0.45),
    *(0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.5, 1.7, 2.0, 2.2),
    *(half_seconds / 2 for half_seconds in range(5, 21)),
)

MEASURES = {
    measure.name: measure
    for measure in (
        Measure("pgv", "PGV", "cm/s", 700),
        Measure("pga", "PGA", "gal", 7000),
        Measure("si", "SI", "cm/s", 700),
        Measure("intensity", "JMA intensity", "JMA intensity", 8, logarithmic=False),
        *(Measure(f"sa{period}", f"SA({period} s)", "gal", 25_000, period=period) for period in _PERIODS),
    )
}


def measure_name(name: str) -> str:
    """A name with its period, if it has one, spelled as in the table.

    >>> measure_name("sa1"), measure_name("sa0.30"), measure_name("sand")
    ('sa1.0', 'sa0.3', 'sand')
    """
    return f"sa{float(name[2:])}" if re.fullmatch(r"sa[0-9]{1,2}(\.[0-9]{1,4})?", name) else name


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
