"""The fits that a process holds, each with its site grids open."""

import weakref
from collections.abc import Hashable
from contextlib import ExitStack
from dataclasses import replace

from yuremap.model.measures import fitted_measures
from yuremap.model.request import Options
from yuremap.service.outputs.surroundings import local_stamp
from yuremap.settings import Settings
from yuremap.shaking.fitted import Shaking

# A station's entry, verdict and notes.
_BYTES_PER_STATION = 6000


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
    'fit-pgv-intensity-250'
    """
    resolution_m = max(options.resolution_m, Options.model_fields["resolution_m"].default)
    return "-".join(["fit", *fitted_measures(options.measures), str(resolution_m)])


def fit_key(settings: Settings, folder: str, number: int, options: Options) -> Hashable:
    """Take it before the grids are opened, so that a fit is never newer in name than in fact."""
    return folder, number, fit_name(options), local_stamp(settings)
