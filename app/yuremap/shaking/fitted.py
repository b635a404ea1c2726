"""Fit once, evaluate anywhere."""

from dataclasses import dataclass

import numpy as np

from yuremap.gmpe import find_equation
from yuremap.model.arrays import Floats
from yuremap.model.grid import Grids
from yuremap.model.measures import MEASURES
from yuremap.model.places import Places
from yuremap.model.request import Request
from yuremap.model.source import resolve_source
from yuremap.model.text import counted, listing
from yuremap.shaking.field import Field, Pairs, at_points
from yuremap.shaking.network import Network, build_network
from yuremap.shaking.sawada2008 import Sawada2008
from yuremap.shaking.screening import Verdict, screen
from yuremap.shaking.trend import Trend

METHODS = {"sawada2008": Sawada2008.fit}


@dataclass(frozen=True)
class Shaking:
    """An event's shaking, ready to be evaluated at points or on cells."""

    request: Request
    trend: Trend
    verdicts: list[Verdict]
    network: Network
    field: Field
    warnings: tuple[str, ...]

    @property
    def bands(self) -> dict[str, str]:
        """The unit of each result by name: the measures, then their sigmas."""
        measures = [MEASURES[name] for name in self.request.options.measures]
        return {m.name: m.unit for m in measures} | {f"{m.name}_sigma": m.sigma_unit for m in measures}

    def places(self, x: Floats, y: Floats, avs30: Floats) -> Places:
        return Places(x, y, self.trend.source.rupture.distance(x, y), avs30)

    def at(self, places: Places) -> dict[str, Floats]:
        """Every band at these points. They are NaN where AVS30 is."""
        return self.to_bands(at_points(self.field, places), places)

    def to_bands(self, levels: Pairs, places: Places) -> dict[str, Floats]:
        names, water = self.request.options.measures, np.isnan(places.avs30)
        bands = {name: MEASURES[name].from_level(levels[name][0]) for name in names}
        bands |= {f"{name}_sigma": levels[name][1] for name in names}
        return {name: np.where(water, np.nan, band) for name, band in bands.items()} if water.any() else bands


def fit_shaking(request: Request, grids: Grids) -> Shaking:
    options = request.options
    warnings = _input_warnings(request)
    trend = Trend(resolve_source(request.event, warnings), find_equation(options.gmpe))
    if not request.event.fault:
        warnings.append("No fault was given. A point source understates the shaking near a large fault.")
    verdicts = screen(request.stations, trend.source.frame, warnings)
    network = build_network(verdicts, trend.source, grids, options.default_avs30, warnings)
    field = METHODS[options.method](trend, network, options.measures, warnings)
    return Shaking(request, trend, verdicts, network, field, (*_station_warnings(verdicts), *warnings))


def _input_warnings(request: Request) -> list[str]:
    event = request.event
    warnings = []
    if event.drill:
        warnings.append("DRILL: this is not a real earthquake.")
    if event.synthetic:
        warnings.append("SYNTHETIC: the event and its records are invented.")
    warnings += request.notes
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
