"""The Python API.

Each function takes any number of inputs: a request body as a dict, paths of files and folders, or a table
of stations. Other keywords are the request's options, which `fit` lists, and outrank those in the inputs.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from yuremap import workflow
from yuremap.formats.files.reading import Reading
from yuremap.formats.request.assemble import read_request_and_reading
from yuremap.formats.request.python_values import as_plain, inputs_of, path_of, table_inputs
from yuremap.library_fit import Box, Location, Rows
from yuremap.library_fit import Fit as Fit
from yuremap.messages import say
from yuremap.model.request import Method, Request
from yuremap.settings import Settings, load_settings

if TYPE_CHECKING:
    import xarray as xr

_Input: TypeAlias = "Mapping[str, Any] | Rows"


def _prepare(
    inputs: Sequence[_Input],
    stations: "Rows | None" = None,
    sites: "Rows | None" = None,
    grids_dir: Location | None = None,
    **options: Any,
) -> tuple[Request, Reading, Settings]:
    settings = load_settings(None if grids_dir is None else path_of(grids_dir, "grids_dir"))
    given = [
        *inputs_of(inputs, settings),
        *table_inputs(stations, "stations", settings),
        *table_inputs(sites, "sites", settings),
    ]
    return *read_request_and_reading(given, as_plain(options), settings), settings


def fit(
    *inputs: _Input,
    stations: "Rows | None" = None,
    sites: "Rows | None" = None,
    measures: Sequence[str] | None = None,
    resolution_m: Literal[50, 250, 500, 1000] | None = None,
    bbox: "Box | None" = None,
    method: Method | None = None,
    gmpe: str | None = None,
    infer_fault: bool | None = None,
    pgv_amplification: Literal["midorikawa_1994", "jshis"] | None = None,
    grids_dir: Location | None = None,
    grid: str | None = None,
    default_avs30: float | None = None,
    builtin_soil: bool | None = None,
    mask_sea: bool | None = None,
    felt_reports: bool | None = None,
    station_terms: str | None = None,
    reported_from: str | int | None = None,
    crs: str | None = None,
    earthquake: str | None = None,
    timezone: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    record_unit: Literal["gal", "m/s2", "nm/s2", "g"] | None = None,
    input_crs: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Fit:
    """Fit an earthquake's shaking once, for values at points, a map, a table of stations and a plot.

    An option that is None is left out: it takes the inputs' own value, or else its default.

    Args:
        inputs: An event or a whole request body as a dict, and paths of files and folders.
        stations: A DataFrame, a GeoDataFrame of points, a list of dicts or a path. Headers are read as in
            a CSV file, so 緯度 or "PGA (g)" will do, and a named index counts as a column.
        sites: In the same forms, what `Fit.at()` estimates by default. Give here any site that has the id
            of a station in `station_terms`, since it places that station.
        measures: Of pgv, pga, si, intensity, mmi, sa1.0 and other periods. By default pgv and intensity.
        resolution_m: The size of the map's cells. By default 250.
        bbox: The map's west, south, east and north. By default, where shaking matters.
        method: `adaptive`, the default, or the published `sawada2008`.
        gmpe: The attenuation equation. By default `auto`, which chooses by the region.
        infer_fault: Seek a fault that is not given. By default, unless a published equation is named.
        pgv_amplification: How AVS30 amplifies PGV. By default `midorikawa_1994`.
        grids_dir: The folder of site grids. By default YUREMAP_GRIDS_DIR, or `grids`.
        grid: Use this site grid alone, not the finest at each cell.
        default_avs30: In m/s, beyond every grid. If given, it outranks the built-in soil.
        builtin_soil: Use Japan's rough 1 km soil. By default, unless `default_avs30` is given.
        mask_sea: Tell land from sea by the coastline, as by default, and not by the grids alone.
        felt_reports: Use felt reports, as estimates that weigh little. By default they are not used.
        station_terms: A learned set, as NAME or NAME@VERSION, or `none`.
        reported_from: A class, such as 3 or "5-". Stations that shook less were left out of the input.
        crs: Reproject what `Fit.write_map` writes, for example to EPSG:6677.
        earthquake: The id of the earthquake to map, where the inputs hold several.
        timezone: For a time that has none: JST, +09:00, Asia/Tokyo.
        encoding: Of files that are not Unicode, such as cp1251.
        sheet: The sheet of a workbook that holds the stations.
        record_unit: Of the samples in miniSEED and SAC files. It outranks StationXML.
        input_crs: Of a table's X and Y, such as EPSG:6677. A GeoDataFrame names its own.
        columns: Headers to read as others, such as {"Amax": "pga (g)", "v": "ignore"}.

    Raises:
        InputError: The input cannot give a trustworthy map. The message names what to mend.

    >>> event = {"lat": 35.0, "lon": 135.0, "depth_km": 10, "mw": 6.5, "type": "crustal"}
    >>> shaking = fit(event, stations=[{"id": "A", "lat": 35.05, "lon": 135.0, "pgv": 30}])
    >>> shaking.stations.status.tolist(), len(shaking.at([{"lat": 35.1, "lon": 135.1}]))
    (['used'], 1)
    """
    return Fit(*_prepare(**{name: value for name, value in locals().items() if value is not None}))


def make_map(
    *inputs: _Input, stations: "Rows | None" = None, grids_dir: Location | None = None, **options: Any
) -> "xr.Dataset":
    """The map in memory: a variable for each measure and sigma, on `lat` and `lon`.

    Read `attrs["warnings"]` before you trust it. The parameters are those of `fit`.

    >>> event = {"lat": 35.0, "lon": 135.0, "depth_km": 10, "mw": 6.5, "type": "crustal"}
    >>> shaking = make_map({"event": event}, bbox=[134.9, 34.9, 135.1, 35.1])
    >>> list(shaking), shaking.pgv.shape
    (['pgv', 'intensity', 'pgv_sigma', 'intensity_sigma'], (96, 64))
    """
    from yuremap.products.dataset import to_dataset

    request, _, settings = _prepare(inputs, stations, grids_dir=grids_dir, **options)
    if request.options.crs is not None:
        notes = (*request.notes, say("crs_only_for_geotiff"))
        in_degrees = request.options.model_copy(update={"crs": None})
        request = request.model_copy(update={"notes": notes, "options": in_degrees})
    with workflow.open_map(request, settings) as shaking_map:
        return to_dataset(shaking_map)


def write_map(
    *inputs: _Input,
    output: Location,
    stations: "Rows | None" = None,
    grids_dir: Location | None = None,
    **options: Any,
) -> dict[str, Any]:
    """Write the GeoTIFF in bounded memory, and return its summary, with the `warnings`.

    The other parameters are those of `fit`.
    """
    request, _, settings = _prepare(inputs, stations, grids_dir=grids_dir, **options)
    return workflow.write_map(request, path_of(output, "output"), settings)


def estimate(
    *inputs: _Input,
    sites: Rows = (),
    stations: "Rows | None" = None,
    grids_dir: Location | None = None,
    **options: Any,
) -> dict[str, Any]:
    """What `POST /v1/estimates` returns, for the inputs' own sites followed by `sites`.

    The parameters are those of `fit`.
    """
    request, _, settings = _prepare(inputs, stations, sites, grids_dir, **options)
    return workflow.estimate(request, settings)
