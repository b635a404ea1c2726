"""`yuremap measure`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from yuremap.cli import options as flags
from yuremap.cli.maps import progress_bar as progress_bar
from yuremap.messages import Message, say
from yuremap.model.errors import InputError, Problem

if TYPE_CHECKING:
    from yuremap.model.record import Measured

Table = Annotated[Path, typer.Option("--output", "-o", help="The CSV to write.")]
RecordUnit = Annotated[str | None, typer.Option(help="Of miniSEED and SAC samples: gal, m/s2, nm/s2 or g.")]


def measure_command(
    records: Annotated[list[Path], typer.Argument(metavar="RECORDS...", help="Files, folders or archives.")],
    output: Table,
    record_unit: RecordUnit = None,
    from_vs: Annotated[float | None, typer.Option(help="Correct records on rock of this Vs, in m/s.")] = None,
    to_vs: Annotated[float | None, typer.Option(help="The Vs to correct them to (500).")] = None,
) -> None:
    """Measure strong-motion records: PGA, PGV, SI, intensity, spectra, power, duration and FSIv."""
    from yuremap.formats.files.reading import split_options
    from yuremap.formats.waveforms.files import read_waveforms
    from yuremap.settings import load_settings
    from yuremap.waveforms.measure import measure_records

    flags.check_outputs(records, output)
    rock, reading, notes = (
        _rock(from_vs, to_vs),
        split_options({"record_unit": record_unit})[0],
        list[Message](),
    )
    with progress_bar("Reading") as progress:
        found = read_waveforms(records, reading, load_settings(), notes, progress)
    with progress_bar("Measuring") as progress:
        rows = measure_records(found, progress, rock)
    if len(events := {row.event for row in rows if row.event}) > 1:
        notes.append(say("records_of_several_events", count=len(events)))
    notes += [
        say("record_has_no_position", station=row.station["id"]) for row in rows if "lat" not in row.station
    ]
    write_and_announce(rows, output, notes)


def _rock(from_vs: float | None, to_vs: float | None) -> tuple[float, float] | None:
    from yuremap.model.fields import check_avs30

    if from_vs is None:
        if to_vs is not None:
            raise InputError(
                Problem("--to-vs", "needs --from-vs, the velocity of the rock under the records")
            )
        return None
    try:
        return check_avs30(from_vs), check_avs30(500.0 if to_vs is None else to_vs)
    except ValueError as error:
        raise InputError(Problem("--from-vs and --to-vs", str(error))) from None


def write_and_announce(rows: Sequence["Measured"], output: Path, notes: list[Message]) -> None:
    """Write the table. It is an error if nothing in it could be measured."""
    from yuremap.model.record import synthetic_warnings
    from yuremap.products.station_csv import write_station_csv

    write_station_csv(rows, output)
    flags.warn([*notes, *synthetic_warnings(rows), *(warning for row in rows for warning in row.warnings)])
    if not (usable := sum("pgv" in row.station for row in rows)):
        raise InputError(Problem(str(output), "holds only the reasons: no record could be measured"))
    typer.echo(f"{output} (stations: {usable:,} with values, {len(rows) - usable:,} rejected)")
