"""`yuremap simulate` and `yuremap soil`."""

import json
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from yuremap.cli import options as flags
from yuremap.cli.maps import progress_bar
from yuremap.cli.measure import RecordUnit
from yuremap.messages import stored_warnings

Curves = Annotated[Path | None, typer.Option(help="Modulus and damping curves, for equivalent-linear soil.")]


class Format(StrEnum):
    CSV = "csv"
    MSEED = "mseed"


class Level(StrEnum):
    SURFACE = "surface"
    ROCK = "rock"
    BOREHOLE = "borehole"


def simulate_command(
    inputs: flags.Inputs,
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to write.")],
    sites: Annotated[
        Path | None, typer.Option(help="A table of places, after the request's own sites.")
    ] = None,
    asperities: Annotated[
        Path | None, typer.Option(help="What yuremap asperities wrote (a uniform fault).")
    ] = None,
    rupture_velocity: Annotated[float | None, typer.Option(help="In km/s (the asperities', or 2.5).")] = None,
    profile: Annotated[
        list[Path] | None,
        typer.Option(help="Layered profiles or boring logs, for surface motion. Repeatable."),
    ] = None,
    curves: Curves = None,
    scale_to_map: Annotated[
        bool, typer.Option("--scale-to-map", help="Match the map's PGV at each site.")
    ] = False,
    seed: Annotated[int, typer.Option(help="Another seed gives other motions.")] = 0,
    form: Annotated[Format, typer.Option("--format", help="mseed needs the seismic extra.")] = Format.CSV,
    record_unit: RecordUnit = None,
    earthquake: flags.Earthquake = None,
    timezone: flags.Timezone = None,
    more: flags.MoreOptions = None,
    grids_dir: flags.GridsDir = None,
) -> None:
    """Simulate acceleration at places where nothing recorded. The files are marked synthetic."""
    from yuremap import source_workflow
    from yuremap.formats.files.folders import load
    from yuremap.formats.request.assemble import read_request
    from yuremap.settings import load_settings

    settings = load_settings(grids_dir)
    options = flags.request_options(more, record_unit=record_unit, earthquake=earthquake, timezone=timezone)
    places = [] if sites is None else [replace(load(sites, settings.max_bytes), holds_sites=True)]
    wanted = source_workflow.Simulation(
        seed, asperities, rupture_velocity, profile or (), curves, scale_to_map
    )
    with progress_bar("Simulating") as progress:
        request = read_request([*inputs, *places], options, settings)
        report, records = source_workflow.simulate(request, wanted, settings, output, form.value, progress)
    flags.warn(stored_warnings(report))
    typer.echo(f"{output} (sites: {len(request.sites):,}, synthetic records: {len(records):,})")


def soil_command(
    record: Annotated[list[Path], typer.Argument(metavar="RECORD...", help="One station's files.")],
    profile: Annotated[Path, typer.Option(help="A layered profile or a boring log.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The CSV to write.")],
    start: Annotated[Level, typer.Option("--from", help="Where the record is from.")] = Level.SURFACE,
    end: Annotated[Level, typer.Option("--to", help="Where to take it. Rock is an outcrop.")] = Level.ROCK,
    depth: Annotated[
        float | None, typer.Option(help="Of the borehole's sensor in m (the profile's).")
    ] = None,
    curves: Curves = None,
    record_unit: RecordUnit = None,
) -> None:
    """Take a record up or down a soil profile: between the surface, a borehole and rock."""
    from yuremap import source_workflow
    from yuremap.formats.files.reading import split_options
    from yuremap.products.synthetic_records import write_record_csv
    from yuremap.settings import load_settings
    from yuremap.source.soil import Passage

    flags.check_outputs([*record, profile, *filter(None, [curves])], output)
    passage, reading = Passage(start.value, end.value, depth), split_options({"record_unit": record_unit})[0]
    with progress_bar("Soil response"):
        report, carried = source_workflow.carry_record(
            record, reading, profile, passage, curves, load_settings()
        )
    write_record_csv(
        carried, {"level": end.value, "from": start.value, "converged": report["converged"]}, output
    )
    flags.warn(stored_warnings(report))
    typer.echo(
        json.dumps({key: report[key] for key in report if not key.startswith("warning")}, ensure_ascii=False)
    )
