"""`yuremap map`."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from yuremap.cli import options as flags
from yuremap.messages import stored_warnings

if TYPE_CHECKING:
    from yuremap.model.request import Request
    from yuremap.settings import Settings


def map_command(
    inputs: flags.Inputs,
    output: Annotated[Path, typer.Option("--output", "-o", help="The GeoTIFF to write.")],
    png: Annotated[Path | None, typer.Option("--png", help="Also draw the map to this PNG file.")] = None,
    report: Annotated[Path | None, typer.Option(help="Also write the stations and sites as JSON.")] = None,
    summary: Annotated[
        Path | None, typer.Option(help="Also write the municipalities, worst first, as .json or .csv.")
    ] = None,
    measures: flags.Measures = None,
    resolution_m: Annotated[int | None, typer.Option("--resolution", help="50, 250, 500 or 1000 m.")] = None,
    bbox: Annotated[str | None, typer.Option(help="west,south,east,north")] = None,
    method: flags.Method = None,
    gmpe: flags.Gmpe = None,
    station_terms: flags.StationTerms = None,
    grid: flags.Grid = None,
    default_avs30: flags.DefaultAvs30 = None,
    reported_from: flags.ReportedFrom = None,
    felt_reports: flags.FeltReports = None,
    crs: Annotated[str | None, typer.Option(help="Reproject, for example to EPSG:6677.")] = None,
    earthquake: flags.Earthquake = None,
    timezone: flags.Timezone = None,
    encoding: flags.Encoding = None,
    sheet: flags.Sheet = None,
    input_crs: Annotated[str | None, typer.Option(help="Of a table's X and Y, such as EPSG:6677.")] = None,
    more: flags.MoreOptions = None,
    grids_dir: flags.GridsDir = None,
) -> None:
    """Map an earthquake to a GeoTIFF."""
    from yuremap.formats.request.assemble import read_request
    from yuremap.settings import load_settings

    flags.check_outputs(inputs, output, png, report, summary)
    options = flags.request_options(
        more,
        measures=measures,
        resolution_m=resolution_m,
        bbox=bbox,
        method=method,
        gmpe=gmpe,
        station_terms=station_terms,
        grid=grid,
        default_avs30=default_avs30,
        reported_from=reported_from,
        felt_reports=felt_reports,
        crs=crs,
        earthquake=earthquake,
        timezone=timezone,
        encoding=encoding,
        sheet=sheet,
        input_crs=input_crs,
    )
    settings = load_settings(grids_dir)
    request = read_request(inputs, options, settings)
    make_and_announce(request, settings, output, png, report, summary)


def make_and_announce(
    request: "Request",
    settings: "Settings",
    output: Path,
    png: Path | None,
    report: Path | None = None,
    summary: Path | None = None,
) -> None:
    """Write the map under a progress bar. Only file names go to standard output."""
    from yuremap import workflow
    from yuremap.products.geotiff import write_geotiff
    from yuremap.shaking.report import station_reports
    from yuremap.shaking.sites import estimates

    with (
        progress_bar(output.name) as progress,
        workflow.open_map(request, settings, progress) as shaking_map,
    ):
        about = write_geotiff(shaking_map, output)
        stations = [] if summary is None else station_reports(shaking_map.shaking)
        if report is not None:
            text = json.dumps(estimates(shaking_map.shaking), ensure_ascii=False, indent=1)
            report.write_text(text, encoding="utf-8")
    flags.warn(stored_warnings(about))
    used, rejected = about["stations_used"], about["stations_rejected"]
    typer.echo(f"{output} (stations: {used:,} used, {rejected:,} rejected)")
    if report is not None:
        typer.echo(str(report))
    if summary is not None:
        from yuremap.summary_workflow import write_summary

        flags.warn(write_summary(request, about, stations, output, settings, summary))
        typer.echo(str(summary))
    if png is not None:
        from yuremap.products.preview import write_preview

        write_preview(output, png, request.drawn_stations)
        typer.echo(str(png))


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(escape(label), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
