"""USGS ShakeMap's grid.xml, which loss tools such as ShakeCast and PAGER read."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from yuremap import __version__
from yuremap.model.arrays import Floats, Integers
from yuremap.model.grid import UNCOVERED, WATER, GridInfo, Grids
from yuremap.model.lattice import CELLS_PER_DEGREE, Lattice
from yuremap.model.measures import MEASURES
from yuremap.shaking.fitted import Shaking
from yuremap.shaking.tiles import evaluate_tiles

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


def mmi_from_pgv(pgv: Floats) -> Floats:
    """Worden et al. (2012), BSSA 102(1), without its magnitude and distance terms, held to 1..10.

    >>> mmi_from_pgv(np.array([1.0, 10.0, 100.0])).round(2).tolist()
    [3.78, 6.05, 9.21]
    """
    level = np.log10(pgv)
    return np.clip(np.where(level <= 0.53, 3.78 + 1.47 * level, 2.89 + 3.16 * level), 1, 10)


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


def write_grid_xml(shaking: Shaking, mapped: Lattice, issue: Issue, path: Path) -> None:
    """`shaking` has the `grid_measures`. Nodes are the map's cell centres, unless they are too many."""
    choices = [Lattice.covering(mapped.bounds, m) for m in CELLS_PER_DEGREE if m >= mapped.resolution_m]
    lattice = next((choice for choice in choices if choice.cells <= _MOST_NODES), choices[-1])
    soil = replace(shaking.network.soil, grids=_NoSea(shaking.network.soil.grids), sea=None)
    dry = replace(shaking, network=replace(shaking.network, locate=replace(shaking.locate, soil=soil)))
    columns = {name: column for name, column in _COLUMNS.items() if column[0] in shaking.bands}
    bands = [list(shaking.bands).index(measure) for measure, _, _ in columns.values()]
    values = np.empty((len(bands), lattice.height, lattice.width), dtype=np.float32)
    for tile in evaluate_tiles(dry, lattice):
        values[:, tile.rows.start : tile.rows.stop, tile.columns.start : tile.columns.stop] = tile.bands[
            bands
        ]
    sizes = np.array([size for _, _, size in columns.values()])[:, None]
    lon = ((lattice.longitudes(range(lattice.width)) + 180) % 360 - 180).tolist()
    with path.open("w", encoding="ascii", errors="xmlcharrefreplace", newline="\n") as file:
        file.write(_header(shaking, lattice, issue))
        for row, lat in enumerate(lattice.latitudes(range(lattice.height))):
            line = f"%.6f {lat:.6f} %.2f" + " %.4g" * len(bands) + "\n"
            mmi = mmi_from_pgv(values[list(columns).index("PGV"), row]).tolist()
            file.writelines(
                line % node for node in zip(lon, mmi, *(values[:, row] / sizes).tolist(), strict=True)
            )
        file.write("</grid_data>\n</shakemap_grid>\n")


def _header(shaking: Shaking, lattice: Lattice, issue: Issue) -> str:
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
    units = {"LON": "dd", "LAT": "dd", "MMI": "intensity"} | {
        name: unit for name, (measure, unit, _) in _COLUMNS.items() if measure in shaking.bands
    }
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
