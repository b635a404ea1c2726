"""JMA's instrumental intensity, its classes, and its relation to PGV (Fujimoto and Midorikawa 2005)."""

import numpy as np

from yuremap.model.arrays import Floats
from yuremap.model.measures.measure import Measure, PgvRelation
from yuremap.model.measures.steps import Classes, colours

# The scale leaves the outer two ends open.
_SPANS = {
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
JMA_CLASSES = Classes(
    # JMA rounds to two decimals and then drops the second, so 4.995 is already 5+.
    edges=tuple(low - 0.005 - 1e-11 for low, _ in list(_SPANS.values())[1:]),
    # JMA's own, with white for class 0.
    colours=colours("ffffff f2f2ff 00aaff 0041ff fae696 ffe600 ff9900 ff2800 a50021 b40068"),
    labels=tuple(_SPANS),
    labels_ja=tuple(name.replace("-", "弱").replace("+", "強") for name in _SPANS),
    spans=_SPANS,
    open_top=7.5,
)
# Sawada et al. (2008), eq. 2.20: intensity at a PGV of 1 cm/s on the base layer, and its slope.
ON_BASE = 2.30, 2.01

# The two published branches miss each other by 0.03 at intensity 4, so a short line joins them.
_WEAK, _STRONG = np.array([-30.0, 0.78]), np.arange(0.85, 4.0, 0.05)
_LOG_PGV = np.concatenate([_WEAK, _STRONG])
_INTENSITY = np.concatenate([2.165 + 2.262 * _WEAK, 2.002 + 2.603 * _STRONG - 0.213 * _STRONG**2])


def intensity_from_log_pgv(log_pgv: Floats) -> Floats:
    """
    >>> intensity_from_log_pgv(np.log10([1.0, 153.0])).round(2)
    array([2.16, 6.67])
    """
    intensity: Floats = np.interp(log_pgv, _LOG_PGV, _INTENSITY).astype(log_pgv.dtype)
    return intensity


def log_pgv_from_intensity(intensity: Floats) -> Floats:
    log_pgv: Floats = np.interp(intensity, _INTENSITY, _LOG_PGV).astype(intensity.dtype)
    return log_pgv


INTENSITY = Measure(
    name="intensity",
    label="JMA intensity",
    label_ja="震度",
    unit="JMA intensity",
    ceiling=8,
    scatter=0.5,
    legend=JMA_CLASSES,
    period=0.5,
    logarithmic=False,
    per_log_pgv=2.1,
    pgv_relation=PgvRelation(intensity_from_log_pgv, log_pgv_from_intensity, ON_BASE),
    conversion_errors={"si": 0.10, "pgv": 0.15, "pga": 0.15},
)
