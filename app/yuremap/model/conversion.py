"""PGV to intensity at the surface, and back (Fujimoto and Midorikawa 2005)."""

import numpy as np

from yuremap.model.arrays import Floats

# The relation's typical slope, for carrying an error or a residual across.
INTENSITY_PER_LOG_PGV = 2.1
# log10 of 1.18 (Tong and Yamazaki 1996, unconfirmed).
LOG_SI_PER_PGV = 0.071882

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
