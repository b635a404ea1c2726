"""`yuremap transfer`."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from yuremap.cli import options as flags
from yuremap.cli.maps import progress_bar as progress_bar
from yuremap.cli.measure import RecordUnit, Table, write_and_announce
from yuremap.messages import Message, as_message, say
from yuremap.model.errors import InputError, Problem

if TYPE_CHECKING:
    from yuremap.model.source import Source
    from yuremap.settings import Settings
    from yuremap.waveforms.hv import HvCurve
    from yuremap.waveforms.transfer import Reference

_FAR_KM = 10.0


class PeriodCorrection(StrEnum):
    UNITY = "unity"
    PRINTED = "printed"


def transfer_command(
    record: Annotated[
        list[Path], typer.Argument(metavar="RECORD...", help="The reference station's record.")
    ],
    microtremor: Annotated[list[Path], typer.Option(help="Microtremors at the reference; repeatable.")],
    survey: Annotated[Path, typer.Option(help="A table of points: id, lat, lon and file.")],
    output: Table,
    event: Annotated[
        list[Path] | None, typer.Option(help="Event and fault files; else the header's.")
    ] = None,
    period_correction: Annotated[
        PeriodCorrection, typer.Option(help="Take it as 1, or as the paper prints it.")
    ] = PeriodCorrection.UNITY,
    sigma: Annotated[float, typer.Option(help="The estimates' error, in log10 PGV.")] = 0.2,
    waveforms: Annotated[Path | None, typer.Option(help="A folder for each point's waveform.")] = None,
    record_unit: RecordUnit = None,
) -> None:
    """Estimate shaking at survey points from one record and microtremor H/V ratios (Murata et al.)."""
    from yuremap.formats.files.reading import Reading
    from yuremap.formats.waveforms.survey import read_survey
    from yuremap.model.record import Measured
    from yuremap.products.station_csv import write_waveform_csv
    from yuremap.products.synthetic_records import file_stem
    from yuremap.settings import load_settings
    from yuremap.waveforms.transfer import estimate_point

    if not 0 < sigma <= 1:
        raise InputError(Problem("--sigma", "is in log10 units, above 0 and at most 1", f"{sigma:g}"))
    settings, notes = load_settings(), list[Message]()
    points = read_survey(survey, Reading(), settings, notes)
    recordings = [file for _, files in points for file in files]
    flags.check_outputs([*record, *microtremor, survey, *(event or []), *recordings], output)
    reference, source = _reference(record, microtremor, event or [], record_unit, settings, notes)
    marks = {"sigma": sigma, "estimated_from": reference.measured.station["id"]}
    rows, printed = [reference.measured], period_correction is PeriodCorrection.PRINTED
    with progress_bar("Estimating") as progress:
        for number, (place, files) in enumerate(points, 1):
            try:
                curve = _curve_at(place, files, reference, settings, notes)
            except InputError as error:
                failed = place | marks | {"problems": {"station": as_message(error)}}
                rows.append(Measured(failed, reference.measured.event))
                continue
            row, gal = estimate_point(reference, place | marks, curve, source, printed)
            rows.append(row)
            if waveforms is not None:
                waveforms.mkdir(parents=True, exist_ok=True)
                write_waveform_csv(gal, reference.rate, waveforms / f"{file_stem(number, place['id'])}.csv")
            progress(number, len(points))
    notes.append(say("transfer_unverified"))
    write_and_announce(rows, output, notes)
    if not any("pgv" in row.station for row in rows[1:]):
        raise InputError(Problem(str(survey), "none of its points could be estimated"))


def _reference(
    files: list[Path],
    microtremor: list[Path],
    event: list[Path],
    unit: str | None,
    settings: "Settings",
    notes: list[Message],
) -> tuple["Reference", "Source"]:
    from yuremap.formats.files.reading import Reading, split_options
    from yuremap.formats.request.assemble import read_request
    from yuremap.formats.waveforms.files import read_waveform
    from yuremap.model.source import resolve_source
    from yuremap.waveforms.hv import HvSettings, hv_curve
    from yuremap.waveforms.measure import acceleration, measure
    from yuremap.waveforms.transfer import Reference

    options = {"record_unit": unit}
    record = read_waveform(files, split_options(options)[0], settings, notes)
    name, row = record.sensor.id, measure(record)
    if problems := row.station["problems"]:
        raise InputError(Problem(name, f"cannot be the reference: {'; '.join(map(str, problems.values()))}"))
    # As for a map: it settles the event, and finds a missing position in the register.
    request = read_request([*event, *files], options, settings)
    placed = next((each for each in request.stations if each.id == name), None)
    if placed is None or placed.lat is None or placed.lon is None:
        raise InputError(Problem(name, "has no position; add it with `yuremap register import`"))
    notes += [note for note in request.notes if note not in row.warnings]
    curve = hv_curve(read_waveform(microtremor, Reading(), settings, notes), HvSettings())
    notes += [say("reference_microtremor_note", station=name, note=note) for note in curve.notes]
    row = replace(row, station=row.station | {"lat": placed.lat, "lon": placed.lon})
    return Reference(row, acceleration(record), record.rate, curve), resolve_source(request.event, notes)


def _curve_at(
    place: dict[str, Any],
    files: list[Path],
    reference: "Reference",
    settings: "Settings",
    notes: list[Message],
) -> "HvCurve":
    from yuremap.formats.files.reading import Reading
    from yuremap.formats.waveforms.files import read_waveform
    from yuremap.model.frame import Frame
    from yuremap.model.request import parse
    from yuremap.model.station import Site
    from yuremap.waveforms.hv import HvSettings, hv_curve

    if problems := place.get("problems"):
        raise InputError(*(Problem(field, str(reason)) for field, reason in problems.items()))
    site, origin = parse(Site, place), reference.measured.station
    if not files:
        raise InputError(Problem("file", "is empty; name the point's recording"))
    curve = hv_curve(read_waveform(files, Reading(), settings, notes), HvSettings())
    if (km := float(Frame(origin["lon"], origin["lat"]).distance(site.lon, site.lat))) > _FAR_KM:
        doubt = say("far_from_reference", km=km)
        return replace(curve, notes=(*curve.notes, doubt))
    return curve
