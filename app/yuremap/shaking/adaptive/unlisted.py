"""The register's stations that a cut list leaves out: each is below the class, or else silent."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from yuremap.kriging.ceilings import as_observations
from yuremap.kriging.intervals import as_uniform
from yuremap.kriging.solve import Kriging
from yuremap.kriging.system import System
from yuremap.messages import Message, first_few, say
from yuremap.model.arrays import Floats, Integers, Mask
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import INTENSITY
from yuremap.model.places import Places
from yuremap.shaking.adaptive.evidence import gather
from yuremap.shaking.adaptive.prior import STATION_NOISE, Prior
from yuremap.shaking.cut import Cut, Unlisted
from yuremap.shaking.network import Network
from yuremap.shaking.relations import conversion_error, convert
from yuremap.shaking.screening import REACH_KM

# Beyond the farthest listed station by this much, the nearer unlisted ones have said all there is to say.
_BEYOND_KM = 300.0
# In intensity. A station that is expected this far above the edge is out of service, and one that is
# expected to shake this hard may be destroyed.
_SURELY_LISTED, _STRONG = 1.0, 4.25
# One this near a listed station may be that one under another name.
_SAME_SPOT_KM = 0.5
# A run of unlisted neighbours counts once gaps in the list would explain it less often than this.
_CHANCE = 0.03
# Closed stations and weak spots leave up to this share unlisted even in a whole report.
_USUAL_GAPS = 0.4
_NEIGHBOURS, _LONGEST_RUN = 8, 40
_SIGMAS_TO_BIND = 2.0
# Stations cost their number cubed. So many listed ones are judged by, and bounds fill what room they leave.
_MOST_LISTED, _ROOM, _BOUNDS = 500, 1200, (120, 700)
# In units of the scatter, squared. A bound with more noise than this changes no map.
_IDLE_NOISE = 30.0


def weigh_unlisted(cut: Cut, prior: Prior, network: Network, warnings: list[Message]) -> Unlisted | None:
    """None if the register has no station in the region."""
    heard = network.places[np.array([verdict.used for verdict in network.verdicts], dtype=bool)]
    reach = min(np.hypot(heard.x, heard.y).max(initial=0) + _BEYOND_KM, REACH_KM)
    near = np.flatnonzero(prior.trend.source.frame.distance(cut.lon, cut.lat) <= reach)
    if not near.size and not cut.matched:
        return None
    places = network.locate.points(cut.lon[near], cut.lat[near], cut.avs30[near])[0]
    places = places.on(np.where(np.isnan(places.avs30), network.soil.default_avs30, places.avs30))

    evidence = gather(INTENSITY.name, prior, network)
    gap = _km_to_nearest(places, heard)
    # Listed stations beside unlisted ones matter most, so the others are thinned harder.
    kept = _thinned(heard, _km_to_nearest(heard, places), -heard.distance, _MOST_LISTED)
    listed = as_uniform(evidence.system, evidence.half_widths)[kept]
    trend, scatter = prior.trend.surface(INTENSITY.name, places), INTENSITY.scatter
    known = Kriging.fit(listed)
    mean, variance = known.predict(places.x, places.y, prior.features(INTENSITY.name, places))
    expected, sigma = trend + scatter * mean, scatter * np.sqrt(variance)

    recorded = prior.trend.surface(INTENSITY.name, heard) + scatter * evidence.system.values
    doubtful = expected > min(cut.edge + _SURELY_LISTED, max(_STRONG, cut.edge + scatter))
    doubtful |= _may_be_late(places, heard, recorded >= cut.edge + _SURELY_LISTED)
    binding = np.flatnonzero(
        ~doubtful & (gap > _SAME_SPOT_KM) & (expected + _SIGMAS_TO_BIND * sigma > cut.edge)
    )
    most = int(np.clip(_ROOM - len(heard.x), *_BOUNDS))
    bounds = binding[_thinned(places[binding], gap[binding], expected[binding], most)]

    wider = Prior.for_stations(prior.trend, np.concatenate([heard.distance, places.distance[bounds]]))
    if wider != prior:
        known = Kriging.fit(replace(listed, features=wider.features(INTENSITY.name, heard[kept])))
    ceilings = System(
        places.x[bounds],
        places.y[bounds],
        (cut.edge - trend[bounds]) / scatter,
        listed.covariance,
        wider.features(INTENSITY.name, places[bounds]),
        np.full(len(bounds), STATION_NOISE),
    )
    values, noise = as_observations(known, ceilings)
    level, variance = trend.copy(), np.full(len(near), np.inf)
    level[bounds] += scatter * values
    variance[bounds] = np.where(noise < _IDLE_NOISE, scatter**2 * noise, np.inf)

    silent = doubtful & (expected >= cut.edge)
    if below := int((~doubtful).sum()):
        warnings.append(say("unlisted_stations_below", count=below, label=cut.label))
    order = np.argsort(-expected)
    if shaken := [
        cut.names[at] or cut.ids[at] for at in near[order[(silent & (expected >= _STRONG))[order]]]
    ]:
        warnings.append(say("stations_silent", count=len(shaken), stations=first_few(shaken)))
    return Unlisted(cut, near, places, ~doubtful, silent, level, variance)


def with_bounds(system: System, measure: str, prior: Prior, unlisted: Unlisted) -> System:
    """The measure's observations, followed by the bounds that bind."""
    places, level = unlisted.places[unlisted.binding], unlisted.level[unlisted.binding]
    trend, wanted = prior.trend, MEASURES[measure]
    residuals = convert(level, INTENSITY.name, measure, trend, places) - trend.surface(measure, places)
    in_log_pgv = unlisted.variance[unlisted.binding] / INTENSITY.per_log_pgv**2
    noise = (in_log_pgv + conversion_error(measure, INTENSITY.name) ** 2) * wanted.scatters_per_log_pgv**2
    return System(
        np.concatenate([system.x, places.x]),
        np.concatenate([system.y, places.y]),
        np.concatenate([system.values, residuals / wanted.scatter]),
        system.covariance,
        np.hstack([system.features, prior.features(measure, places)]),
        np.concatenate([system.noise, noise]),
        tuple(replace(error, sizes=np.pad(error.sizes, (0, len(noise)))) for error in system.shared_errors),
    )


def _points(places: Places) -> Floats:
    return np.column_stack([places.x, places.y])


def _km_to_nearest(places: Places, others: Places) -> Floats:
    if not len(others.x):
        return places.distance
    return np.asarray(KDTree(_points(others)).query(_points(places))[0], dtype=float)


def _may_be_late(unlisted: Places, heard: Places, well_above: Mask) -> Mask:
    """An early report lacks many stations, so among listed ones a gap says nothing.

    Around a station well above the edge all should be listed, so the share that are measures the gaps.
    """
    points, count = np.vstack([_points(heard), _points(unlisted)]), len(heard.x)
    if not well_above.any() or not len(unlisted.x):
        return np.zeros(len(unlisted.x), dtype=bool)
    tree, cores = KDTree(points), points[:count][well_above]

    def nearest(within: KDTree, to: Floats, most: int) -> Integers:
        return np.asarray(within.query(to, list(range(1, min(most, within.n) + 1)))[1], dtype=int)

    missing = (nearest(tree, cores, _NEIGHBOURS + 1)[:, 1:] >= count).mean(axis=1)
    share = missing[nearest(KDTree(cores), points[count:], 2 * _NEIGHBOURS)].mean(axis=1)
    late: Mask = share > _USUAL_GAPS
    run = np.cumprod(nearest(tree, points[count:][late], _LONGEST_RUN) >= count, axis=1).sum(axis=1)
    late[late] = (share[late] ** run > _CHANCE) & (run < _LONGEST_RUN)
    return late


def _thinned(places: Places, gap_km: Floats, priority: Floats, most: int) -> Integers:
    """At most so many: the first by priority in each square, where squares grow with the gap."""
    order = np.argsort(-priority, kind="stable")
    octave, scale = 2 ** np.floor(np.log2(gap_km[order] + 10)), 0.05
    x, y, squares = places.x[order], places.y[order], order.astype(float)
    while np.count_nonzero(np.diff(np.sort(squares))) >= most:
        squares = np.floor(x / (scale * octave)) * 1e6 + np.floor(y / (scale * octave)) + 1e12 * octave
        scale *= 1.15
    return np.sort(order[np.unique(squares, return_index=True)[1]])
