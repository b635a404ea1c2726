"""What the equations for shallow crust abroad share: tables by period, and a distance that knows depth."""

import csv
import math
from collections.abc import Callable, Mapping
from importlib.resources import files
from typing import Literal

import numpy as np

from yuremap.gmpe.needs import JOYNER_BOORE
from yuremap.messages import Message, say
from yuremap.model.arrays import LN10, Floats
from yuremap.model.measures import MEASURES
from yuremap.model.measures.peaks import PGA, PGV
from yuremap.model.places import Places
from yuremap.model.source import Source

Row = Mapping[str, float]
Mechanism = Literal["strike_slip", "normal", "reverse"]

DEEPEST_KM = 30.0
_LN_GAL_PER_G = math.log(980.665)


class PeriodTable:
    """A paper's coefficients for PGV, PGA and its own periods."""

    def __init__(self, name: str) -> None:
        lines = (files("yuremap.gmpe") / "tables" / name).read_text().splitlines()
        rows = {row.pop("period"): {k: float(v) for k, v in row.items()} for row in csv.DictReader(lines)}
        self.pga = rows.pop(PGA.name)
        self._weighted: dict[str, list[tuple[float, Row]]] = {
            PGV.name: [(1.0, rows.pop(PGV.name))],
            PGA.name: [(1.0, self.pga)],
        }
        spectra = {float(period): row for period, row in rows.items()}
        for measure in MEASURES.values():
            if measure.is_spectral and min(spectra) <= measure.period <= max(spectra):
                self._weighted[measure.name] = _around(measure.period, spectra)

    @property
    def measures(self) -> tuple[str, ...]:
        return tuple(self._weighted)

    def level(self, measure: str, ln_motion: Callable[[Row], Floats]) -> Floats:
        """log10 of cm/s or gal, given what a row makes of ln cm/s or ln g."""
        first, *others = (weight * ln_motion(row) for weight, row in self._weighted[measure])
        return sum(others, first + (0.0 if measure == PGV.name else _LN_GAL_PER_G)) * (1 / LN10)


def _around(period: float, spectra: Mapping[float, Row]) -> list[tuple[float, Row]]:
    """The rows that give a period, each with its weight in log period."""
    if period in spectra:
        return [(1.0, spectra[period])]
    below, above = max(p for p in spectra if p < period), min(p for p in spectra if p > period)
    share = math.log(period / below) / math.log(above / below)
    return [(1 - share, spectra[below]), (share, spectra[above])]


def squared_distance(places: Places) -> Floats:
    """Joyner-Boore distance squared, which is exactly that for any fault within `DEEPEST_KM`.

    The papers have no depth term, so what lies deeper counts as distance.
    """
    from_above = places.declared[JOYNER_BOORE]
    return np.maximum(from_above * from_above, places.distance * places.distance - DEEPEST_KM**2)


def mechanism(rake: float, strike_slip_within: float) -> Mechanism:
    """
    >>> mechanism(170, 30), mechanism(40, 30), mechanism(40, 45), mechanism(270, 30)
    ('strike_slip', 'reverse', 'strike_slip', 'normal')
    """
    if min(rake % 180, -rake % 180) <= strike_slip_within:
        return "strike_slip"
    return "reverse" if rake % 360 < 180 else "normal"


def subduction_remarks(equation: str, source: Source) -> list[Message]:
    if source.type == "crustal":
        return []
    return [say("equation_for_shallow_crust", equation=equation, type=source.type)]
