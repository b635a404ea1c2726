"""Modified Mercalli intensity, as it follows from PGV (Worden et al. 2012, with no term for the event)."""

import numpy as np

from yuremap.model.arrays import Floats
from yuremap.model.measures.measure import Measure, PgvRelation
from yuremap.model.measures.steps import Classes, colours

# Each line's intercept and slope on log10 PGV. They cross at MMI 4.55.
_WEAK, _STRONG = (3.78, 1.47), (2.89, 3.16)
_SIGMA = 0.63
NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_MAPPED = NUMERALS[:10]

MMI_CLASSES = Classes(
    edges=tuple(degree + 0.5 for degree in range(1, 10)),
    # USGS ShakeMap's.
    colours=colours("ffffff bfccff a0e6ff 80ffff 7aff93 ffff00 ffc800 ff9100 ff0000 c80000"),
    labels=_MAPPED,
    labels_ja=_MAPPED,
    spans={numeral: (degree - 0.5, degree + 0.5) for degree, numeral in enumerate(_MAPPED, start=1)},
)


def _on_the_lines(log_pgv: Floats) -> Floats:
    mmi: Floats = np.maximum(_WEAK[0] + _WEAK[1] * log_pgv, _STRONG[0] + _STRONG[1] * log_pgv)
    return mmi


def mmi_from_log_pgv(log_pgv: Floats) -> Floats:
    """Held to I to X, as ShakeMap holds it.

    >>> mmi_from_log_pgv(np.log10([0.001, 1.0, 10.0, 100.0, 500.0])).round(2).tolist()
    [1.0, 3.78, 6.05, 9.21, 10.0]
    """
    return np.clip(_on_the_lines(log_pgv), 1, 10)


def log_pgv_from_mmi(mmi: Floats) -> Floats:
    log_pgv: Floats = np.minimum((mmi - _WEAK[0]) / _WEAK[1], (mmi - _STRONG[0]) / _STRONG[1])
    return log_pgv


def _sigma(log_pgv: Floats, pgv_sigma: Floats) -> Floats:
    """PGV's sigma carried along the lines, and the scatter of intensities about them."""
    carried = (_on_the_lines(log_pgv + pgv_sigma) - _on_the_lines(log_pgv - pgv_sigma)) / 2
    return np.sqrt(carried * carried + _SIGMA**2)


MMI = Measure(
    name="mmi",
    label="MMI",
    label_ja="改正メルカリ震度",
    unit="MMI",
    ceiling=12,
    scatter=0.9,
    legend=MMI_CLASSES,
    period=1.0,
    logarithmic=False,
    per_log_pgv=_STRONG[1],
    pgv_relation=PgvRelation(mmi_from_log_pgv, log_pgv_from_mmi),
    sigma_from_pgv=_sigma,
)
