"""The measures of shaking. A new one is a file here and a line in this table."""

import re
from collections.abc import Iterable

from yuremap.model.measures.jma_intensity import INTENSITY
from yuremap.model.measures.mmi import MMI
from yuremap.model.measures.peaks import PGA, PGV, SI
from yuremap.model.measures.spectra import SPECTRA

MEASURES = {measure.name: measure for measure in (PGV, PGA, SI, INTENSITY, MMI, *SPECTRA)}


def fitted_measures(names: Iterable[str]) -> tuple[str, ...]:
    """What a method must fit to give these.

    >>> fitted_measures(["mmi", "pga", "pgv"])
    ('pgv', 'pga')
    """
    return tuple(dict.fromkeys(PGV.name if MEASURES[name].is_derived else name for name in names))


def measure_name(name: str) -> str:
    """A name with its period, if it has one, spelled as in the table.

    >>> measure_name("sa1"), measure_name("sa0.30"), measure_name("sand")
    ('sa1.0', 'sa0.3', 'sand')
    """
    has_period = name.startswith("sa") and re.fullmatch(r"sa[0-9]{1,2}(\.[0-9]{1,4})?", name)
    return f"sa{float(name[2:])}" if has_period else name
