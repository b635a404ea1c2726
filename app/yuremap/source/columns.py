"""Soil columns from boring logs, and the rock under a column that names none."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from yuremap.ground.profile import STEP_M, assess, known_slices, measured_profile, profile_from_tests
from yuremap.messages import Message, say
from yuremap.model.arrays import Floats
from yuremap.model.borehole import Log, UnusableLogError
from yuremap.model.soil_column import MAX_DEPTH_M, MAX_LAYERS, SoilColumn, SoilLayer

# Si and Midorikawa's base layer, to which the simulated motion is tuned.
BASE_VS = 600.0
# Softer ground than this is not yet the engineering bedrock.
_FIRM_VS = 290.0


def on_rock(layers: Sequence[SoilLayer], name: str, notes: list[Message]) -> tuple[SoilLayer, ...]:
    """The layers over their own half-space, or else over the harder of the base layer and their last."""
    last = layers[-1]
    if math.isinf(last.thickness_m):
        return tuple(layers)
    depth = sum(layer.thickness_m for layer in layers)
    rock = replace(last, thickness_m=math.inf) if last.vs >= BASE_VS else SoilLayer(math.inf, BASE_VS)
    if last.vs < _FIRM_VS:
        notes.append(say("profile_ends_in_soft_soil", profile=name, depth=depth, last=last.vs, vs=rock.vs))
    else:
        notes.append(say("half_space_assumed", profile=name, depth=depth, vs=rock.vs))
    return (*layers, rock)


def column_of_log(log: Log) -> SoilColumn:
    """Raises UnusableLogError for a log that would not give an AVS30 either."""
    if (outcome := assess(replace(log, avs30=None))).avs30 is None:
        raise UnusableLogError(outcome.reason)
    vs = _velocities(log)
    depths = (np.arange(len(vs)) + 0.5) * STEP_M
    slices = zip(vs.tolist(), _soils(log, depths), strict=True)
    layers = [SoilLayer(len(list(run)) * STEP_M, own, soil=soil) for (own, soil), run in groupby(slices)]
    if len(layers) > MAX_LAYERS:
        raise UnusableLogError(f"it has {len(layers):,} layers, and the limit is {MAX_LAYERS}")
    name = log.id or log.source
    notes = [say("vs_from_n_values", profile=name)] if log.tests else []
    return SoilColumn(log.source, on_rock(layers, name, notes), log.id, log.lon, log.lat, tuple(notes))


def _velocities(log: Log) -> Floats:
    """Vs in slices of STEP_M, down to the first gap. A profile spans 30 m, so the log is raised in steps."""
    vs: Floats = np.zeros(0)
    while known_slices(vs) == len(vs) and (depth := len(vs) * STEP_M) < MAX_DEPTH_M:
        raised = replace(
            log,
            tests=tuple(replace(test, depth_m=test.depth_m - depth) for test in log.tests),
            strata=tuple(replace(each, bottom_m=each.bottom_m - depth) for each in log.strata),
            velocities=tuple(
                replace(each, top_m=each.top_m - depth, bottom_m=each.bottom_m - depth)
                for each in log.velocities
            ),
        )
        measured = measured_profile(raised)
        vs = np.append(vs, np.where(np.isfinite(measured), measured, profile_from_tests(raised).vs))
        first = int(np.isfinite(vs).argmax())
        vs[:first] = vs[first]
    return vs[: known_slices(vs)]


def _soils(log: Log, depths: Floats) -> list[str]:
    if log.strata:
        names = [*(stratum.soil for stratum in log.strata), ""]
        return [names[at] for at in np.searchsorted([stratum.bottom_m for stratum in log.strata], depths)]
    tests = sorted(log.tests, key=lambda test: test.depth_m)
    tested = np.array([test.depth_m for test in tests])
    return [tests[at].soil if tests else "" for at in np.searchsorted((tested[1:] + tested[:-1]) / 2, depths)]
