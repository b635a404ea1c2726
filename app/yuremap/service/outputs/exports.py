"""The table of a version's exports. Each is made on its first request, and kept."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from yuremap.messages import stored_warnings, warning_fields
from yuremap.messages.wording import Language
from yuremap.model.headline import time_text
from yuremap.model.japan import in_japan
from yuremap.model.measures import MEASURES
from yuremap.model.scale import leading_scale
from yuremap.products import vectors
from yuremap.products.colours import AVS30, classed_first
from yuremap.products.isolines import isoline_features
from yuremap.products.mesh_csv import write_mesh_csv
from yuremap.products.qgis_style import add_styles, write_style
from yuremap.products.reprojection import reproject
from yuremap.products.shakemap_grid import Issue, grid_measures, write_grid_xml, write_uncertainty_xml
from yuremap.products.stored_map import StoredMap, notices, open_stored, warnings_in, with_derived
from yuremap.products.web_tiles import read_header
from yuremap.service.http.downloads import GEOTIFF
from yuremap.service.outputs.rasters import DEGREES, in_degrees, measure_of, pictured, write_layer
from yuremap.service.outputs.refit import changes_over, refit, with_measures
from yuremap.service.outputs.version import MAP, Version
from yuremap.service.summaries.making import version_summary
from yuremap.shaking.profile import distance_profile

GEOJSON = "application/geo+json"
# Fewer than the pixels across the report's map.
_REPORT_CELLS = 860


@dataclass(frozen=True)
class Export:
    title: str
    media_type: str
    # It takes the version and a path, and each of the `parameters` that the request gives.
    write: Callable[..., None]
    parameters: tuple[str, ...] = ()
    # Whether it reads the map on the standard mesh, which may have to be made first.
    reads_cells: bool = True
    role: str = "data"
    # A measure that it reads, which the version may not have listed.
    measure: str | None = None
    # Makes any other product that it reads, which a writer may not do.
    prepare: Callable[[Version], object] | None = None
    # Names what it shows that can change after the version is made. Each state is a file of its own.
    state: Callable[[Version], str | None] = lambda _: None


def _write_reprojected(version: Version, path: Path, crs: str) -> None:
    if crs == DEGREES:
        path.write_bytes(in_degrees(version).read_bytes())
    else:
        reproject(in_degrees(version), crs, path)


@contextmanager
def _outlined(version: Version, measure: str | None) -> Iterator[tuple[StoredMap, str]]:
    """The map, and the measure to outline."""
    with open_stored(in_degrees(version, *filter(None, [measure]))) as stored:
        yield stored, measure or classed_first(stored.measures)[0]


def _write_contours(version: Version, path: Path, measure: str | None = None) -> None:
    with _outlined(version, measure) as (stored, name):
        vectors.write_geojson(vectors.class_features(stored, name), stored.tags, path)


def _write_isolines(version: Version, path: Path, measure: str | None = None) -> None:
    with _outlined(version, measure) as (stored, name):
        vectors.write_geojson(isoline_features(stored, name), stored.tags, path)


def _write_map_style(version: Version, path: Path) -> None:
    bands = list(read_header(version.map_path).bands)
    scale = leading_scale(version.request.event).name
    shown = scale if scale in bands else classed_first([band for band in bands if band in MEASURES])[0]
    write_style(shown, path, bands.index(shown) + 1)


def _write_stations(version: Version, path: Path) -> None:
    with open_stored(version.map_path) as stored:
        vectors.write_geojson(vectors.station_features(version.result["stations"]), stored.tags, path)


def _write_fault(version: Version, path: Path) -> None:
    with open_stored(version.map_path) as stored:
        vectors.write_geojson(vectors.fault_features(version.request.event), stored.tags, path)


def _write_geopackage(version: Version, path: Path, crs: str = DEGREES, measure: str | None = None) -> None:
    with _outlined(version, measure) as (stored, name):
        layers = {
            "classes": vectors.class_features(stored, name),
            "stations": vectors.station_features(version.result["stations"]),
            "fault": vectors.fault_features(version.request.event),
            "isolines": isoline_features(stored, name),
        }
        vectors.write_geopackage(layers, stored.tags, crs, path)
    add_styles(path, name)


def _write_netcdf(version: Version, path: Path) -> None:
    from yuremap.products.netcdf import write_netcdf

    with open_stored(in_degrees(version)) as stored:
        write_netcdf(stored, path)


def _write_mesh(version: Version, path: Path) -> None:
    with open_stored(in_degrees(version)) as stored:
        write_mesh_csv(stored, path)


def _write_picture(version: Version, path: Path) -> None:
    from yuremap.products.preview import write_preview

    made = datetime.fromtimestamp(version.row.finished_at, UTC)
    number, is_in_japan = version.row.number, in_japan(version.request.event)
    edition = f"第{number}版 " * is_in_japan + f"version {number} ({time_text(made, is_in_japan)})"
    write_preview(
        pictured(version), path, version.request.drawn_stations, edition, bool(version.event.cancelled_by)
    )


def _if_cancelled(version: Version) -> str | None:
    return "cancelled" if version.event.cancelled_by else None


def _reported(version: Version) -> Path:
    return in_degrees(version, leading_scale(version.request.event).name)


def _summary_digest(version: Version) -> str:
    """A summary changes when the event is cancelled, and when boundaries or people are installed."""
    return hashlib.sha256(version_summary(version).model_dump_json().encode()).hexdigest()[:12]


def _write_report(version: Version, path: Path, lang: Language | None = None) -> None:
    from yuremap.products.panel.content import read_content
    from yuremap.summary.report.facts import Facts
    from yuremap.summary.report.page import write_report

    language: Language = lang or ("ja" if in_japan(version.request.event) else "en")
    content = read_content(
        _reported(version),
        version.request.drawn_stations,
        cancelled=bool(version.event.cancelled_by),
        most_measures=1,
        longest_side=_REPORT_CELLS,
    )
    made = datetime.fromtimestamp(version.row.finished_at, UTC)
    warnings = [*stored_warnings(version.result["summary"]), *warnings_in(content.tags)]
    content = replace(content, language=language)
    write_report(Facts(version_summary(version), content, made, warnings, language), path)


def _write_grid(version: Version, path: Path, write: Callable[..., None] = write_grid_xml) -> None:
    measures = with_measures(version, *grid_measures(version.request.options.method))
    with open_stored(version.map_path) as stored, refit(version, measures=measures) as shaking:
        warnings = [
            *changes_over(version, shaking, stored.lattice.bounds),
            *stored.warnings,
            *shaking.warnings,
        ]
        made = datetime.fromtimestamp(version.row.finished_at, UTC)
        issue = Issue(version.row.number, made, notices(stored.tags), warning_fields(warnings)["warnings"])
        write(shaking, stored.lattice, issue, path)


def _write_trend(version: Version, path: Path) -> None:
    with refit(version) as shaking:
        changed = changes_over(version, shaking, version.result["summary"]["bbox"])
        document = distance_profile(shaking) | warning_fields(changed)
    path.write_text(json.dumps(document, ensure_ascii=False), encoding="utf-8")


_FIXED = {
    MAP: Export("Every measure and its sigma", GEOTIFF, _write_reprojected, ("crs",)),
    "map.qml": Export("QGIS style of map.tif", "application/xml", _write_map_style, (), False, "metadata"),
    "map.png": Export(
        "A picture of the map",
        "image/png",
        _write_picture,
        (),
        False,
        "overview",
        prepare=pictured,
        state=_if_cancelled,
    ),
    "report.pdf": Export(
        "A report on one A4 page",
        "application/pdf",
        _write_report,
        ("lang",),
        False,
        "overview",
        prepare=_reported,
        state=_summary_digest,
    ),
    "contours.geojson": Export("The area of each class", GEOJSON, _write_contours, ("measure",)),
    "isolines.geojson": Export("Smooth lines between the classes", GEOJSON, _write_isolines, ("measure",)),
    "stations.geojson": Export("The stations", GEOJSON, _write_stations, reads_cells=False),
    "fault.geojson": Export("The fault's outline", GEOJSON, _write_fault, reads_cells=False),
    "map.gpkg": Export(
        "Classes, isolines, stations and fault",
        "application/geopackage+sqlite3",
        _write_geopackage,
        ("crs", "measure"),
    ),
    "map.nc": Export("Every band as CF NetCDF", "application/netcdf", _write_netcdf),
    "mesh.csv": Export("Every cell by mesh code", "text/csv; charset=utf-8", _write_mesh),
    "grid.xml": Export("ShakeMap's grid", "application/xml", _write_grid, reads_cells=False),
    "uncertainty.xml": Export(
        "The sigmas of ShakeMap's grid",
        "application/xml",
        partial(_write_grid, write=write_uncertainty_xml),
        reads_cells=False,
    ),
    "trend.json": Export("The trend by distance", "application/json", _write_trend, (), False, "metadata"),
}


def exports_of(measures: Iterable[str]) -> dict[str, Export]:
    names, table = [name for name in with_derived(measures) if name in MEASURES], dict(_FIXED)
    for layer in (*names, *(f"{name}_sigma" for name in names), AVS30):
        raster = Export(f"{layer} alone", GEOTIFF, partial(_write_layer, layer), ("crs",), layer != AVS30)
        raster = raster if layer == AVS30 else replace(raster, measure=measure_of(layer))
        style = Export(f"QGIS style of {layer}.tif", "application/xml", partial(_write_style, layer))
        table |= {f"{layer}.tif": raster, f"{layer}.qml": replace(style, reads_cells=False, role="metadata")}
    return table


def _write_layer(layer: str, version: Version, path: Path, crs: str = DEGREES) -> None:
    write_layer(version, path, layer, crs)


def _write_style(layer: str, version: Version, path: Path) -> None:
    write_style(layer, path)
