"""Felt reports as estimates of PGV. They join a field that is already fitted to the instruments.

So they cannot reject a record, or move the covariance. Their errors are wide and partly shared, so that
however many there are, the map still returns what an instrument recorded, and follows it nearby.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from yuremap.kriging.covariance import Exponentials
from yuremap.kriging.solve import Kriging
from yuremap.kriging.system import SharedError, System
from yuremap.messages import Message, say
from yuremap.model.arrays import Floats, Integers
from yuremap.model.frame import Frame
from yuremap.model.measures import MEASURES
from yuremap.model.measures.mmi import MMI, log_pgv_from_mmi
from yuremap.model.measures.peaks import PGV
from yuremap.model.places import Places
from yuremap.model.request import Request
from yuremap.shaking.adaptive.field import AdaptiveField
from yuremap.shaking.locator import Locator
from yuremap.shaking.relations import conversion_error, convert
from yuremap.shaking.screening import Verdict, revised, screen_one, with_reasons

# In log10 PGV. Worden et al. (2012) give 0.38 in all. Its split is assumed: a district's and the whole
# event's, which no number of reports averages away, and each cell's own.
_SHARED = Exponentials(sills=(0.2**2, 0.12**2), ranges=(30.0, math.inf))
_OF_A_CELL = 0.3
# The scatter of one person's answer, in MMI, and the responses of a report that states none.
_OF_A_RESPONSE = 1.0
_USUAL_RESPONSES = 3
# "Not felt" only bounds the shaking.
_WEAKEST = 2.0
# Farther off, only those who felt something answer.
_FARTHEST_KM = 1000.0
_FINEST_CELL_KM = 2.0
_MOST_CELLS = 600
# In log10 PGV: a report counts as no farther than this from the median of its nearest.
_WIDEST_DISSENT = 0.6
_NEAREST = 9


@dataclass(frozen=True)
class Felt:
    """The verdict on every report, and the places of those in use, in the same order."""

    verdicts: tuple[Verdict, ...]
    places: Places

    @property
    def used(self) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if verdict.used]


def left_out(count: int) -> list[Message]:
    return [say("felt_reports_left_out", count=count)] if count else []


def screen_felt(request: Request, locate: Locator, warnings: list[Message]) -> Felt | None:
    """None if there are none to use."""
    reports = request.felt_stations
    if not reports or not request.options.felt_reports:
        warnings += left_out(len(reports))
        return None
    if request.options.method == "sawada2008":
        warnings.append(say("felt_reports_need_adaptive", count=len(reports)))
        return None
    verdicts = _verdicts(request, locate.source.frame)
    used = [verdict for verdict in verdicts if verdict.used]
    if used:
        warnings.append(say("felt_reports_used", count=len(used)))
    if rejected := [verdict for verdict in verdicts if not verdict.used]:
        warnings.append(say("felt_reports_rejected", count=len(rejected), reports=with_reasons(rejected)))
    lon, lat, own = np.array([(v.station.lon, v.station.lat, v.avs30) for v in used], float).reshape(-1, 3).T
    places, ground = locate.points(lon, lat, own)
    return Felt(verdicts, places.on(np.nan_to_num(ground.avs30, nan=locate.soil.default_avs30)))


def _verdicts(request: Request, frame: Frame) -> tuple[Verdict, ...]:
    """Unlike stations, reports that are all misplaced do not refuse the request."""
    numbered = enumerate(request.felt_stations, start=len(request.stations))
    verdicts = [screen_one(report, index) for index, report in numbered]
    placed = [verdict for verdict in verdicts if not verdict.rejection]
    lon, lat = np.array([(v.station.lon, v.station.lat) for v in placed], float).reshape(-1, 2).T
    distances = frame.distance(lon, lat).tolist()
    return revised(verdicts, [_judged(verdict, km) for verdict, km in zip(placed, distances, strict=True)])


def _judged(verdict: Verdict, km: float) -> Verdict:
    if (mmi := verdict.station.mmi) is None:
        return verdict
    if not _WEAKEST <= mmi <= MMI.ceiling:
        return verdict.rejected(say("felt_out_of_range", mmi=mmi, low=_WEAKEST, high=MMI.ceiling))
    if km > _FARTHEST_KM:
        return verdict.rejected(say("station_beyond_reach", km=km, reach_km=_FARTHEST_KM))
    return replace(verdict, values={MMI.name: mmi})


def with_felt(field: AdaptiveField, felt: Felt) -> AdaptiveField:
    """Each layer, with a row for each cell of reports after its own rows."""
    if not (used := felt.used):
        return field
    places, trend = felt.places, field.prior.trend
    mmi = np.array([verdict.values[MMI.name] for verdict in used])
    expected = trend.surface(PGV.name, places)
    log_pgv = expected + _tempered(log_pgv_from_mmi(mmi) - expected, places)
    pool = _Pool.of(places, _precisions(mmi, used))
    layers = {}
    for name, layer in field.layers.items():
        measure = MEASURES[name]
        residuals = convert(log_pgv, PGV.name, name, trend, places) - trend.surface(name, places)
        variance = _OF_A_CELL**2 + 1 / pool.totals + conversion_error(name, PGV.name) ** 2
        cells = System(
            pool.mean(places.x),
            pool.mean(places.y),
            pool.mean(residuals) / measure.scatter,
            layer.kriging.system.covariance,
            np.array([pool.mean(feature) for feature in field.features(name, places)]),
            variance * measure.scatters_per_log_pgv**2,
            (SharedError(np.full(len(variance), measure.scatters_per_log_pgv), _SHARED),),
        )
        layers[name] = replace(layer, kriging=Kriging.fit(_joined(layer.kriging.system, cells)))
    return replace(field, layers=layers)


def _precisions(mmi: Floats, used: Sequence[Verdict]) -> Floats:
    """Of each report's mean answer, in log10 PGV."""
    stated = np.array([verdict.station.responses or 0 for verdict in used])
    one = (log_pgv_from_mmi(mmi + _OF_A_RESPONSE) - log_pgv_from_mmi(mmi - _OF_A_RESPONSE)) / 2
    # One figure for all, or the stronger reports of a cell would weigh more for being stronger.
    precisions: Floats = np.where(stated >= 1, stated, _USUAL_RESPONSES).clip(max=1e4) / np.median(one) ** 2
    return precisions


def _tempered(residuals: Floats, places: Places) -> Floats:
    """So that one wild answer draws no spot on the map."""
    if len(residuals) < 3:
        return residuals
    points = np.column_stack([places.x, places.y])
    nearest = KDTree(points).query(points, min(_NEAREST, len(points)))[1]
    usual = np.median(residuals[nearest], axis=1)
    tempered: Floats = np.clip(residuals, usual - _WIDEST_DISSENT, usual + _WIDEST_DISSENT)
    return tempered


@dataclass(frozen=True)
class _Pool:
    """Reports gathered in square cells, the finest that leave few enough."""

    cell: Integers
    weights: Floats
    totals: Floats

    @classmethod
    def of(cls, places: Places, weights: Floats) -> "_Pool":
        # Cells widen with distance from the fault, so that detail stays where the shaking is.
        rings = np.floor(np.log2(np.maximum(places.distance / 25, 1)))
        sizes = _FINEST_CELL_KM * 2**rings
        while True:
            keys = np.column_stack([rings, places.x // sizes, places.y // sizes]) @ [1e10, 1e5, 1]
            cell = np.unique(keys, return_inverse=True)[1]
            if cell.max() < _MOST_CELLS:
                return cls(cell, weights, np.bincount(cell, weights).astype(float))
            sizes *= 1.25

    def mean(self, values: Floats) -> Floats:
        return np.bincount(self.cell, self.weights * values) / self.totals


def _joined(first: System, second: System) -> System:
    """`second` sees the whole field, and shares no error with `first`."""
    before, after = (0, len(second)), (len(first), 0)
    errors = [
        SharedError(np.pad(error.sizes, padding), error.correlation)
        for system, padding in ((first, before), (second, after))
        for error in system.shared_errors
    ]
    return replace(
        first,
        x=np.concatenate([first.x, second.x]),
        y=np.concatenate([first.y, second.y]),
        values=np.concatenate([first.values, second.values]),
        features=np.hstack([first.features, second.features]),
        noise=np.concatenate([first.noise, second.noise]),
        shared_errors=tuple(errors),
        exposure=None
        if first.exposure is None
        else np.pad(first.exposure, ((0, 0), before), constant_values=1),
    )
