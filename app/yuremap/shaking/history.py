"""A set of station terms, laid out around one event."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from yuremap.gmpe import yuremap_japan
from yuremap.gmpe.yuremap_japan.correction import site_part
from yuremap.ground.amplification import PGV_AMPLIFICATIONS
from yuremap.ground.soil import Soil
from yuremap.kriging.covariance import Exponentials
from yuremap.kriging.system import System
from yuremap.messages import Message, say
from yuremap.model.arrays import Floats, Integers
from yuremap.model.event import Event
from yuremap.model.grid import UNCOVERED, WATER
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import INTENSITY
from yuremap.model.places import AVS30_RANGE, Places
from yuremap.model.request import Request
from yuremap.model.source import Source
from yuremap.model.terms import MeasureTerms, PastEvent, TermSet
from yuremap.shaking.matching import Matcher
from yuremap.shaking.network import Network
from yuremap.shaking.relations import conversion_error
from yuremap.shaking.screening import Verdict
from yuremap.shaking.trend import Trend

# Each known station costs as much to solve for as one that reports.
_MOST_STATIONS = 2000
_REACH_KM = 400.0
# The log10 PGV that soil adds for each unit of log10 AVS30.
_SOIL_SLOPE = PGV_AMPLIFICATIONS["midorikawa_1994"].slope


@dataclass(frozen=True)
class History:
    """The known stations near the event. A station that reports is placed where it says it is."""

    terms: TermSet
    known: Integers
    lon: Floats
    lat: Floats
    places: Places
    # Reporting stations by the index of their verdict, as rows here.
    rows: Mapping[int, int]
    silent: Integers
    own_events: list[int]
    # In log10 PGV: what keeps a term true where the ground is now known to differ from the archive's.
    soil_shift: Floats
    # In intensity: how much of each term the trend has learned already.
    in_trend: Floats

    def donor(self, measure: str) -> str:
        return min(self.terms.measures, key=lambda name: conversion_error(measure, name))

    def system(self, measure: str) -> tuple[System, Integers]:
        """The terms as observations, in units of the measure's scatter, and their rows here."""
        donor = self.donor(measure)
        learned, per_log = self.terms.measures[donor], MEASURES[measure].scatters_per_log_pgv
        factor = per_log / MEASURES[donor].per_log_pgv
        means, counts = (column[self.known] for column in self._means(learned))
        rows = np.flatnonzero(counts)
        # About half of a conversion's variance is the station's own, and so lasts from event to event.
        noise = (learned.record_sigma * factor) ** 2 / counts[rows] + (
            conversion_error(measure, donor) * per_log
        ) ** 2 / 2
        covariance = Exponentials(tuple(sill * factor**2 for sill in learned.sills), learned.ranges_km)
        shift = (
            self.soil_shift
            - self.in_trend * (measure in yuremap_japan.EQUATION.gives) / INTENSITY.per_log_pgv
        )
        values, places = means[rows] * factor + shift[rows] * per_log, self.places[rows]
        return System(places.x, places.y, values, covariance, np.empty((0, len(rows))), noise), rows

    def _means(self, learned: MeasureTerms) -> tuple[Floats, Floats]:
        others = ~np.isin(learned.record_events, self.own_events)
        stations, residuals = np.array(learned.record_stations, dtype=int), np.array(learned.record_residuals)
        return station_means(stations[others], residuals[others], len(self.terms.stations))


def station_means(stations: Integers, residuals: Floats, size: int) -> tuple[Floats, Floats]:
    """Each station's mean residual, 0 if it has none, and its count."""
    counts = np.bincount(stations, minlength=size).astype(float)
    return np.bincount(stations, residuals, size) / np.maximum(counts, 1), counts


def lay_out(
    terms: TermSet,
    trend: Trend,
    request: Request,
    verdicts: Sequence[Verdict],
    network: Network,
    warnings: list[Message],
) -> History:
    source, stations = network.locate.source, terms.stations
    lon, lat, learned_on = np.array([(s.lon, s.lat, s.avs30) for s in stations]).T
    matcher = Matcher([station.id for station in stations], lon, lat)
    lon, lat, avs30 = lon.copy(), lat.copy(), learned_on.copy()
    _assumed_from_grids(terms, lon, lat, avs30, network.soil)
    sites = request.sites
    site_lon, site_lat = np.array([(site.lon, site.lat) for site in sites]).reshape(-1, 2).T
    for site, known in zip(sites, matcher.match([s.id for s in sites], site_lon, site_lat), strict=True):
        # Only by id: a hospital next to a station is not that station.
        if known >= 0 and site.id is not None and site.id == stations[known].id:
            lon[known], lat[known], avs30[known] = site.lon, site.lat, site.avs30 or avs30[known]
    matched = matcher.match([verdict.station.id for verdict in network.verdicts], network.lon, network.lat)
    reporting = matched[matched >= 0]
    for column, given in ((lon, network.lon), (lat, network.lat), (avs30, network.places.avs30)):
        column[reporting] = given[matched >= 0]
    everywhere = network.locate.on_ground(lon, lat, avs30)
    nearest = np.argsort(everywhere.distance, kind="stable")[:_MOST_STATIONS]
    known = nearest[everywhere.distance[nearest] <= _REACH_KM]
    row_of = {int(index): row for row, index in enumerate(known)}
    rows = {
        v.index: row_of[index]
        for v, index in zip(network.verdicts, matched.tolist(), strict=True)
        if index in row_of
    }
    heard = {verdict.station.id for verdict in verdicts} - {None}
    silent = [
        row for index, row in row_of.items() if not stations[index].moved and stations[index].id not in heard
    ]
    own_events = [index for index, past in enumerate(terms.events) if _is_same(past, request.event, source)]
    places = everywhere[known]
    soil_shift = _SOIL_SLOPE * (np.log10(np.clip(learned_on[known], *AVS30_RANGE)) - places.log_avs30)
    _explain(terms, len(own_events), len(known), len(network.verdicts) - len(rows), warnings)
    quiet = np.setdiff1d(np.array(silent, dtype=int), list(rows.values()))
    in_trend = trend.learned * site_part(lon[known], lat[known])
    return History(
        terms, known, lon[known], lat[known], places, rows, quiet, own_events, soil_shift, in_trend
    )


def _assumed_from_grids(terms: TermSet, lon: Floats, lat: Floats, avs30: Floats, soil: Soil) -> None:
    """A term learned with no AVS30 holds the soil's effect, which a grid would now add a second time."""
    assumed = np.flatnonzero([station.avs30_assumed for station in terms.stations])
    found, origin = soil.grids.sample(lon[assumed], lat[assumed])
    on_land = ~np.isin(origin, (WATER, UNCOVERED))
    avs30[assumed[on_land]] = found[on_land]


def _is_same(past: PastEvent, event: Event, source: Source) -> bool:
    """Archives name events differently, and often give no time, so a close likeness counts."""
    if past.id is not None and past.id == event.id:
        return True
    if abs(past.lat - event.lat) > 1:
        return False
    apart_km = float(source.frame.distance(past.lon, past.lat))
    if past.time and event.time and past.time.tzinfo and event.time.tzinfo:
        return apart_km < 100 and abs((past.time - event.time).total_seconds()) < 90
    return apart_km < 15 and abs(past.mw - source.mw) < 0.45


def _explain(terms: TermSet, own_events: int, near: int, unknown: int, warnings: list[Message]) -> None:
    if terms.synthetic:
        warnings.append(say("terms_synthetic", terms=terms.label))
    if own_events:
        warnings.append(say("terms_leave_out_own_event", terms=terms.label, count=own_events))
    if not near:
        warnings.append(say("terms_have_no_station_near", terms=terms.label, km=_REACH_KM))
    elif unknown:
        warnings.append(say("terms_do_not_cover_stations", terms=terms.label, count=unknown))
