"""Fit once, evaluate anywhere."""

from dataclasses import dataclass, replace

import numpy as np

from yuremap.gmpe.equation import Equation
from yuremap.model.arrays import Floats
from yuremap.model.grid import Grids
from yuremap.model.measures import MEASURES
from yuremap.model.places import Places
from yuremap.model.request import Request
from yuremap.model.source import Source, resolve_source
from yuremap.model.terms import TermSet
from yuremap.model.text import counted, listing
from yuremap.model.unknown_rupture import UnknownRupture
from yuremap.shaking.adaptive.fit import fit_adaptive
from yuremap.shaking.field import Field, Pairs, at_points
from yuremap.shaking.learning.history import History, lay_out
from yuremap.shaking.network import Basin, Locator, Network, build_network
from yuremap.shaking.sawada2008 import Sawada2008
from yuremap.shaking.screening import Verdict, screen
from yuremap.shaking.trend import Trend


@dataclass(frozen=True)
class Shaking:
    """An event's shaking, ready to be evaluated at points or on cells."""

    request: Request
    trend: Trend
    locate: Locator
    verdicts: list[Verdict]
    network: Network
    field: Field
    history: History | None
    warnings: tuple[str, ...]

    @property
    def bands(self) -> dict[str, str]:
        """The unit of each result by name: the measures, then their sigmas."""
        measures = [MEASURES[name] for name in self.request.options.measures]
        return {m.name: m.unit for m in measures} | {f"{m.name}_sigma": m.sigma_unit for m in measures}

    def distance_warnings(self, distances: Floats, subject: str) -> list[str]:
        equation = self.trend.equation
        beyond = f"{subject} beyond the {equation.max_distance_km:g} km range of {equation.name}."
        return [beyond] if (distances > equation.max_distance_km).any() else []

    def at(self, places: Places) -> dict[str, Floats]:
        """Every band at these points. They are NaN where AVS30 is."""
        return self.to_bands(at_points(self.field, places), places)

    def to_bands(self, levels: Pairs, places: Places) -> dict[str, Floats]:
        names, water = self.request.options.measures, np.isnan(places.avs30)
        bands = {name: MEASURES[name].from_level(levels[name][0]) for name in names}
        bands |= {f"{name}_sigma": levels[name][1] for name in names}
        return {name: np.where(water, np.nan, band) for name, band in bands.items()} if water.any() else bands


@dataclass(frozen=True)
class Resources:
    """What a fit draws on besides the request."""

    grids: Grids
    basin: Basin
    equation: Equation
    terms: TermSet | None


def fit_shaking(request: Request, resources: Resources) -> Shaking:
    options, basin = request.options, resources.basin
    warnings = _input_warnings(request)
    source = _source(request, warnings)
    trend = Trend(source, resources.equation, options.pgv_amplification)
    warnings += _equation_warnings(trend, request, basin)
    locate = Locator(source, basin if basin.names else None)
    verdicts = screen(request.stations, source.frame, warnings)
    network = build_network(verdicts, locate, resources.grids, options.default_avs30, warnings)
    history = None
    field: Field
    if options.method == "sawada2008":
        field = Sawada2008.fit(trend, network, options.measures, warnings)
    else:
        if resources.terms is not None:
            history = lay_out(resources.terms, request, verdicts, network, locate, warnings)
        field = fit_adaptive(trend, network, options.measures, warnings, history)
    warnings = _station_warnings(verdicts) + warnings
    return Shaking(request, trend, locate, verdicts, network, field, history, tuple(warnings))


def _source(request: Request, warnings: list[str]) -> Source:
    source = resolve_source(request.event, warnings)
    if request.event.fault:
        return source
    if request.options.method == "sawada2008":
        warnings.append("No fault was given. A point source understates the shaking near a large fault.")
        return source
    rupture = UnknownRupture(source.mw, source.type, source.depth_km)
    warnings.append(
        f"No fault was given. The map allows for one about {max(rupture.length_km, 1):,.0f} km long "
        "in any direction, with a wider sigma."
    )
    return replace(source, rupture=rupture)


def _equation_warnings(trend: Trend, request: Request, basin: Basin) -> list[str]:
    chosen, measures, warnings = trend.equation, request.options.measures, []
    if lacking := [name for name in measures if name not in chosen.gives]:
        stand_in = trend.equation_for(lacking[0]).name
        warnings.append(f"{chosen.name} has no {listing(lacking)}, so {stand_in} gives that trend.")
    for equation in {equation.name: equation for equation in map(trend.equation_for, measures)}.values():
        warnings += equation.warnings(trend.source)
        if equation.needs_d1400:
            where = f"beyond the grids {listing(basin.names)}" if basin.names else "with no D1400 grid"
            warnings.append(f"{equation.name} takes its reference depth of sediments {where}.")
        if equation.magnitude_type == "mj" and request.event.mj is None:
            warnings.append(f"{equation.name} needs Mj, so Mj {trend.source.mj:.2f} was converted from Mw.")
    if chosen.has_soil_term and request.options.pgv_amplification != "midorikawa_1994":
        warnings.append(f"{chosen.name} has its own soil term, so pgv_amplification does not apply.")
    return warnings


def _input_warnings(request: Request) -> list[str]:
    event = request.event
    warnings = []
    if event.drill:
        warnings.append("DRILL: this is not a real earthquake.")
    if event.synthetic:
        warnings.append("SYNTHETIC: the event and its records are invented.")
    warnings += map(str, request.notes)
    for where, items in (
        ("request", [request]),
        ("event", [event]),
        ("fault", event.fault),
        ("stations", request.stations),
        ("sites", request.sites),
    ):
        if ignored := sorted({name for item in items for name in item.ignored_fields}):
            warnings.append(f"Unknown fields of the {where} were ignored: {listing(ignored, 20)}.")
    return warnings


def _station_warnings(verdicts: list[Verdict]) -> list[str]:
    warnings = []
    rejected = [verdict for verdict in verdicts if not verdict.used]
    if len(rejected) == len(verdicts):
        cause = "Every station was rejected" if verdicts else "There are no observations"
        warnings.append(f"{cause}. This is a scenario from the attenuation equation alone.")
    partly = [verdict for verdict in verdicts if verdict.used and verdict.rejected_values]
    for lead, group in (("Rejected", rejected), ("Rejected some values of", partly)):
        if group:
            reasons = listing([f"{verdict.id} ({verdict.reason})" for verdict in group], 3)
            warnings.append(f"{lead} {counted(len(group), 'station')}: {reasons}.")
    return warnings
