"""A version's fit, with a word on anything that has changed beneath it."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Any

import numpy as np

from yuremap import __version__
from yuremap.grids.raster import Raster
from yuremap.messages import Message, say
from yuremap.model.arrays import Floats
from yuremap.model.errors import InputError, LimitError
from yuremap.model.measures import MEASURES
from yuremap.model.request import Options, parse
from yuremap.products.stored_map import open_stored
from yuremap.products.web_tiles import read_header
from yuremap.service.errors import ConflictError
from yuremap.service.outputs.anchor import anchored
from yuremap.service.outputs.fits import fit_of
from yuremap.service.outputs.version import Version
from yuremap.shaking.exposure.finished_map import cells_under, in_cells, near
from yuremap.shaking.fitted import Shaking
from yuremap.term_sets import NO_TERMS, TermSets

_PROBES = 16
# In log10 or in intensity. A map's cells are within a tenth of this of the same places taken as points.
_SAME_LEVEL = 0.01


@contextmanager
def refit(version: Version, **changed: Any) -> Iterator[Shaking]:
    """With `changed` options. It keeps to the version's own station terms, though newer ones are learned."""
    given = version.made.options.model_dump() | {"crs": None, "station_terms": _own_terms(version)} | changed
    try:
        options = parse(Options, given, "options")
        fit = fit_of(version, options)
    except LimitError:
        raise
    except InputError as error:
        raise ConflictError(f"Version {version.row.number} cannot be computed again: {error}.") from None
    shaking = fit.with_options(options)
    with ExitStack() as stack:
        if _is_upgraded(version):
            header, stored = read_header(version.map_path), Raster(version.map_path)
            stack.enter_context(closing(stored))
            shaking = anchored(shaking, stored, tuple(header.bands), header.lattice.resolution_m)
        yield shaking


def _is_upgraded(version: Version) -> bool:
    return version.made.software != f"yuremap {__version__}"


def with_measures(version: Version, *needed: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*version.made.options.measures, *needed]))


def _own_terms(version: Version) -> str:
    if (terms := version.made.summary.get("station_terms")) is None:
        return NO_TERMS
    label = f"{terms['name']}@{terms['version']}"
    try:
        TermSets(version.store.settings.data_dir).load(label)
    except InputError:
        return NO_TERMS
    return label


def changes(version: Version, shaking: Shaking, lon: Floats, lat: Floats) -> list[Message]:
    """A warning if the refit, at these places, is no longer what the version's map was made from."""
    summary, lattice = version.made.summary, read_header(version.map_path).lattice
    grids, found = shaking.network.soil.grids, []
    then = {grid["identity"]: grid["name"] for grid in summary["grids"]}
    now = {info.identity for info in grids.infos}
    found += [say("site_grid_changed", name=name) for key, name in then.items() if key not in now]
    rows, columns, inside = cells_under(lattice, *in_cells(lattice, near(lattice, lon), lat))
    rows, columns = rows[inside], columns[inside]
    origins = {*shaking.network.ground.origin.tolist()}
    origins |= {*np.unique(grids.sample(lattice.longitudes(columns * 1.0), lattice.latitudes(rows * 1.0))[1])}
    found += [
        say("site_grid_added", name=info.name)
        for index, info in enumerate(grids.infos)
        if index in origins and info.identity not in then and info.name not in then.values()
    ]
    terms = summary.get("station_terms")
    if terms and (shaking.history is None or shaking.history.terms.identity != terms["identity"]):
        found.append(say("station_terms_changed", name=terms["name"]))
    cut = summary.get("reported_from")
    if (cut and cut["identity"]) != (shaking.unlisted and shaking.unlisted.cut.identity):
        found.append(say("register_changed"))
    probes = np.linspace(0, len(rows) - 1, min(_PROBES, len(rows))).astype(int)
    if not found and probes.size and _differs(version, shaking, rows[probes], columns[probes]):
        found.append(say("software_upgraded") if _is_upgraded(version) else say("grid_or_equation_changed"))
    return [say("changed_since_version", version=version.row.number, changes=found)] if found else []


def changes_over(
    version: Version, shaking: Shaking, bounds: tuple[float, float, float, float]
) -> list[Message]:
    """The same for a box."""
    shares = (np.arange(64) + 0.5) / 64
    lon, lat = np.meshgrid(*(low + shares * (high - low) for low, high in (bounds[::2], bounds[1::2])))
    return changes(version, shaking, lon.ravel(), lat.ravel())


def _differs(version: Version, shaking: Shaking, rows: Any, columns: Any) -> bool:
    """Catches what has no identity, such as a grid of D1400."""
    if version.made.is_repeatable(version.store.settings):
        return False
    if not read_header(version.map_path).in_degrees:
        return False
    with open_stored(version.map_path) as stored:
        if (name := next((m for m in stored.measures if m in shaking.bands), None)) is None:
            return False
        mapped = stored.at(name, rows, columns)
        lon, lat = stored.lattice.longitudes(columns), stored.lattice.latitudes(rows)
    places = shaking.locate.cell_centres(lon, lat)
    then, now = (MEASURES[name].to_level(values) for values in (mapped, shaking.at(places)[name]))
    return not np.allclose(then, now, rtol=0, atol=_SAME_LEVEL, equal_nan=True)
