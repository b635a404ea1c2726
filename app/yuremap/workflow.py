"""The few functions that the routes, the command line and the library all call."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from yuremap.grids.basin import open_basin
from yuremap.grids.folder import open_grids
from yuremap.messages import Message, say
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.request import Options, Request
from yuremap.model.terms import TermSet
from yuremap.model.text import quoted
from yuremap.products.geotiff import write_geotiff
from yuremap.settings import Settings
from yuremap.shaking.extent import requested_lattice
from yuremap.shaking.fitted import Resources, Shaking, fit_shaking
from yuremap.shaking.mapping import Progress, ShakingMap
from yuremap.shaking.report import Json
from yuremap.shaking.sites import estimates
from yuremap.shaking.validation import Trial, cross_validate
from yuremap.term_sets import NO_TERMS, TermSets

# The limits on cells and stations allow for this many measures. More of them leave less room.
_MEASURES_AT_THE_LIMIT = 4


@contextmanager
def _open_fitter(request: Request, settings: Settings) -> Iterator[Callable[[Request], Shaking]]:
    """A function that fits the request, or variants of it, while the files that it names are open."""
    settings.check_counts(len(request.stations), len(request.sites))
    _check_measures(request, settings.max_stations)
    notes: list[Message] = []
    sets, folder = TermSets(settings.data_dir), settings.grids_dir
    equation, terms = sets.equation(request.options.gmpe), _station_terms(request.options, settings, notes)
    with open_grids(folder, request.options.grid, notes) as grids, open_basin(folder) as basin:
        resources = Resources(grids, basin, equation, terms)
        yield lambda asked: fit_shaking(asked.model_copy(update={"notes": (*asked.notes, *notes)}), resources)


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
def open_shaking(request: Request, settings: Settings) -> Iterator[Shaking]:
    """The fitted event, with its site grids open."""
    with _open_fitter(request, settings) as fit:
        yield fit(request)


@contextmanager
def open_map(request: Request, settings: Settings, progress: Progress | None = None) -> Iterator[ShakingMap]:
    max_cells = (
        settings.max_cells
        * _MEASURES_AT_THE_LIMIT
        // max(len(request.options.measures), _MEASURES_AT_THE_LIMIT)
    )
    lattice = requested_lattice(request, max_cells)
    with open_shaking(request, settings) as shaking:
        yield ShakingMap(shaking, lattice, max_cells, progress)


def write_map(request: Request, path: Path, settings: Settings, progress: Progress | None = None) -> Json:
    """Write the GeoTIFF, and return the summary that its tags hold."""
    with open_map(request, settings, progress) as shaking_map:
        return write_geotiff(shaking_map, path)


def estimate(request: Request, settings: Settings) -> Json:
    with open_shaking(request, settings) as shaking:
        return estimates(shaking)


def validate(request: Request, settings: Settings) -> tuple[list[Trial], list[Message]]:
    with _open_fitter(request, settings) as fit:
        return cross_validate(request, fit)
