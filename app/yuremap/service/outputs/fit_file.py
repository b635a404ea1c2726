"""A fit as a file: a zip of arrays and JSON, which only the same software in the same surroundings reads."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from yuremap.kriging.rough import is_large
from yuremap.model.arrays import Floats
from yuremap.model.request import Request
from yuremap.service.outputs.packing import Packer, unpack
from yuremap.shaking.field import at_points
from yuremap.shaking.fitted import Resources, Shaking

_FORMAT = 1
_MOST_BYTES = 32 * 2**20
_PROBES = 16
# Relative and absolute. A large network is solved in float32, whose last digits differ between solves.
_SAME, _SAME_IF_LARGE = (1e-5, 1e-5), (0.0, 3e-4)


def write_fit(shaking: Shaking, surroundings: str, path: Path) -> None:
    soil, terms = shaking.network.soil, shaking.history and shaking.history.terms
    opened = soil.grids, shaking.locate.site_grids, soil.sea, shaking.trend.equation, terms
    packer = Packer(_given(shaking.request, *opened))
    packer.pack(shaking)
    head = {"format": _FORMAT, "surroundings": surroundings}
    texts = {
        name: np.frombuffer(json.dumps(value, separators=(",", ":")).encode(), np.uint8)
        for name, value in (("head", head), ("objects", packer.rows))
    }
    arrays: dict[str, Any] = packer.arrays | texts | {"probes": _probes(shaking)}
    np.savez_compressed(path, **arrays)
    if path.stat().st_size > _MOST_BYTES:
        raise ValueError(f"the fit is over {_MOST_BYTES:,} bytes")


def read_fit(path: Path, request: Request, resources: Resources, surroundings: str) -> Shaking | None:
    """None if it is of another format or other surroundings. A damaged one raises."""
    site = resources.site_data
    given = _given(request, site.grids, site.site_grids, site.sea, resources.equation, resources.terms)
    with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
        if json.loads(arrays["head"].tobytes()) != {"format": _FORMAT, "surroundings": surroundings}:
            return None
        shaking: Shaking = unpack(json.loads(arrays["objects"].tobytes()), arrays, given)
        large = any(is_large(layer.kriging.system) for layer in shaking.field.layers.values())
        rtol, atol = _SAME_IF_LARGE if large else _SAME
        if not np.allclose(_probes(shaking), arrays["probes"], rtol, atol, equal_nan=True):
            raise ValueError("the fit does not answer as it did when it was stored")
    return shaking


def _given(request: Request, *opened: object) -> list[object]:
    """What the reader has without the file."""
    return [request, request.event, *request.event.fault, *request.stations, *request.felt_stations, *opened]


def _probes(shaking: Shaking) -> Floats:
    """Answers at the epicentre and beside some stations."""
    network, event = shaking.network, shaking.request.event
    some = slice(None, None, len(network.lon) // _PROBES + 1)
    lon, lat = np.append(network.lon[some] + 0.02, event.lon), np.append(network.lat[some], event.lat)
    levels = at_points(shaking.field, shaking.locate.on_ground(lon, lat, np.full(len(lon), 300.0)))
    return np.array([levels[name] for name in sorted(levels)])
