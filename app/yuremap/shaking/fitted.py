"""Fit once, evaluate anywhere."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from yuremap.gmpe.auto import infers_fault
from yuremap.gmpe.equation import Equation
from yuremap.messages import Message, first_few, say
from yuremap.model.arrays import Floats
from yuremap.model.fields import Value
from yuremap.model.measures import MEASURES, fitted_measures
from yuremap.model.measures.jma_intensity import INTENSITY
from yuremap.model.measures.peaks import PGV
from yuremap.model.places import Places
from yuremap.model.request import Request
from yuremap.model.source import Source, event_marks, resolve_source
from yuremap.model.terms import TermSet
from yuremap.model.unknown_rupture import UnknownRupture
from yuremap.shaking.adaptive.fault_search import infer_rupture, witnesses
from yuremap.shaking.adaptive.fit import fit_adaptive
from yuremap.shaking.adaptive.suspects import hold_suspects
from yuremap.shaking.cut import Cut, Unlisted, cut_warnings
from yuremap.shaking.felt import Felt, screen_felt, with_felt
from yuremap.shaking.field import Field, Pairs, at_points, levels_at_points
from yuremap.shaking.history import History, lay_out
from yuremap.shaking.locator import Locator
from yuremap.shaking.network import Network, SiteData, build_network
from yuremap.shaking.possible import possible_values
from yuremap.shaking.sawada2008 import Sawada2008, check_measures
from yuremap.shaking.screening import Verdict, revised, screen, with_reasons
from yuremap.shaking.trend import Trend, equations_for


@dataclass(frozen=True)
class Shaking:
    """An event's shaking, ready to be evaluated at points or on cells."""

    request: Request
    trend: Trend
    # Of every station. The network has those that passed the screen.
    verdicts: tuple[Verdict, ...]
    network: Network
    field: Field
    history: History | None
    unlisted: Unlisted | None
    warnings: tuple[Message, ...]
    felt: Felt | None = None

    @property
    def locate(self) -> Locator:
        return self.network.locate

    @property
    def bands(self) -> dict[str, str]:
        """The unit of each result by name: the measures, then their sigmas."""
        measures = [MEASURES[name] for name in self.request.options.measures]
        return {m.name: m.unit for m in measures} | {m.sigma_name: m.sigma_unit for m in measures}

    def distance_warnings(self, distances: Floats, noun: Literal["cell", "site"]) -> list[Message]:
        name, km = self.trend.equation.name, self.trend.equation.max_distance_km
        if not (distances > km).any():
            return []
        if noun == "cell":
            return [say("map_beyond_equation_range", km=km, equation=name)]
        return [say("sites_beyond_equation_range", km=km, equation=name)]

    def at(self, places: Places) -> dict[str, Floats]:
        """Every band at these points. They are NaN where AVS30 is."""
        return self.to_bands(at_points(self.field, places), places)

    def values_at(self, places: Places) -> dict[str, Floats]:
        """The measures without their sigmas, which is several times quicker on a large network."""
        levels = {name: (level, 0 * level) for name, level in levels_at_points(self.field, places).items()}
        bands = self.to_bands(levels, places)
        return {name: bands[name] for name in self.request.options.measures}

    def to_bands(self, levels: Pairs, places: Places) -> dict[str, Floats]:
        names, water = self.request.options.measures, np.isnan(places.avs30)
        levels = dict(levels)
        for measure in (MEASURES[name] for name in names if MEASURES[name].is_derived):
            log_pgv = PGV.to_level(possible_values(PGV.name, levels[PGV.name][0]))
            levels[measure.name] = (
                measure.derived_level(log_pgv),
                measure.derived_sigma(log_pgv, levels[PGV.name][1]),
            )
        bands = {name: possible_values(name, levels[name][0]) for name in names}
        bands |= {MEASURES[name].sigma_name: levels[name][1] for name in names}
        return {name: np.where(water, np.nan, band) for name, band in bands.items()} if water.any() else bands


@dataclass(frozen=True)
class Screened:
    """A request that the science accepts. Fitting it refuses nothing more."""

    request: Request
    source: Source
    verdicts: tuple[Verdict, ...]
    warnings: tuple[Message, ...]

    @property
    def measures(self) -> list[str]:
        """Those whose trend a fit may need. PGV links the others, and intensity sizes the map."""
        recorded = (name for verdict in self.verdicts for name in verdict.screened)
        return list(dict.fromkeys([*self.request.options.measures, *recorded, PGV.name, INTENSITY.name]))


@dataclass(frozen=True)
class Resources:
    """What a fit draws on besides the request, and what there was to say on opening it."""

    site_data: SiteData
    equation: Equation
    terms: TermSet | None
    cut: Cut | None
    warnings: tuple[Message, ...]


def screen_request(request: Request) -> Screened:
    """Refuse what cannot be fitted. This reads no file and solves nothing."""
    warnings = _input_warnings(request)
    source = resolve_source(request.event, warnings)
    verdicts = screen(request.stations, source.frame, warnings)
    if request.options.method == "sawada2008":
        check_measures(fitted_measures(request.options.measures))
    return Screened(request, source, verdicts, tuple(warnings))


def fit_shaking(screened: Screened, resources: Resources) -> Shaking:
    request, verdicts, options = screened.request, screened.verdicts, screened.request.options
    measures = fitted_measures(options.measures)
    warnings = [*screened.warnings, *resources.warnings]
    source = _allow_for_no_fault(screened, resources, warnings)
    trend = Trend(source, resources.equation, options.pgv_amplification)
    warnings += _equation_warnings(trend, request, resources.site_data)
    network = build_network(verdicts, source, resources.site_data, options.default_avs30, warnings)
    history = unlisted = None
    felt = screen_felt(request, network.locate, warnings)
    field: Field
    if options.method == "sawada2008":
        field, network = Sawada2008.fit(trend, network, measures, warnings)
    else:
        if resources.terms is not None:
            history = lay_out(resources.terms, trend, request, verdicts, network, warnings)
        field, network, unlisted = fit_adaptive(trend, network, measures, warnings, history, resources.cut)
        field = hold_suspects(
            with_felt(field, felt) if felt else field, trend, network, measures, options.resolution_m
        )
    warnings += cut_warnings(request, resources.cut, unlisted, trend, network)
    verdicts = revised(verdicts, network.verdicts)
    warnings = _station_warnings(verdicts, bool(felt and felt.used)) + warnings
    return Shaking(request, trend, verdicts, network, field, history, unlisted, tuple(warnings), felt)


def _allow_for_no_fault(screened: Screened, resources: Resources, warnings: list[Message]) -> Source:
    source, request = screened.source, screened.request
    if request.event.fault:
        return source
    if request.options.method == "sawada2008":
        warnings.append(say("no_fault_point_source"))
        return source
    rupture = UnknownRupture(source.mw, source.type, source.depth_km)
    source, options = replace(source, rupture=rupture), request.options
    remark = say("no_fault_any_direction", length_km=max(rupture.length_km, 1))
    if infers_fault(options) and (nearest := witnesses(source, screened.verdicts)):
        network = build_network(nearest, source, resources.site_data, options.default_avs30, [])
        inferred = infer_rupture(Trend(source, resources.equation, options.pgv_amplification), network)
        source = replace(source, rupture=inferred)
        if found := inferred.finding:
            low, high = found.length_km
            remark = say("fault_inferred", strike=round(found.strike) % 180, low_km=low, high_km=high)
    warnings.append(remark)
    return source


def _equation_warnings(trend: Trend, request: Request, site_data: SiteData) -> list[Message]:
    chosen, measures, warnings = trend.equation, fitted_measures(request.options.measures), []
    if lacking := [name for name in measures if name not in chosen.gives]:
        stand_in = trend.equation_for(lacking[0]).name
        warnings.append(
            say(
                "equation_lacks_measures",
                equation=chosen.name,
                measures=first_few(lacking),
                stand_in=stand_in,
            )
        )
    for equation in equations_for(chosen, measures):
        warnings += equation.warnings(request.event, trend.source, site_data.site_grids)
    if chosen.has_soil_term and request.options.pgv_amplification != "midorikawa_1994":
        warnings.append(say("pgv_amplification_does_not_apply", equation=chosen.name))
    return warnings


def _input_warnings(request: Request) -> list[Message]:
    event = request.event
    warnings = [*event_marks(event), *request.notes]
    for where, items in (
        ("request", [request]),
        ("event", [event]),
        ("fault", event.fault),
        ("stations", request.stations),
        ("sites", request.sites),
    ):
        warnings += unknown_fields(where, items)
    return warnings


def unknown_fields(where: str, items: Sequence[Value]) -> list[Message]:
    ignored = sorted({name for item in items for name in item.ignored_fields})
    return [say("unknown_fields", where=where, names=first_few(ignored, 20))] if ignored else []


def _station_warnings(verdicts: Sequence[Verdict], has_felt: bool) -> list[Message]:
    warnings = []
    rejected = [verdict for verdict in verdicts if not verdict.used]
    if len(rejected) == len(verdicts) and has_felt:
        warnings.append(say("felt_reports_alone"))
    elif len(rejected) == len(verdicts):
        warnings.append(say("every_station_rejected") if verdicts else say("no_observations"))
    if unheard := [verdict.station.name or verdict.id for verdict in rejected if verdict.not_received]:
        warnings.append(say("stations_not_received", count=len(unheard), stations=first_few(unheard, 10)))
    if bad := [verdict for verdict in rejected if not verdict.not_received]:
        warnings.append(say("stations_rejected", count=len(bad), stations=with_reasons(bad)))
    if suspects := [verdict.id for verdict in verdicts if verdict.suspect and not verdict.station.use]:
        warnings.append(say("stations_suspect", count=len(suspects), stations=first_few(suspects)))
    if partly := [verdict for verdict in verdicts if verdict.used and verdict.rejected_values]:
        warnings.append(say("station_values_rejected", count=len(partly), stations=with_reasons(partly)))
    return warnings
