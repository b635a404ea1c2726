"""A version's rasters: the ones that other products are made from, single bands, and close-ups."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path

from yuremap.model.arrays import Floats
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.lattice import Lattice
from yuremap.model.request import Options, parse
from yuremap.model.scale import leading_scale
from yuremap.products.colours import AVS30, scale_of
from yuremap.products.geotiff import write_geotiff
from yuremap.products.reprojection import reproject
from yuremap.products.stored_map import can_read, open_stored, warning_tags, with_derived, write_band
from yuremap.products.web_tiles import read_header
from yuremap.service.outputs.refit import changes_over, refit, with_measures
from yuremap.service.outputs.version import Version, Writer
from yuremap.shaking.extent import requested_lattice
from yuremap.shaking.mapping import ShakingMap

DEGREES = "EPSG:4326"
CLOSE_UP_M = 50
MAX_CLOSE_UP_CELLS = 4_000_000


def layers_of(version: Version) -> list[str]:
    return [*with_derived(read_header(version.map_path).bands), AVS30]


def product_path(version: Version, name: str, write: Writer) -> Path:
    """A writer may call this only for what is already stored, since `find_or_make` holds a lock."""
    return version.path_of(version.find(name) or version.find_or_make(name, write))


def in_degrees(version: Version, *measures: str) -> Path:
    """The map on the standard mesh. It is computed again if it was reprojected, or lacks these measures."""
    if (name := in_degrees_name(version, *measures)) is None:
        return version.map_path
    lattice = read_header(version.map_path).lattice
    return product_path(
        version, name, partial(write_recomputed, lattice=lattice, measures=_lacking(version, measures))
    )


def in_degrees_name(version: Version, *measures: str) -> str | None:
    """The name under which that map is kept, or None where the version's own will do."""
    lacking = _lacking(version, measures)
    is_own = read_header(version.map_path).in_degrees and not lacking
    return None if is_own else "-".join(["degrees", *lacking]) + ".tif"


def _lacking(version: Version, measures: tuple[str, ...]) -> list[str]:
    return [name for name in measures if not can_read(read_header(version.map_path).bands, name)]


def pictured(version: Version) -> Path:
    """The map for a picture. Abroad it must give MMI, even if the version has no PGV."""
    scale = leading_scale(version.request.event)
    is_lacking = scale.is_derived and _lacking(version, (scale.name,))
    return in_degrees(version, scale.name) if is_lacking else version.map_path


def measure_of(layer: str) -> str:
    return layer.removesuffix("_sigma")


def write_recomputed(
    version: Version, path: Path, lattice: Lattice, measures: list[str], crs: str | None = None
) -> None:
    options = {
        "measures": with_measures(version, *measures),
        "resolution_m": lattice.resolution_m,
        "crs": crs,
    }
    with refit(version, **options) as shaking:
        warned = replace(
            shaking, warnings=(*changes_over(version, shaking, lattice.bounds), *shaking.warnings)
        )
        write_geotiff(ShakingMap(warned, lattice, lattice.cells), path)


def close_up_lattice(version: Version, bbox: str | None) -> Lattice:
    try:
        west, south, east, north = map(float, (bbox or "").split(","))
    except ValueError:
        raise InputError(
            Problem("bbox", "must be west,south,east,north in degrees", (bbox or "")[:80])
        ) from None
    options = parse(Options, {"bbox": (west, south, east, north), "resolution_m": CLOSE_UP_M})
    if (cells := Lattice.covering(options.bbox or (0, 0, 0, 0), CLOSE_UP_M).cells) > MAX_CLOSE_UP_CELLS:
        message = f"is {cells:,} cells at {CLOSE_UP_M} m, and the limit is {MAX_CLOSE_UP_CELLS:,}; zoom in"
        raise LimitError(Problem("bbox", message))
    lattice = requested_lattice(version.request.model_copy(update={"options": options}), MAX_CLOSE_UP_CELLS)
    assert lattice is not None
    return lattice


def write_layer(version: Version, path: Path, layer: str, crs: str) -> None:
    plain = path if crs == DEGREES else path.with_name("unprojected.tif")
    if layer == AVS30:
        write_ground(version, plain)
    else:
        with open_stored(in_degrees(version, measure_of(layer))) as stored:
            band = {layer: scale_of(layer).unit}
            tags = stored.tags | {"units": json.dumps(band)}
            write_band(plain, stored.lattice, band, tags, partial(stored.window, layer))
    if plain != path:
        reproject(plain, crs, path)


def write_ground(version: Version, path: Path, sign: int = 1) -> None:
    """The AVS30 of each cell. Negated, its overviews hold the softest ground instead of the stiffest."""
    with open_stored(version.map_path) as stored, refit(version) as shaking:
        lattice, band = stored.lattice, {AVS30: "m/s"}

        def block(rows: range, columns: range) -> Floats:
            lon, lat = lattice.longitudes(columns), lattice.latitudes(rows)
            x, y = shaking.trend.source.frame.project(lon[None, :], lat[:, None])
            return sign * shaking.network.soil.at_cells(lon, lat, x, y)[0]

        warnings = [*changes_over(version, shaking, lattice.bounds), *stored.warnings]
        own = {"units": json.dumps(band)} | warning_tags(warnings)
        write_band(path, lattice, band, stored.tags | own, block)
