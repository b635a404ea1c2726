"""Peak velocity and acceleration, and the SI value."""

from yuremap.model.measures.measure import Measure, PgvRelation
from yuremap.model.measures.steps import STRENGTH, numbered_steps

LOW_STEPS = numbered_steps((1, 2, 5, 10, 20, 50, 100, 150), STRENGTH)
HIGH_STEPS = numbered_steps((10, 20, 50, 100, 200, 500, 1000, 2000), STRENGTH)
# log10 of 1.18 (Tong and Yamazaki 1996, unconfirmed).
_LOG_SI_PER_PGV = 0.071882


def _in_proportion(log_ratio: float) -> PgvRelation:
    return PgvRelation(lambda log_pgv: log_pgv + log_ratio, lambda level: level - log_ratio, (log_ratio, 1.0))


PGV = Measure(
    name="pgv",
    label="PGV",
    label_ja="最大速度",
    unit="cm/s",
    ceiling=700,
    scatter=0.23,
    legend=LOW_STEPS,
    period=1.0,
    pgv_relation=_in_proportion(0.0),
)
PGA = Measure(
    name="pga",
    label="PGA",
    label_ja="最大加速度",
    unit="gal",
    ceiling=7000,
    scatter=0.27,
    legend=HIGH_STEPS,
    period=0.15,
    conversion_errors={"pgv": 0.22},
)
SI = Measure(
    name="si",
    label="SI",
    label_ja="SI値",
    unit="cm/s",
    ceiling=700,
    scatter=0.23,
    legend=LOW_STEPS,
    period=0.8,
    pgv_relation=_in_proportion(_LOG_SI_PER_PGV),
    conversion_errors={"pgv": 0.10, "pga": 0.20},
)
