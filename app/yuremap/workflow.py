"""The few functions that the routes, the command line and the library all call."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from yuremap.grids.basin import open_basin
from yuremap.grids.folder import open_grids
from yuremap.model.request import Request
from yuremap.products.geotiff import check_crs, write_geotiff
from yuremap.settings import Settings
from yuremap.shaking.extent import requested_lattice
from yuremap.shaking.fitted import Shaking, fit_shaking
from yuremap.shaking.mapping import Progress, ShakingMap
from yuremap.shaking.report import Json
from yuremap.shaking.sites import estimates
from yuremap.shaking.validation import Trial, cross_validate


@contextmanager
def _open_fitter(request: Request, settings: Settings) -> Iterator[Callable[[Request], Shaking]]:
    """A function that fits the request, or variants of it, while the files that it names are open."""
    settings.check_counts(len(request.stations), len(request.sites))
    notes: list[str] = []
    folder = settings.grids_dir
    with open_grids(folder, request.options.grid, notes) as grids, open_basin(folder) as basin:
        yield lambda asked: fit_shaking(
            asked.model_copy(update={"notes": (*asked.notes, *notes)}), grids, basin
        )


@contextmanager
def open_shaking(request: Request, settings: Settings) -> Iterator[Shaking]:
    """The fitted event, with its site grids open."""
    with _open_fitter(request, settings) as fit:
        yield fit(request)


@contextmanager
def open_map(request: Request, settings: Settings, progress: Progress | None = None) -> Iterator[ShakingMap]:
    lattice = requested_lattice(request, settings.max_cells)
    with open_shaking(request, settings) as shaking:
        yield ShakingMap(shaking, lattice, settings.max_cells, progress)


def write_map(request: Request, path: Path, settings: Settings, progress: Progress | None = None) -> Json:
    """Write the GeoTIFF, and return the summary that its tags hold."""
    check_crs(request.options.crs, request.event)
    with open_map(request, settings, progress) as shaking_map:
        return write_geotiff(shaking_map, path)


def estimate(request: Request, settings: Settings) -> Json:
    with open_shaking(request, settings) as shaking:
        return estimates(shaking)


def validate(request: Request, settings: Settings) -> tuple[list[Trial], list[str]]:
    with _open_fitter(request, settings) as fit:
        return cross_validate(request, fit)
