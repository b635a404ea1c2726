"""The two-stage regression of Ikemoto et al. (2008).

First, log A = S_event + g_station - log(r + c1 10^(0.5 Mj)) + k r by least squares, searching over c1,
with g = 0 at a reference station. Then S = a Mj + b.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import minimize_scalar
from scipy.sparse.csgraph import connected_components

from yuremap.ground.amplification import weak_amplification
from yuremap.model.arrays import Floats, Integers
from yuremap.model.measures import MEASURES
from yuremap.model.terms import Regression
from yuremap.shaking.history import station_means
from yuremap.shaking.learning.archive import Archive, Records
from yuremap.shaking.learning.station_terms import Separation

LEAST_EVENTS = 3
LEAST_MAGNITUDE_SPAN = 0.5
_LOG_C1_RANGE = (-4.0, -1.0)
_STIFF_AVS30 = 500.0


@dataclass(frozen=True)
class RegressionFit:
    """The result, with what its plots need: each record's residual, and each event's term."""

    regression: Regression
    distance: Floats
    residuals: Floats
    event_magnitudes: Floats
    event_terms: Floats


def typical_stiff_station(archive: Archive, records: Records, residuals: Floats) -> int:
    """A reference: of the better-recorded half of the stations on stiff ground, the least quirky."""
    means, counts = station_means(records.station, residuals, len(archive.stations))
    stiff = np.array([station.avs30 >= _STIFF_AVS30 for station in archive.stations]) & (counts > 0)
    pool = stiff if stiff.any() else counts > 0
    return int(np.argmin(np.where(pool & (counts >= np.median(counts[pool])), np.abs(means), np.inf)))


def regress(measure: str, archive: Archive, separation: Separation, reference: int) -> RegressionFit | None:
    """None if the events linked to the reference station are too few, or too alike in magnitude."""
    records = archive.records[measure]
    log_a: Floats = records.level - separation.excess
    if stand_in := MEASURES[measure].pgv_stand_in:
        log_a = stand_in.base_to_log_pgv(log_a)
    linked = separation.trusted.copy()
    linked[linked] = _linked_to(reference, records[linked], archive)
    records, log_a = records[linked], log_a[linked]
    events, event = np.unique(records.event, return_inverse=True)
    magnitudes = archive.mj[events]
    if len(events) < LEAST_EVENTS or np.ptp(magnitudes) < LEAST_MAGNITUDE_SPAN:
        return None
    stage = _FirstStage(event, records.station, records.distance, len(archive.stations))

    def solve(log_c1: float) -> tuple[Floats, Floats, Floats]:
        return stage.solve(log_a + np.log10(records.distance + 10 ** (log_c1 + 0.5 * magnitudes[event])))

    log_c1 = minimize_scalar(lambda c: np.sum(solve(c)[2] ** 2), bounds=_LOG_C1_RANGE, method="bounded").x
    solution, site_terms, residuals = solve(float(log_c1))
    event_terms = solution[:-1] + site_terms[reference]
    a, b = np.polyfit(magnitudes, event_terms, 1)
    relative = (site_terms - site_terms[reference]).round(4).tolist()
    regression = Regression(
        a=a,
        b=b,
        c1=10**log_c1,
        k=solution[-1] / 100,
        sigma=np.sqrt(residuals.var() + (event_terms - a * magnitudes).var()),
        reference=reference,
        to_base=-weak_amplification(measure, archive.stations[reference].avs30),
        site_terms=[term if count else None for term, count in zip(relative, stage.counts, strict=True)],
        magnitude_range=(round(magnitudes.min(), 1), round(magnitudes.max(), 1)),
        max_depth_km=np.ceil(max(archive.events[index].depth_km for index in events)),
        min_distance_km=np.floor(records.distance.min()),
        max_distance_km=np.ceil(records.distance.max()),
    )
    return RegressionFit(regression, records.distance, residuals, magnitudes, event_terms)


def _linked_to(reference: int, records: Records, archive: Archive) -> np.ndarray:
    """The records that shared events and stations tie to the reference. No others can be compared."""
    stations = len(archive.stations)
    size = stations + len(archive.events)
    links = sparse.coo_array(
        (np.ones(len(records.event)), (records.station, stations + records.event)), (size, size)
    )
    _, component = connected_components(links, directed=False)
    linked: np.ndarray = component[records.station] == component[reference]
    return linked


class _FirstStage:
    """Least squares with the station terms eliminated, which leaves one unknown for each event, and k."""

    def __init__(self, event: Integers, station: Integers, distance: Floats, stations: int) -> None:
        ones, rows = np.ones(len(event)), np.arange(len(event))
        in_event = sparse.csr_array((ones, (rows, event)))
        self._design = sparse.csr_array(sparse.hstack([in_event, sparse.csr_array(distance[:, None] / 100)]))
        self._station = station
        self.counts = np.bincount(station, minlength=stations)
        weights = 1 / np.sqrt(self.counts[station])
        by_station = sparse.csr_array((weights, (station, rows)), (stations, len(rows))) @ self._design
        # It is singular, since a constant can pass between events and stations.
        normal = (self._design.T @ self._design - by_station.T @ by_station).toarray()
        self._inverse: Floats = np.linalg.pinv(normal, rcond=1e-11, hermitian=True)

    def solve(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """The event terms followed by 100 k, the station terms, and the residuals."""
        means, _ = station_means(self._station, values, len(self.counts))
        solution = self._inverse @ np.asarray(self._design.T @ (values - means[self._station]))
        rest = values - self._design @ solution
        site_terms, _ = station_means(self._station, rest, len(self.counts))
        return solution, site_terms, rest - site_terms[self._station]
