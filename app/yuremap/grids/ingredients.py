"""From the files that a user names to the ground of a build, with its credits, cautions and terms."""

from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from yuremap.formats.ground.coefficients import read_coefficients
from yuremap.grids.folder import BUILTIN_SOIL, grid_paths
from yuremap.grids.layers import OpenedLayer, above_sea, describe_source, open_source
from yuremap.grids.tags import CONSTANT, TERRAIN, GridTags, combined
from yuremap.ground.background import Ground
from yuremap.ground.landform import MATSUOKA_2006
from yuremap.messages import say
from yuremap.model.errors import InputError, Problem
from yuremap.model.layer import Layer, constant_layer
from yuremap.model.text import quoted

_DEFAULT_AVS30 = "400"
_SEA_LIKE_SHARE = 0.1


@dataclass(frozen=True)
class Ingredients:
    logs: tuple[Path, ...] = ()
    landform: Path | None = None
    class_field: str | None = None
    coefficients: Path | None = None
    elevation: Path | None = None
    sea_level_m: float | None = None
    slope: Path | None = None
    mountain_km: Path | None = None
    # A grid's name, a file, or a constant in m/s.
    background: str | None = None


def open_ground(given: Ingredients, own: GridTags, folder: Path, stack: ExitStack) -> tuple[Ground, GridTags]:
    """`own` holds the user's credit, caution and terms."""
    sources = _open_sources(given, folder, stack)
    layers = {quantity: source.layer for quantity, source in sources.items()}
    records = [own, GridTags(sources=[describe_source(path, "logs") for path in given.logs])]
    records += [source.record for source in sources.values()]
    parameters: dict[str, Any] = {}
    rough = sources["avs30"].record.rough if "avs30" in sources and "class" not in sources else None
    if "elevation" in layers:
        layers["elevation"] = above_sea(layers["elevation"], given.sea_level_m)
        parameters["sea_level_m"] = given.sea_level_m
    own_table = read_coefficients(given.coefficients) if given.coefficients else {}
    if "class" in layers:
        parameters |= {"background": "landform (Matsuoka et al. 2006)", "own_coefficients": own_table}
    elif "avs30" in layers:
        parameters["background"] = "given AVS30"
    else:
        rough, parameters["background"] = (
            TERRAIN,
            "terrain (Yuremap's fit in Japan, else Allen and Wald 2009)",
        )
        layers["japan"] = open_source(BUILTIN_SOIL, "avs30", stack).layer
        caution = say("grid_from_terrain_and_boreholes") if given.logs else say("grid_from_terrain")
        records.append(GridTags(caution=caution.en))
        if given.sea_level_m is None and _looks_flooded(layers["elevation"]):
            advice = "is at or below 0 m over much of its area; if that is sea, give --sea-level 0, else -500"
            raise InputError(Problem(str(given.elevation), advice))
    ground = Ground(
        classes=layers.get("class"),
        elevation=layers.get("elevation"),
        slope=layers.get("slope"),
        mountain_km=layers.get("mountain_km"),
        avs30=layers.get("avs30"),
        japan=layers.get("japan"),
        coefficients={**MATSUOKA_2006, **own_table},
    )
    return ground, combined(records, rough, parameters)


def _open_sources(given: Ingredients, folder: Path, stack: ExitStack) -> dict[str, OpenedLayer]:
    _check_combination(given)
    paths = {"elevation": given.elevation, "slope": given.slope, "mountain_km": given.mountain_km}
    sources = {quantity: open_source(path, quantity, stack) for quantity, path in paths.items() if path}
    if given.landform is not None:
        sources["class"] = open_source(given.landform, "class", stack, given.class_field)
        for quantity in sorted(sources["class"].quantities & paths.keys() - sources.keys()):
            sources[quantity] = open_source(given.landform, quantity, stack)
    if given.background is not None or not sources:
        sources["avs30"] = _open_background(given.background or _DEFAULT_AVS30, folder, stack)
    return sources


def _check_combination(given: Ingredients) -> None:
    if given.landform is not None:
        return
    if not (given.logs or given.elevation or given.background):
        raise InputError(Problem("grid build", "needs logs, --landform, --elevation or --background"))
    needless = {
        "--slope": given.slope,
        "--mountain-distance": given.mountain_km,
        "--coefficients": given.coefficients,
        "--class-field": given.class_field,
        "--elevation": given.background and given.elevation,
    }
    for flag in [flag for flag, value in needless.items() if value]:
        raise InputError(Problem(flag, "would have no effect here without --landform"))


def _open_background(text: str, folder: Path, stack: ExitStack) -> OpenedLayer:
    path = grid_paths(folder).get(text, Path(text))
    if path.exists():
        return open_source(path, "avs30", stack)
    if not text.replace(".", "", 1).isdecimal():
        raise InputError(Problem("--background", "is not a grid's name, a file or an AVS30", quoted(text)))
    caution = say("grid_from_constant", avs30=text).en
    record = GridTags(caution=caution, rough=CONSTANT, sources=[{"role": "avs30", "name": f"{text} m/s"}])
    return OpenedLayer(constant_layer(float(text)), record)


def _looks_flooded(elevation: Layer) -> bool:
    """Whether the sea seems to be in the layer, as zeros or as depths."""
    west, south, east, north = elevation.bounds
    height = elevation.block(np.linspace(west, east, 102)[1:-1], np.linspace(north, south, 102)[1:-1])
    return bool(np.sum((height == 0) | (height < -10)) > _SEA_LIKE_SHARE * np.isfinite(height).sum())
