"""The Python API.

Each function takes any number of inputs: a request body as a dict, or paths of files and folders.
Other keywords are the request's options, and outrank those in the inputs.
"""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from yuremap import workflow
from yuremap.formats.request.assemble import read_request
from yuremap.messages import say
from yuremap.model.request import Request
from yuremap.settings import Settings, load_settings

if TYPE_CHECKING:
    import xarray as xr

_Location = str | PathLike[str]
_Input = _Location | Mapping[str, Any]


def _prepare(
    inputs: Sequence[_Input], grids_dir: _Location | None, options: Mapping[str, Any]
) -> tuple[Request, Settings]:
    settings = load_settings(None if grids_dir is None else Path(grids_dir))
    given = [item if isinstance(item, Mapping) else Path(item) for item in inputs]
    return read_request(given, options, settings), settings


def make_map(*inputs: _Input, grids_dir: _Location | None = None, **options: Any) -> "xr.Dataset":
    """The map in memory: a variable for each measure and sigma, on `lat` and `lon`.

    Read `attrs["warnings"]` before you trust it.

    >>> event = {"lat": 35.0, "lon": 135.0, "depth_km": 10, "mw": 6.5, "type": "crustal"}
    >>> shaking = make_map({"event": event}, bbox=[134.9, 34.9, 135.1, 35.1])
    >>> list(shaking), shaking.pgv.shape
    (['pgv', 'intensity', 'pgv_sigma', 'intensity_sigma'], (96, 64))
    """
    from yuremap.products.dataset import to_dataset

    request, settings = _prepare(inputs, grids_dir, options)
    if request.options.crs is not None:
        notes = (*request.notes, say("crs_only_for_geotiff"))
        in_degrees = request.options.model_copy(update={"crs": None})
        request = request.model_copy(update={"notes": notes, "options": in_degrees})
    with workflow.open_map(request, settings) as shaking_map:
        return to_dataset(shaking_map)


def write_map(
    *inputs: _Input, output: _Location, grids_dir: _Location | None = None, **options: Any
) -> dict[str, Any]:
    """Write the GeoTIFF in bounded memory, and return its summary, with the `warnings`."""
    request, settings = _prepare(inputs, grids_dir, options)
    return workflow.write_map(request, Path(output), settings)


def estimate(
    *inputs: _Input,
    sites: Sequence[Mapping[str, Any]] = (),
    grids_dir: _Location | None = None,
    **options: Any,
) -> dict[str, Any]:
    """What `POST /v1/estimates` returns, for the inputs' own sites followed by `sites`."""
    return workflow.estimate(*_prepare([*inputs, {"sites": list(sites)}], grids_dir, options))
