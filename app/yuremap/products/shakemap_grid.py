"""USGS ShakeMap's grid.xml and uncertainty.xml, which loss tools such as ShakeCast and OpenQuake read."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from yuremap import __version__
from yuremap.model.arrays import LN10, Floats, Integers, log10
from yuremap.model.grid import UNCOVERED, WATER, GridInfo, Grids
from yuremap.model.lattice import CELLS_PER_DEGREE, Lattice
from yuremap.model.measures import MEASURES
from yuremap.model.measures.mmi import MMI
from yuremap.model.measures.peaks import PGV
from yuremap.shaking.fitted import Shaking
from yuremap.shaking.tiles import TILE_SIZE, evaluate_tiles

_PERCENT_G = 9.80665
# Each column after MMI: our measure, its unit there, and that unit's size in ours.
_COLUMNS = {
    "PGA": ("pga", "%g", _PERCENT_G),
    "PGV": ("pgv", "cm/s", 1.0),
    "PSA03": ("sa0.3", "%g", _PERCENT_G),
    "PSA10": ("sa1.0", "%g", _PERCENT_G),
    "PSA30": ("sa3.0", "%g", _PERCENT_G),
}
_MOST_NODES = 1_500_000
_SCHEMA = {
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xmlns": "http://earthquake.usgs.gov/eqcenter/shakemap",
    "xsi:schemaLocation": "http://earthquake.usgs.gov "
    "http://earthquake.usgs.gov/eqcenter/shakemap/xml/schemas/shakemap.xsd",
}


@dataclass(frozen=True)
class Issue:
    """What the file says of its own making."""

    version: int
    made: datetime
    notices: Sequence[str]
    warnings: Sequence[str]


def grid_measures(method: str) -> list[str]:
    """The measures to fit for the file. The published method gives no spectra."""
    names = [measure for measure, _, _ in _COLUMNS.values()]
    return [name for name in names if method != "sawada2008" or not MEASURES[name].is_spectral]


@dataclass(frozen=True)
class _NoSea:
    """The format cannot mark a node as empty, and a zero would spare every quay and bridge."""

    grids: Grids

    @property
    def infos(self) -> Sequence[GridInfo]:
        return self.grids.infos

    def sample(self, lon: Floats, lat: Floats) -> tuple[Floats, Integers]:
        values, origin = self.grids.sample(lon, lat)
        return values, np.where(origin == WATER, UNCOVERED, origin)


@dataclass(frozen=True)
class _Column:
    unit: str
    form: str
    values: Floats


def write_grid_xml(shaking: Shaking, mapped: Lattice, issue: Issue, path: Path) -> None:
    """`shaking` has the `grid_measures`."""
    dry, lattice = _on_dry_ground(shaking), _nodes(mapped)
    held = {name: column for name, column in _COLUMNS.items() if column[0] in shaking.bands}
    bands = _evaluated(dry, lattice, [measure for measure, _, _ in held.values()])
    columns = {"MMI": _Column("intensity", "%.2f", MMI.derived_level(log10(bands[PGV.name])))}
    for name, (measure, unit, size) in held.items():
        bands[measure] /= size
        columns[name] = _Column(unit, "%.4g", bands[measure])
    _write(shaking, lattice, issue, columns | {"SVEL": _Column("m/s", "%.0f", _avs30(dry, lattice))}, path)


def write_uncertainty_xml(shaking: Shaking, mapped: Lattice, issue: Issue, path: Path) -> None:
    """The sigmas at grid.xml's nodes. ShakeMap's are in natural logarithms, whatever the unit beside them."""
    lattice = _nodes(mapped)
    held = {name: MEASURES[measure] for name, (measure, _, _) in _COLUMNS.items() if measure in shaking.bands}
    bands = _evaluated(_on_dry_ground(shaking), lattice, [PGV.name, *(m.sigma_name for m in held.values())])
    of_mmi = MMI.derived_sigma(log10(bands[PGV.name]), bands[PGV.sigma_name])
    columns = {"STDMMI": _Column("intensity", "%.3f", of_mmi)}
    for name, measure in held.items():
        bands[measure.sigma_name] *= LN10
        unit = "ln(cm/s)" if measure is PGV else "ln(g)"
        columns[f"STD{name}"] = _Column(unit, "%.4g", bands[measure.sigma_name])
    _write(shaking, lattice, issue, columns, path)


def _nodes(mapped: Lattice) -> Lattice:
    """The map's cell centres, unless they are too many."""
    choices = [Lattice.covering(mapped.bounds, m) for m in CELLS_PER_DEGREE if m >= mapped.resolution_m]
    return next((choice for choice in choices if choice.cells <= _MOST_NODES), choices[-1])


def _on_dry_ground(shaking: Shaking) -> Shaking:
    soil = replace(shaking.network.soil, grids=_NoSea(shaking.network.soil.grids), sea=None)
    return replace(shaking, network=replace(shaking.network, locate=replace(shaking.locate, soil=soil)))


def _evaluated(shaking: Shaking, lattice: Lattice, names: list[str]) -> dict[str, Floats]:
    bands = [list(shaking.bands).index(name) for name in names]
    values = np.empty((len(bands), lattice.height, lattice.width), dtype=np.float32)
    for tile in evaluate_tiles(shaking, lattice):
        rows, columns = (slice(each.start, each.stop) for each in (tile.rows, tile.columns))
        values[:, rows, columns] = tile.bands[bands]
    return dict(zip(names, values, strict=True))


def _avs30(shaking: Shaking, lattice: Lattice) -> Floats:
    lon, strips = lattice.longitudes(range(lattice.width)), []
    for top in range(0, lattice.height, TILE_SIZE):
        lat = lattice.latitudes(range(top, min(top + TILE_SIZE, lattice.height)))
        x, y = shaking.trend.source.frame.project(lon[None, :], lat[:, None])
        strips.append(shaking.network.soil.at_cells(lon, lat, x, y)[0])
    return np.concatenate(strips)


def _write(shaking: Shaking, lattice: Lattice, issue: Issue, columns: dict[str, _Column], path: Path) -> None:
    """ShakeCast splits a node's line at each single space."""
    lon = ((lattice.longitudes(range(lattice.width)) + 180) % 360 - 180).tolist()
    forms = " ".join(column.form for column in columns.values())
    with path.open("w", encoding="ascii", errors="xmlcharrefreplace", newline="\n") as file:
        file.write(_header(shaking, lattice, issue, columns))
        for row, lat in enumerate(lattice.latitudes(range(lattice.height))):
            line, values = f"%.6f {lat:.6f} {forms}\n", (c.values[row].tolist() for c in columns.values())
            file.writelines(line % node for node in zip(lon, *values, strict=True))
        file.write("</grid_data>\n</shakemap_grid>\n")


def _header(shaking: Shaking, lattice: Lattice, issue: Issue, columns: Mapping[str, _Column]) -> str:
    event, (per_lon, per_lat) = shaking.request.event, CELLS_PER_DEGREE[lattice.resolution_m]
    is_test = event.drill or event.synthetic
    root = _SCHEMA | {
        "event_id": event.id,
        "shakemap_id": event.id,
        "shakemap_version": issue.version,
        "code_version": f"yuremap {__version__}",
        "process_timestamp": _timestamp(issue.made),
        "shakemap_originator": "yuremap",
        "map_status": "automatic",
        "shakemap_event_type": "TEST" if is_test else "SCENARIO" if "SCENARIO" in issue.notices else "ACTUAL",
    }
    origin = {
        "event_id": event.id,
        "magnitude": round(shaking.trend.source.mw, 2),
        "depth": event.depth_km,
        "lat": event.lat,
        "lon": (event.lon + 180) % 360 - 180 if abs(event.lon) > 180 else event.lon,
        "event_timestamp": _timestamp(event.time or issue.made),
        "event_network": "yuremap",
        "event_description": " ".join([*issue.notices, event.name or event.id or ""]),
    }
    west, east = (lattice.longitudes(np.array([0, lattice.width - 1])) + 180) % 360 - 180
    north, south = lattice.latitudes(np.array([0, lattice.height - 1]))
    corners = {"lon_min": west, "lat_min": south, "lon_max": east, "lat_max": north}
    spacing = {"nominal_lon_spacing": 1 / per_lon, "nominal_lat_spacing": 1 / per_lat}
    nodes = {name: f"{value:.12f}" for name, value in (corners | spacing).items()}
    units = {"LON": "dd", "LAT": "dd"} | {name: column.unit for name, column in columns.items()}
    notes = [
        f"Nodes are the centres of {lattice.resolution_m} m cells.",
        f"Nodes in open water take an AVS30 of {shaking.request.options.default_avs30:g} m/s.",
        "MMI is converted from PGV by Worden et al. (2012). It is not JMA intensity.",
        *["The event has no time, so event_timestamp is when the map was made."] * (event.time is None),
        *(f"Credit: {info.credit}" for info in shaking.network.soil.grids.infos if info.credit),
        *issue.warnings,
    ]
    lines = [
        '<?xml version="1.0" encoding="US-ASCII" standalone="yes"?>',
        f"<shakemap_grid {_attributes(root)}>",
        *(f"<!-- {re.sub('-(?=-)', '- ', note)} -->" for note in notes),
        f"<event {_attributes(origin)}/>",
        f"<grid_specification {_attributes(nodes | {'nlon': lattice.width, 'nlat': lattice.height})}/>",
        *(
            f"<grid_field {_attributes({'index': index, 'name': name, 'units': unit})}/>"
            for index, (name, unit) in enumerate(units.items(), start=1)
        ),
    ]
    # USGS's reader ends the header at the first line with this word, even within a name.
    return "\n".join(lines).replace("grid_data", "grid&#95;data") + "\n<grid_data>\n"


def _attributes(values: Mapping[str, object]) -> str:
    return " ".join(f"{name}={quoteattr(str(value))}" for name, value in values.items())


def _timestamp(time: datetime) -> str:
    return (time.astimezone(UTC) if time.tzinfo else time).replace(tzinfo=None).isoformat(timespec="seconds")
