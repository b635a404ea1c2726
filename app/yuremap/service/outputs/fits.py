"""A version's fit: the one in memory, else the stored one, else a new one, which is kept in both."""

import logging
import weakref
from collections.abc import Hashable
from contextlib import ExitStack
from dataclasses import replace

from yuremap import workflow
from yuremap.model.measures import fitted_measures
from yuremap.model.request import Options
from yuremap.service.outputs.fit_file import read_fit, write_fit
from yuremap.service.outputs.surroundings import local_stamp, shared_stamp
from yuremap.service.outputs.version import FIT, Version
from yuremap.settings import Settings
from yuremap.shaking.fitted import Resources, Screened, Shaking, fit_shaking

# A station's entry, verdict and notes.
_BYTES_PER_STATION = 6000
_log = logging.getLogger(__name__)


class OpenFit:
    """It takes over the open `grids`, and closes them once neither the memory nor a request holds it."""

    def __init__(self, shaking: Shaking, grids: ExitStack) -> None:
        self.shaking = shaking
        weakref.finalize(self, grids.pop_all().close)

    def size(self) -> int:
        parts = (
            part for layer in self.shaking.field.layers.values() for part in vars(layer.kriging).values()
        )
        matrices: int = sum(getattr(part, "nbytes", 0) for part in parts)
        return matrices + _BYTES_PER_STATION * len(self.shaking.verdicts)

    def with_options(self, options: Options) -> Shaking:
        """For options that have the same `fit_name`."""
        shaking, network, soil = self.shaking, self.shaking.network, self.shaking.network.soil
        if soil.sea is not None:
            soil = replace(soil, sea=replace(soil.sea, resolution_m=options.resolution_m))
            network = replace(network, locate=replace(network.locate, soil=soil))
        return replace(
            shaking, request=shaking.request.model_copy(update={"options": options}), network=network
        )


def fit_name(options: Options) -> str:
    """Which of a version's fits gives these measures at this resolution. Fine maps share the usual one's.

    >>> fit_name(Options(measures=("pgv", "intensity", "mmi"), resolution_m=50))
    'fit-pgv-intensity-250.npz'
    """
    resolution_m = max(options.resolution_m, Options.model_fields["resolution_m"].default)
    return FIT + "-".join([*fitted_measures(options.measures), str(resolution_m)]) + ".npz"


def fit_key(settings: Settings, folder: str, number: int, options: Options) -> Hashable:
    """Take it before the grids are opened, so that a fit is never newer in name than in fact."""
    return folder, number, fit_name(options), local_stamp(settings, options)


def fit_of(version: Version, options: Options) -> OpenFit:
    key = fit_key(version.store.settings, version.event.folder, version.row.number, options)
    return version.store.fits.get(key, lambda: _open(version, options), OpenFit.size)


def _open(version: Version, options: Options) -> OpenFit:
    request = version.request.model_copy(update={"options": options})
    settings = version.store.settings.model_copy(update=version.made.settings)
    surroundings = shared_stamp(settings, options)

    def read_or_fit(screened: Screened, resources: Resources) -> Shaking:
        try:
            if (stored := version.find(fit_name(options))) is not None and (
                shaking := read_fit(version.path_of(stored), screened.request, resources, surroundings)
            ):
                return shaking
        except Exception as error:
            _log.warning("stored fit not read", extra=_named(version), exc_info=error)
        store_fit(version, shaking := fit_shaking(screened, resources), surroundings)
        return shaking

    with ExitStack() as grids:
        return OpenFit(grids.enter_context(workflow.open_shaking(request, settings, read_or_fit)), grids)


def store_fit(version: Version, shaking: Shaking, surroundings: str) -> None:
    """A failure costs only time: the next process that needs the fit makes it."""
    try:
        version.keep(
            fit_name(shaking.request.options),
            lambda _, path: write_fit(shaking, surroundings, path),
            replacing=True,
        )
    except Exception as error:
        _log.warning("fit not stored", extra=_named(version), exc_info=error)


def _named(version: Version) -> dict[str, object]:
    return {"event": version.event.id, "version": version.row.number}
