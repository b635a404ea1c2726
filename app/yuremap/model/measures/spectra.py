"""Spectral accelerations at 5 % damping, at the periods of Morikawa and Fujiwara (2013)."""

from yuremap.model.measures.measure import Measure
from yuremap.model.measures.peaks import HIGH_STEPS, LOW_STEPS

_PERIODS = (
    *(0.05, 0.06, 0.07, 0.08, 0.09, 0.1, 0.11, 0.12, 0.13, 0.15, 0.17, 0.2, 0.22, 0.25, 0.3, 0.35, 0.4, 0.45),
    *(0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.5, 1.7, 2.0, 2.2),
    *(half_seconds / 2 for half_seconds in range(5, 21)),
)
_LONG_PERIOD_S = 2.0

SPECTRA = tuple(
    Measure(
        name=f"sa{period}",
        label=f"SA({period} s)",
        label_ja=f"加速度応答（周期 {period} 秒）",
        unit="gal",
        ceiling=25_000,
        scatter=0.3,
        legend=LOW_STEPS if period > _LONG_PERIOD_S else HIGH_STEPS,
        period=period,
        is_spectral=True,
    )
    for period in _PERIODS
)
