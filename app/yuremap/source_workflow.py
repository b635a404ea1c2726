"""Asperities, simulation and soil response, as the command line and the library both call them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from yuremap import workflow
from yuremap.formats.files.reading import Reading, split_options
from yuremap.formats.ground.soil_columns import Rows, read_columns, read_curves
from yuremap.formats.request.assemble import read_request_and_records
from yuremap.formats.request.inputs import Input
from yuremap.formats.request.shares import read_shares
from yuremap.formats.values.times import parse_time, parse_zone
from yuremap.formats.waveforms.files import read_waveform
from yuremap.messages import Message, first_few, say, stored_warnings, warning_fields
from yuremap.model.arrays import Floats
from yuremap.model.errors import InputError, Problem
from yuremap.model.record import HORIZONTALS, RATES_HZ, Record
from yuremap.model.request import Request
from yuremap.model.source import event_marks, resolve_source
from yuremap.model.station import Site
from yuremap.model.text import listing, quoted
from yuremap.products.synthetic_records import check_folder, write_simulation
from yuremap.settings import Settings
from yuremap.shaking.mapping import Progress
from yuremap.shaking.report import Json
from yuremap.source.asperities import find_asperities
from yuremap.source.report import asperities_report, response_report, simulation_report
from yuremap.source.simulation import Simulator, columns_under, named_sites, radiation_of
from yuremap.source.soil import Passage, respond
from yuremap.waveforms.measure import acceleration
from yuremap.waveforms.quality import inspect


def asperities(
    inputs: Iterable[Input],
    options: Mapping[str, Any],
    settings: Settings,
    *,
    origin_time: str | datetime | None = None,
    end_s: float | None = None,
    geojson: Path | None = None,
    png: Path | None = None,
    progress: Progress | None = None,
) -> Json:
    time = None if origin_time is None else _exact_time(origin_time, split_options(options)[0])
    request, records = read_request_and_records(inputs, options, settings)
    request = request.model_copy(update={"notes": (*request.notes, *event_marks(request.event))})
    found = find_asperities(request, records, time, end_s, progress)
    report = asperities_report(found)
    if geojson is not None or png is not None:
        # Matplotlib is slow to load.
        from yuremap.products.asperities import write_figure, write_geojson

        if geojson is not None:
            write_geojson(report, geojson)
        if png is not None:
            write_figure(found, report, png)
    return report


def _exact_time(given: str | datetime, reading: Reading) -> datetime:
    try:
        time = parse_time(given)
    except ValueError as error:
        raise InputError(Problem("origin time", str(error), quoted(given))) from None
    if isinstance(given, str) and not time.second and not re.search(r"(?<![-+\d])\d\d?:\d\d:00|秒", given):
        raise InputError(Problem("origin time", "needs its seconds", quoted(given)))
    return time.replace(tzinfo=parse_zone(reading.timezone)) if reading.timezone and not time.tzinfo else time


@dataclass(frozen=True)
class Simulation:
    """What to simulate, beyond the request's event and sites."""

    seed: int = 0
    asperities: Path | Mapping[str, Any] | None = None
    rupture_velocity: float | None = None
    profiles: Sequence[Rows] = ()
    curves: Rows | None = None
    scale_to_map: bool = False


def simulate(
    request: Request,
    wanted: Simulation,
    settings: Settings,
    folder: Path | None = None,
    form: str = "csv",
    progress: Progress | None = None,
) -> tuple[Json, list[Record]]:
    """The report, and a record for each of its motions. With a folder, they are also written."""
    if folder is not None:
        check_folder(folder, form)
    if wanted.curves is not None and not wanted.profiles:
        raise InputError(Problem("curves", "need a profile, whose layers they describe"))
    sites = named_sites(request.sites)
    warnings = [say("motions_are_synthetic"), *request.notes, *event_marks(request.event)]
    source = resolve_source(request.event, warnings)
    shares = None if wanted.asperities is None else read_shares(wanted.asperities, settings, warnings)
    radiation = radiation_of(source, shares, wanted.rupture_velocity, warnings)
    columns = columns_under(sites, read_columns(wanted.profiles, settings, warnings), warnings)
    curves = read_curves(wanted.curves, settings, warnings)
    simulator = Simulator(request.event, source, radiation, wanted.seed, curves)
    targets = _map_pgv(request, sites, settings, warnings) if wanted.scale_to_map else [None] * len(sites)
    motions = simulator.run(sites, columns, targets, warnings, progress)
    if bare := [motion.site.id for motion in motions if motion.level == "scaled_to_surface"]:
        warnings.append(say("scaled_without_profile", sites=first_few(bare)))
    report, records = simulation_report(simulator, motions, warnings), [motion.record for motion in motions]
    if folder is not None:
        write_simulation(records, report, folder, form)
    return report, records


def _map_pgv(
    request: Request, sites: Sequence[Site], settings: Settings, warnings: list[Message]
) -> list[float | None]:
    options = request.options.model_copy(
        update={"measures": tuple(dict.fromkeys((*request.options.measures, "pgv")))}
    )
    estimates = workflow.estimate(request.model_copy(update={"options": options}), settings)
    warnings += stored_warnings(estimates)
    values = [row["pgv"] for row in estimates["sites"]]
    if unknown := [site.id for site, value in zip(sites, values, strict=True) if value is None]:
        warnings.append(say("sites_not_scaled", sites=first_few(unknown)))
    return values


def soil_response(
    gal: Floats, rate: float, profile: Rows, passage: Passage, curves: Rows | None, settings: Settings
) -> tuple[Json, Floats]:
    """The report, and the rows of `gal` at the passage's end."""
    if gal.ndim != 2 or gal.shape[1] < 2 or not 1 <= len(gal) <= 3 or not np.isfinite(gal).all():
        raise InputError(Problem("acceleration", "must be one to three rows of samples, with no gaps"))
    if not RATES_HZ[0] <= rate <= RATES_HZ[1]:
        raise InputError(Problem("rate_hz", "must be from {:g} to {:g}".format(*RATES_HZ), f"{rate:g}"))
    warnings: list[Message] = []
    column, *others = columns = read_columns([profile], settings, warnings)
    if others:
        names = listing([each.id or each.source for each in columns])
        raise InputError(Problem("profile", f"holds {len(columns)} profiles ({names}); give one"))
    if "borehole" in (passage.start, passage.end) and passage.depth_m is None:
        warnings.append(say("borehole_depth_assumed", depth=column.depth_m))
    response = respond(gal, rate, column, passage, read_curves(curves, settings, warnings))
    about = {"from": passage.start, "to": passage.end, "rock_vs": column.layers[-1].vs}
    return about | response_report(response) | warning_fields([*warnings, *response.warnings]), response.gal


def carry_record(
    paths: Sequence[Path],
    reading: Reading,
    profile: Rows,
    passage: Passage,
    curves: Rows | None,
    settings: Settings,
) -> tuple[Json, Record]:
    """The files' one record at the passage's end. Only its horizontals are carried."""
    notes: list[Message] = []
    record = read_waveform(paths, reading, settings, notes, boreholes=passage.start == "borehole")
    sensor, doubts = record.sensor, list[Message]()
    directions = [name for name in HORIZONTALS if name in record.components] or list(HORIZONTALS)
    faults = (inspect(record, name, doubts) for name in directions)
    if reason := record.problem or record.uncalibrated or next(filter(None, faults), None):
        raise InputError(Problem(sensor.id, str(reason)))
    notes += [say("record_note", station=sensor.id, note=doubt) for doubt in doubts]
    if passage.start == "borehole" and not sensor.borehole and not sensor.synthetic:
        notes.append(say("record_taken_as_borehole", station=sensor.id))
    report, gal = soil_response(
        acceleration(record, directions), record.rate, profile, passage, curves, settings
    )
    computed = replace(sensor, borehole=False, synthetic=True)
    carried = Record(computed, record.rate, dict(zip(directions, gal, strict=True)), start=record.start)
    return {"id": sensor.id} | report | warning_fields([*notes, *stored_warnings(report)]), carried
