"""Past events gathered into one table of records for each measure."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, fields

import numpy as np

from yuremap.gmpe import DEFAULT_EQUATION, FALLBACK_EQUATION
from yuremap.gmpe.equation import declared_distances
from yuremap.messages import Message, first_few, say
from yuremap.model.arrays import Floats, Integers, Mask
from yuremap.model.errors import InputError
from yuremap.model.grid import UNCOVERED, WATER, Grids
from yuremap.model.request import Request
from yuremap.model.source import Source, resolve_source
from yuremap.model.terms import KnownStation, PastEvent
from yuremap.shaking.matching import Matcher
from yuremap.shaking.network import Network, SiteData, build_network
from yuremap.shaking.screening import Verdict, screen, with_reasons
from yuremap.shaking.trend import Trend

# With fewer, an event's own bias and slopes cannot be told from its stations' terms.
_LEAST_STATIONS = 5


@dataclass(frozen=True)
class Records:
    """One measure's records, as columns. `residual` is against the default trend at the surface."""

    event: Integers
    station: Integers
    level: Floats
    residual: Floats
    distance: Floats
    log_avs30: Floats

    def __getitem__(self, which: Mask) -> "Records":
        return Records(*(getattr(self, column.name)[which] for column in fields(self)))


@dataclass(frozen=True)
class Archive:
    events: list[PastEvent]
    mj: Floats
    stations: list[KnownStation]
    records: dict[str, Records]
    synthetic: bool


def build_archive(requests: Iterable[Request], grids: Grids, warnings: list[Message]) -> Archive:
    """Read the events in the order given, which should be oldest first. One bad event stops nothing."""
    events, magnitudes, catalogue, synthetic = list[PastEvent](), [], _Catalogue(), False
    columns: dict[str, list[list[np.ndarray]]] = defaultdict(list)
    skipped, rejected, inferred = [], list[Verdict](), 0
    # With no other grid than AVS30's, a term holds whatever else the ground does.
    site_data = SiteData(grids, declared_distances([DEFAULT_EQUATION, FALLBACK_EQUATION]), {})
    for number, request in enumerate(requests, start=1):
        event, name = request.event, request.event.id or str(number)
        try:
            source = resolve_source(event, [])
            verdicts = screen(request.stations, source.frame, [])
        except InputError as error:
            skipped.append(say("past_event_refused", id=name, error=str(error)))
            continue
        rejected += [verdict for verdict in verdicts if verdict.reasons]
        recorded = [verdict for verdict in verdicts if verdict.used and not verdict.sigma]
        if event.drill or len(recorded) < _LEAST_STATIONS:
            skipped.append(
                say("past_event_a_drill", id=name)
                if event.drill
                else say("past_event_has_few_stations", id=name, least=_LEAST_STATIONS)
            )
            continue
        network = build_network(recorded, source, site_data, request.options.default_avs30, [])
        known = catalogue.enter(network)
        for measure in network.measures:
            columns[measure].append(_columns(measure, len(events), known, source, network))
        place = event.model_dump(include={"id", "time", "lat", "lon", "depth_km"})
        events.append(PastEvent(**place, mw=source.mw))
        magnitudes.append(source.mj)
        synthetic |= event.synthetic
        inferred += event.type is None
    if skipped:
        warnings.append(say("past_events_not_learned", count=len(skipped), events=first_few(skipped)))
    if rejected:
        warnings.append(say("past_values_rejected", count=len(rejected), stations=with_reasons(rejected)))
    if inferred:
        warnings.append(say("past_event_types_inferred", count=inferred))
    records = {
        name: Records(*map(np.concatenate, zip(*parts, strict=True))) for name, parts in columns.items()
    }
    return Archive(events, np.array(magnitudes), catalogue.stations(warnings), records, synthetic)


def _columns(measure: str, event: int, known: Integers, source: Source, network: Network) -> list[np.ndarray]:
    level, places = network.levels(measure), network.places
    residual = level - Trend(source, DEFAULT_EQUATION, "midorikawa_1994").surface(measure, places)
    columns = (np.full(len(level), event), known, level, residual, places.distance, places.log_avs30)
    return [column[np.isfinite(level)] for column in columns]


class _Catalogue:
    """The stations seen so far. One that reports from a new position is a new station."""

    def __init__(self) -> None:
        self._stations: list[KnownStation] = []
        self._latest: dict[str | None, int] = {}
        self._matcher = Matcher([], np.empty(0), np.empty(0))

    def enter(self, network: Network) -> Integers:
        ids = [verdict.station.id for verdict in network.verdicts]
        known = self._matcher.match(ids, network.lon, network.lat)
        fresh = np.flatnonzero(known < 0)
        known[fresh] = len(self._stations) + np.arange(len(fresh))
        self._stations += [
            KnownStation(
                id=ids[index],
                lat=network.lat[index],
                lon=network.lon[index],
                avs30=round(float(network.places.avs30[index]), 1),
                avs30_assumed=network.ground.origin[index] in (WATER, UNCOVERED),
            )
            for index in fresh
        ]
        if fresh.size:
            lon, lat = np.array([(station.lon, station.lat) for station in self._stations]).T
            self._matcher = Matcher([station.id for station in self._stations], lon, lat)
        self._latest.update(zip(ids, known.tolist(), strict=True))
        return known

    def stations(self, warnings: list[Message]) -> list[KnownStation]:
        stations = [
            station.model_copy(update={"moved": station.id is not None and self._latest[station.id] != index})
            for index, station in enumerate(self._stations)
        ]
        if moved := list(Counter(str(station.id) for station in stations if station.moved)):
            warnings.append(say("moved_stations_start_afresh", count=len(moved), ids=first_few(moved)))
        if assumed := sum(station.avs30_assumed for station in stations):
            warnings.append(say("terms_include_soil", count=assumed))
        return stations
