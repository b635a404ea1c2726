"""The few functions that the routes, the command line and the library all call."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from yuremap.formats.stations.unlisted import read_cut
from yuremap.geography.coast import open_coast
from yuremap.geography.density import installed_density
from yuremap.gmpe.equation import Equation, declared_distances, gridded_values
from yuremap.grids.basin import open_basin
from yuremap.grids.folder import open_grids
from yuremap.ground.soil import Sea
from yuremap.messages import Message, say
from yuremap.model.errors import GridError, InputError, LimitError, Problem
from yuremap.model.lattice import Lattice
from yuremap.model.request import Options, Request, parse
from yuremap.model.station import Site
from yuremap.model.terms import TermSet
from yuremap.model.text import quoted
from yuremap.products.geotiff import write_geotiff
from yuremap.products.reprojection import check_crs
from yuremap.settings import Settings
from yuremap.shaking.extent import requested_lattice
from yuremap.shaking.fitted import Resources, Screened, Shaking, fit_shaking, screen_request, unknown_fields
from yuremap.shaking.mapping import Progress, ShakingMap
from yuremap.shaking.network import SiteData
from yuremap.shaking.report import Json
from yuremap.shaking.sites import estimates, site_estimates
from yuremap.shaking.trend import equations_for
from yuremap.shaking.validation import Trial, cross_validate
from yuremap.term_sets import NO_TERMS, TermSets

# The limits on cells and stations allow for this many measures. More of them leave less room.
_MEASURES_AT_THE_LIMIT = 4
# What opens the grids of each site value that an equation can declare.
_SITE_GRIDS = {"d1400": open_basin}


@dataclass(frozen=True)
class _Checked:
    """A request that has passed every check, with what its options name. Only this can be fitted."""

    screened: Screened
    equation: Equation
    terms: TermSet | None
    warnings: tuple[Message, ...]


def _check(request: Request, settings: Settings) -> _Checked:
    settings.check_counts(len(request.stations), len(request.sites))
    _check_measures(request, settings.max_stations)
    options, warnings = request.options, settings.grids_dir_warnings()
    equation = TermSets(settings.data_dir).equation(request.event, options)
    terms = _station_terms(options, settings, warnings)
    if options.grid is not None:
        # A wrong name is the sender's to mend. A damaged file is not, and is met when the map is made.
        with suppress(GridError), open_grids(settings.grids_dir, options.grid, []):
            pass
    return _Checked(screen_request(request), equation, terms, tuple(warnings))


def _check_map(request: Request, settings: Settings) -> tuple[_Checked, Lattice | None]:
    lattice = requested_lattice(request, _max_cells(request, settings))
    checked = _check(request, settings)
    check_crs(request.options.crs, request.event)
    return checked, lattice


def check_map(request: Request, settings: Settings) -> None:
    """Raise whatever InputError making the map would. It is quick, and is that work's own first step."""
    _check_map(request, settings)


def _max_cells(request: Request, settings: Settings) -> int:
    measures = max(len(request.options.measures), _MEASURES_AT_THE_LIMIT)
    return settings.max_cells * _MEASURES_AT_THE_LIMIT // measures


def _check_measures(request: Request, max_stations: int) -> None:
    """Each measure holds a matrix of stations by stations."""
    most = _MEASURES_AT_THE_LIMIT * max(max_stations, 1) ** 2 // max(len(request.stations), 1) ** 2
    if len(request.options.measures) > most:
        message = f"with this many stations the limit is {most} measures; ask for the rest separately"
        raise LimitError(Problem("options.measures", message))


def _station_terms(options: Options, settings: Settings, warnings: list[Message]) -> TermSet | None:
    label = options.station_terms or settings.station_terms
    if label is None or label == NO_TERMS:
        return None
    try:
        field = "options.station_terms" if options.station_terms else "YUREMAP_STATION_TERMS"
        if options.method == "sawada2008":
            raise InputError(Problem(field, "needs the method adaptive", quoted(label)))
        return TermSets(settings.data_dir).load(label, field)
    except InputError as error:
        if options.station_terms:
            raise
        # The operator's setting must not cost an unattended map.
        warnings.append(say("station_terms_not_applied", error=str(error)))
        return None


@contextmanager
def _open_resources(checked: _Checked, settings: Settings) -> Iterator[Resources]:
    folder, screened, warnings = settings.grids_dir, checked.screened, list(checked.warnings)
    equations = equations_for(checked.equation, screened.measures)
    options = screened.request.options
    coast = open_coast() if options.mask_sea else None
    if options.mask_sea and coast is None:
        warnings.append(say("no_coast"))
    with (
        open_grids(folder, options.grid, warnings, options.builtin_soil, coast) as grids,
        ExitStack() as stack,
    ):
        # The published method stays as published.
        allows = options.method != "sawada2008"
        density = installed_density(settings.data_dir)
        sea = None if coast is None else Sea(coast, options.resolution_m)
        others = {name: stack.enter_context(_SITE_GRIDS[name](folder)) for name in gridded_values(equations)}
        site_data = SiteData(grids, declared_distances(equations), others, sea, allows, density)
        cut = read_cut(screened.request, settings, warnings)
        yield Resources(site_data, checked.equation, checked.terms, cut, tuple(warnings))


@contextmanager
def open_shaking(
    request: Request, settings: Settings, fit: Callable[[Screened, Resources], Shaking] = fit_shaking
) -> Iterator[Shaking]:
    """The fitted event, with its site grids open."""
    checked = _check(request, settings)
    with _open_resources(checked, settings) as resources:
        yield fit(checked.screened, resources)


@contextmanager
def open_map(request: Request, settings: Settings, progress: Progress | None = None) -> Iterator[ShakingMap]:
    checked, lattice = _check_map(request, settings)
    with _open_resources(checked, settings) as resources:
        shaking = fit_shaking(checked.screened, resources)
        yield ShakingMap(shaking, lattice, _max_cells(request, settings), progress)


def write_map(request: Request, path: Path, settings: Settings, progress: Progress | None = None) -> Json:
    """Write the GeoTIFF, and return the summary that its tags hold."""
    with open_map(request, settings, progress) as shaking_map:
        return write_geotiff(shaking_map, path)


def estimate(request: Request, settings: Settings) -> Json:
    with open_shaking(request, settings) as shaking:
        return estimates(shaking)


def estimate_at(shaking: Shaking, sites: Sequence[Site], notes: Sequence[Message] = ()) -> Json:
    """The sites and the summary from a fit that is already made. `notes` join its warnings."""
    return site_estimates(_asked(shaking, [*notes, *unknown_fields("sites", sites)], sites=tuple(sites)))


def map_of(shaking: Shaking, bbox: object, settings: Settings, notes: Sequence[Message] = ()) -> ShakingMap:
    """A map from a fit that is already made. With no `bbox`, it has the request's own."""
    options = shaking.request.options
    if bbox is not None:
        options = options.model_copy(update={"bbox": parse(Options, {"bbox": bbox}, "options").bbox})
    shaking = _asked(shaking, notes, options=options)
    max_cells = _max_cells(shaking.request, settings)
    return ShakingMap(shaking, requested_lattice(shaking.request, max_cells), max_cells)


def _asked(shaking: Shaking, notes: Sequence[Message], **changes: object) -> Shaking:
    request = shaking.request.model_copy(update=changes)
    return replace(shaking, request=request, warnings=(*shaking.warnings, *notes))


def validate(request: Request, settings: Settings) -> tuple[list[Trial], list[Message]]:
    with _open_resources(_check(request, settings), settings) as resources:
        return cross_validate(request, lambda variant: fit_shaking(screen_request(variant), resources))
