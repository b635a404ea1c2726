"""Maps of earthquake shaking. The names in `__all__` are the public API; submodules are internal."""

from typing import TYPE_CHECKING

from yuremap.model.errors import InputError, LimitError, YuremapError

if TYPE_CHECKING:
    from yuremap.library import Fit, estimate, fit, make_map, write_map
    from yuremap.source_library import find_asperities, simulate, soil_response

__version__ = "0.2.0"
__all__ = [
    "Fit",
    "InputError",
    "LimitError",
    "YuremapError",
    "estimate",
    "find_asperities",
    "fit",
    "make_map",
    "simulate",
    "soil_response",
    "write_map",
]


def __getattr__(name: str) -> object:
    # NumPy and GDAL load on first use, which keeps `yuremap --help` quick.
    if name not in __all__:
        raise AttributeError(f"module 'yuremap' has no attribute {name!r}")
    from yuremap import library

    if hasattr(library, name):
        return getattr(library, name)
    # SciPy's filters are slow to load, and a map needs none.
    from yuremap import source_library

    return getattr(source_library, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
