"""From a boring log to S-wave velocities, and from those to AVS30."""

import math
from dataclasses import dataclass

import numpy as np

from yuremap.ground.soil_names import soil_kind
from yuremap.model.arrays import Floats, Mask
from yuremap.model.borehole import Log, LogOutcome, UnusableLogError
from yuremap.model.fields import PLAUSIBLE_AVS30
from yuremap.model.text import listing, quoted

ROCK_VS = 500.0
SHALLOWEST_M = 10.0
STEP_M = 0.05
_DEPTHS = (np.arange(600) + 0.5) * STEP_M
# A test speaks for the ground this far above and below it.
_TEST_REACH_M = 5.0
# Rock this far from a test was cored, because the sampler would not enter it.
_CORED_M = 1.5
# Cored holes leave their thin cover untested. It is taken as loose sand.
_COVER_M, _COVER_N = 5.0, 5
# Boore (2004): log AVS30 = a + b log AVSz. The rows are z, a and b.
_BOORE = (
    (10, 12, 15, 18, 20, 22, 25, 28, 30),
    (0.042062, 0.012571, 0.013795, 0.024879, 0.025439, 0.0269, 0.011483, 0.00077322, 0),
    (1.0292, 1.0352, 1.0263, 1.0144, 1.0095, 1.0044, 1.0045, 1.0031, 1),
)


@dataclass(frozen=True)
class Profile:
    """Vs in slices of STEP_M down to 30 m, NaN where unknown, and which slices are hard rock."""

    vs: Floats
    rock: Mask


def vs_from_n(n: float, soil: str) -> float:
    """Vs in m/s. A soil of unknown kind takes the sand formula, the softer of the two.

    >>> [round(vs_from_n(*test)) for test in ((8, "sand"), (8, "clay"), (0, "peat"), (99, "礫"), (99, "岩"))]
    [160, 200, 50, 295, 500]
    """
    if _is_hard_rock(n, soil):
        return ROCK_VS
    if n == 0:
        return 50.0
    factor, highest = (100, 25) if soil_kind(soil) == "clay" else (80, 50)
    return factor * math.cbrt(min(max(n, 1), highest))


def _is_hard_rock(n: float, soil: str) -> bool:
    return n >= 50 and soil_kind(soil) == "rock"


def profile_from_tests(log: Log) -> Profile:
    """Each slice takes the N of the nearest test, in its own stratum if that has one close by."""
    vs, rock = np.full(len(_DEPTHS), np.nan), np.zeros(len(_DEPTHS), dtype=bool)
    depths = np.array([test.depth_m for test in log.tests] or [np.inf])
    apart = np.abs(_DEPTHS[:, None] - depths)
    bottoms = [stratum.bottom_m for stratum in log.strata]
    stratum_of = np.searchsorted(bottoms, _DEPTHS)
    foreign = stratum_of[:, None] != np.searchsorted(bottoms, depths + 0.15)
    nearest = (apart + _CORED_M * foreign).argmin(axis=1)
    # The hole ends with its last test, unless the strata say that it went on a little.
    end = max(depths.max() + 0.3, min(depths.max() + 1, max(bottoms, default=0)))
    tested = (apart.min(axis=1) <= _TEST_REACH_M) & (end > _DEPTHS)
    for index, stratum in set(zip(nearest[tested].tolist(), stratum_of[tested].tolist(), strict=True)):
        test, slices = log.tests[index], tested & (nearest == index) & (stratum_of == stratum)
        soil = log.strata[stratum].soil if stratum < len(bottoms) else test.soil
        vs[slices], rock[slices] = vs_from_n(test.n, soil), _is_hard_rock(test.n, soil)
    named_rock = np.array([soil_kind(stratum.soil) == "rock" for stratum in log.strata] + [False])
    cored = named_rock[stratum_of] & (~tested | (apart.min(axis=1) > _CORED_M))
    vs[cored], rock[cored] = ROCK_VS, True
    return Profile(vs, rock)


def measured_profile(log: Log) -> Floats:
    """The measured Vs of each slice, NaN where there is none."""
    vs = np.full(len(_DEPTHS), np.nan)
    for layer in log.velocities:
        if not PLAUSIBLE_AVS30[0] <= layer.vs <= 5000:
            raise UnusableLogError(f"an S-wave velocity of {layer.vs:g} is not plausible in m/s")
        slices = (layer.top_m <= _DEPTHS) & (layer.bottom_m > _DEPTHS)
        if (np.isfinite(vs[slices]) & (vs[slices] != layer.vs)).any():
            raise UnusableLogError(f"its S-wave layers overlap at {layer.top_m:g} m")
        vs[slices] = layer.vs
    return vs


def known_slices(vs: Floats) -> int:
    """How many slices lie above the first unknown one."""
    return int(np.append(np.isnan(vs), True).argmax())


def average_vs(vs: Floats) -> float:
    return float(len(vs) / np.sum(1 / vs))


def extrapolated(vs: Floats) -> float:
    """AVS30 from the slices of a log that is 10 to 30 m deep."""
    a, b = (np.interp(len(vs) * STEP_M, _BOORE[0], row) for row in _BOORE[1:])
    return float(10 ** (a + b * math.log10(average_vs(vs))))


def continued(vs: Floats) -> float:
    """AVS30 if the last slice's ground goes on to 30 m."""
    return average_vs(np.pad(vs, (0, len(_DEPTHS) - len(vs)), mode="edge"))


def assess(log: Log) -> LogOutcome:
    try:
        avs30, how = _avs30(log)
        low, high = PLAUSIBLE_AVS30
        if not low <= avs30 <= high:
            raise UnusableLogError(f"its AVS30 of {avs30:g} is not between {low:g} and {high:g} m/s")
    except UnusableLogError as error:
        return LogOutcome(log.source, log.id, "; ".join([str(error), *log.notes]), log.lon, log.lat)
    return LogOutcome(log.source, log.id, "; ".join([*how, *log.notes]), log.lon, log.lat, avs30)


def _avs30(log: Log) -> tuple[float, list[str]]:
    if log.avs30 is not None:
        return log.avs30, ["AVS30 as given"]
    measured, derived = measured_profile(log), profile_from_tests(log)
    has_vs = np.isfinite(measured)
    vs = np.where(has_vs, measured, derived.vs)
    # Velocity logging often starts a little below the surface.
    first = int(np.isfinite(vs).argmax())
    if has_vs[first] and first * STEP_M <= 2:
        vs[:first], has_vs[:first] = vs[first], True
    cover_m = _fill_cover(vs, derived.rock) if known_slices(vs) * STEP_M < SHALLOWEST_M else 0
    count = known_slices(vs)
    depth = count * STEP_M
    if depth < SHALLOWEST_M:
        raise UnusableLogError(_why_too_short(log, vs, depth))
    vs, has_vs = vs[:count], has_vs[:count]
    basis = "measured Vs" if has_vs.all() else "measured Vs and N values" if has_vs.any() else "N values"
    how = [f"{basis if log.tests or log.velocities else 'cored rock'} to {depth:g} m"]
    if cover_m:
        how.append(f"{cover_m:g} m of untested soil over rock taken as N = {_COVER_N}")
    names = {part.soil for part in log.strata or log.tests if soil_kind(part.soil) is None}
    if names and not has_vs.all():
        how.append(
            f"taken as sand: {listing([quoted(name) if name else 'no name' for name in sorted(names)])}"
        )
    if count == len(_DEPTHS):
        return average_vs(vs), how
    # The general extrapolation stiffens with depth, which a longer log of the same rock would not.
    in_rock = derived.rock[count - round(1 / STEP_M) : count].all()
    is_softer = continued(vs) < extrapolated(vs)
    if (in_rock and not is_softer) or (derived.rock[count - 1] and not has_vs[-1] and is_softer):
        how[0] += ", and its rock continued to 30 m"
        return continued(vs), how
    how[0] += ", extrapolated to 30 m"
    return extrapolated(vs), how


def _fill_cover(vs: Floats, rock: Mask) -> float:
    """Give a velocity to the unknown slices above the rock, if they are few. Returns their thickness."""
    deepest = int(np.flatnonzero(rock).max(initial=0))
    unknown = np.flatnonzero(np.isnan(vs[:deepest]))
    # A gap further down is no cover, and ends the log.
    unknown = unknown[unknown * STEP_M < SHALLOWEST_M]
    if len(unknown) > round(_COVER_M / STEP_M):
        return 0
    vs[unknown] = vs_from_n(_COVER_N, "sand")
    return len(unknown) * STEP_M


def _why_too_short(log: Log, vs: Floats, depth: float) -> str:
    if not log.tests and not log.velocities:
        return "it has no N values and no S-wave velocities"
    starts = [test.depth_m for test in log.tests] + [layer.top_m for layer in log.velocities]
    if depth == 0:
        return f"its data start at {min(starts):g} m, which leaves the top of the ground unknown"
    if np.isfinite(vs[known_slices(vs) :]).any() or max(starts) > depth:
        return f"its data have a gap at {depth:g} m, and {SHALLOWEST_M:g} m without one are needed"
    return f"its data end at {depth:g} m, and {SHALLOWEST_M:g} m are needed"
