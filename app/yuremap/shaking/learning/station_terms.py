"""Each station's lasting residual, apart from whatever each event did."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from yuremap.kriging.covariance import Exponentials
from yuremap.kriging.intervals import truncated_moments
from yuremap.kriging.likelihood import fit_covariance
from yuremap.kriging.system import System
from yuremap.model.arrays import Floats, Integers, Mask
from yuremap.model.frame import Frame
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import INTENSITY
from yuremap.model.terms import MeasureTerms
from yuremap.shaking.adaptive.prior import COVARIANCE, corrections
from yuremap.shaking.history import station_means
from yuremap.shaking.learning.archive import Archive, Records
from yuremap.shaking.matching import earth_centred

_ROUNDS = 12
# JMA's archives omit intensities that round to less than 0.5.
_CUT = 0.45
_NEIGHBOURS = 8
_NEIGHBOUR_RANGE_KM = 20.0
# In units of the measure's scatter. A record this far from its station's habit is a gross error.
_GROSS = 4.0
_MOST_FITTED = 1000


@dataclass(frozen=True)
class Separation:
    """Records split into event and station. `excess` is what the archive's cut added to each on average."""

    residuals: Floats
    excess: Floats
    trusted: Mask
    sigma: float


def separate(measure: str, archive: Archive, allow_for_cut: bool = True) -> Separation:
    """Fit the events and the stations in turn, until each is free of the other."""
    records, size, unit = archive.records[measure], len(archive.stations), MEASURES[measure].scatter
    is_cut = allow_for_cut and measure == INTENSITY.name and records.level.min() >= _CUT
    features = np.array(corrections(records.distance, records.log_avs30))
    nearby = _neighbour_means(records, archive)
    terms, sigma = np.zeros(size), 0.7 * unit
    excess: Floats = np.zeros(len(records.level))
    trusted = np.ones(len(records.level), dtype=bool)
    narrowing: Floats = np.ones(len(trusted))
    for _ in range(_ROUNDS):
        own = terms[records.station]
        event_part = _fit_events(records.event, features, records.residual - excess - own, trusted)
        # An event's path and radiation are shared by neighbours, and are no part of a station's character.
        event_part += nearby @ ((records.residual - excess - own - event_part) * trusted)
        if is_cut:
            excess, narrowing = _cut_effects(records.level - records.residual + event_part + own, sigma)
        residuals = records.residual - excess - event_part
        trusted = np.abs(residuals - own) < _GROSS * unit
        means, counts = station_means(records.station[trusted], residuals[trusted], size)
        # A constant could pass between events and stations. The average station has no term.
        centre = means[counts > 0].mean() if trusted.any() else 0.0
        residuals, means = residuals - centre, means - centre
        terms = means * counts / (counts + 1)
        scatter = (residuals - means[records.station])[trusted]
        # Ten records' worth of the usual scatter steadies a small archive.
        freedom = (narrowing * (1 - 1 / np.maximum(counts, 1)[records.station]))[trusted].sum() + 10
        sigma = float(np.sqrt((scatter @ scatter + 10 * (0.7 * unit) ** 2) / freedom))
    return Separation(residuals, excess, trusted, sigma)


def _cut_effects(expected: Floats, sigma: float) -> tuple[Floats, Floats]:
    """How far the cut lifts the mean of the records that pass it, and the share of their variance left."""
    # Far below the cut, one record says too little to be trusted with a large correction.
    centre, variance = np.maximum(expected, _CUT - 2 * sigma), np.full(len(expected), sigma**2)
    mean, left = truncated_moments(centre, variance, np.full(len(centre), _CUT), centre + 20 * sigma)
    return mean - centre, left / variance


def _fit_events(events: Integers, features: Floats, values: Floats, trusted: Mask) -> Floats:
    """Each event's corrections to the trend, under the adaptive method's prior, at its records."""
    count, used = events.max() + 1, features * trusted
    normal = np.array([[np.bincount(events, row * other, count) for other in used] for row in used]).T
    right = np.array([np.bincount(events, row * values, count) for row in used]).T
    coefficients = np.linalg.solve(normal + np.diag([0.01, 0.5, 0.5, 0.5]), right[:, :, None])[:, :, 0]
    fitted: Floats = (coefficients[events].T * features).sum(axis=0)
    return fitted


def _neighbour_means(records: Records, archive: Archive) -> sparse.csr_array:
    """The matrix that gives each record a weighted mean of its neighbours in the same event."""
    positions = earth_centred(*np.array([(station.lon, station.lat) for station in archive.stations]).T)
    blocks = []
    for stations in np.split(records.station, np.flatnonzero(np.diff(records.event)) + 1):
        points, count = positions[stations], len(stations)
        apart, neighbours = KDTree(points).query(points, range(1, min(_NEIGHBOURS + 1, count) + 1))
        rows = np.broadcast_to(np.arange(count)[:, None], neighbours.shape)
        weights = np.exp(-apart / _NEIGHBOUR_RANGE_KM) * (neighbours != rows)
        weights /= weights.sum(axis=1, keepdims=True) + 1
        blocks.append(sparse.coo_array((weights.ravel(), (rows.ravel(), neighbours.ravel())), (count, count)))
    return sparse.csr_array(sparse.block_diag(blocks))


def summarise(measure: str, archive: Archive, separation: Separation) -> MeasureTerms:
    records, residuals = (
        archive.records[measure][separation.trusted],
        separation.residuals[separation.trusted],
    )
    means, counts = station_means(records.station, residuals, len(archive.stations))
    noise = separation.sigma**2 / np.maximum(counts, 1)
    unit = MEASURES[measure].scatter
    covariance = _fit_term_covariance(archive, means / unit, noise / unit**2, counts)
    sills = tuple(sill * unit**2 for sill in covariance.sills)
    shrinkage = sum(sills) / (sum(sills) + noise)

    def by_station(values: Floats) -> list[float | None]:
        return [
            value if count else None for value, count in zip(values.round(4).tolist(), counts, strict=True)
        ]

    return MeasureTerms(
        terms=by_station(shrinkage * means),
        sigmas=by_station(np.sqrt(shrinkage * noise)),
        record_events=records.event.tolist(),
        record_stations=records.station.tolist(),
        record_residuals=residuals.round(3).tolist(),
        record_sigma=separation.sigma,
        sills=sills,
        ranges_km=covariance.ranges,
    )


def _fit_term_covariance(archive: Archive, means: Floats, noise: Floats, counts: Floats) -> Exponentials:
    chosen = np.argsort(-counts, kind="stable")[: min(_MOST_FITTED, np.count_nonzero(counts))]
    lon, lat = np.array([(archive.stations[index].lon, archive.stations[index].lat) for index in chosen]).T
    x, y = Frame(lon[0], lat[0]).project(lon, lat)
    start = Exponentials((0.25, 0.1, 0.1), COVARIANCE.ranges)
    return fit_covariance(System(x, y, means[chosen], start, np.empty((0, len(x))), noise[chosen]))
