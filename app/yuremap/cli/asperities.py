"""`yuremap asperities`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from yuremap.cli import options as flags
from yuremap.cli.maps import progress_bar
from yuremap.cli.measure import RecordUnit
from yuremap.messages import stored_warnings


def asperities_command(
    inputs: Annotated[
        list[Path], typer.Argument(metavar="INPUT...", help="The event, its fault and its records.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The JSON to write.")],
    geojson: Annotated[Path | None, typer.Option(help="The GeoJSON to write (beside the JSON).")] = None,
    png: Annotated[Path | None, typer.Option("--png", help="The figure to draw (beside the JSON).")] = None,
    origin_time: Annotated[str | None, typer.Option(help="To the second; outranks the event's.")] = None,
    end: Annotated[
        float | None, typer.Option(help="The main shock's end, in seconds after the first S wave (found).")
    ] = None,
    record_unit: RecordUnit = None,
    earthquake: flags.Earthquake = None,
    timezone: flags.Timezone = None,
    more: flags.MoreOptions = None,
) -> None:
    """Find where the fault radiated, and how fast it broke, from timed records (after Kuse et al.)."""
    from yuremap import source_workflow
    from yuremap.settings import load_settings

    flags.check_outputs(inputs, output)
    geojson, png = geojson or output.with_suffix(".geojson"), png or output.with_suffix(".png")
    flags.check_outputs(inputs, output, geojson, png)
    options = flags.request_options(more, record_unit=record_unit, earthquake=earthquake, timezone=timezone)
    with progress_bar("Fitting envelopes") as progress:
        report = source_workflow.asperities(
            inputs,
            options,
            load_settings(),
            origin_time=origin_time,
            end_s=end,
            geojson=geojson,
            png=png,
            progress=progress,
        )
    output.write_text(json.dumps(report, ensure_ascii=False, indent=1), encoding="utf-8")
    flags.warn(stored_warnings(report))
    velocity = f"rupture velocity {report['rupture_velocity_km_s']:.1f} km/s"
    misfit = f"misfit {report['misfit']:.2f}, against {report['uniform_misfit']:.2f} for a uniform fault"
    stations = f"stations: {report['stations_used']} used, {report['stations_rejected']} rejected"
    typer.echo(f"{output} ({velocity}; {misfit}; {stations})\n{geojson}\n{png}")
