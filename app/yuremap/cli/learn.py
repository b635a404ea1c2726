"""`yuremap learn`."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from yuremap.cli import options as flags
from yuremap.messages import Message
from yuremap.model.errors import InputError, Problem

if TYPE_CHECKING:
    from yuremap.model.request import Request
    from yuremap.model.terms import TermSet
    from yuremap.settings import Settings


def learn_command(
    name: Annotated[str, typer.Option(help="The set's name. Each run adds a version.")],
    events: Annotated[
        Path | None, typer.Argument(help="A table: event, lat, lon, depth_km, mj or mw. Or JMA's iYYYY.dat.")
    ] = None,
    observations: Annotated[
        Path | None, typer.Argument(help="A station table with a column `event`. Or JMA's code_p.dat.")
    ] = None,
    years: Annotated[
        list[Path] | None, typer.Argument(help="More of JMA's files, which may be zipped or in folders.")
    ] = None,
    stored: Annotated[bool, typer.Option("--stored", help="Learn from the service's stored events.")] = False,
    exclude: Annotated[list[str] | None, typer.Option(help="Leave out an event id, or a year.")] = None,
    reference: Annotated[
        str | None, typer.Option(help="The id of the regression's reference station.")
    ] = None,
    more: Annotated[str | None, typer.Option("--options", help="Reading options, as a JSON object.")] = None,
    grids_dir: flags.GridsDir = None,
) -> None:
    """Learn station terms and a regional equation from past earthquakes."""
    from yuremap.formats.agencies.jma_yearly import holds_yearly_files, read_yearly_files
    from yuremap.formats.files.reading import split_options
    from yuremap.formats.request.past_events import read_past_events
    from yuremap.grids.folder import open_grids
    from yuremap.settings import load_settings
    from yuremap.shaking.learning.learn import learn
    from yuremap.term_sets import TermSets, check_name

    check_name(name)
    settings, warnings = load_settings(grids_dir), list[Message]()
    reading, others = split_options(flags.request_options(more))
    if others:
        raise InputError(Problem("--options", "takes only options for reading files", ", ".join(others)))
    files = [path for path in (events, observations, *(years or ())) if path is not None]
    if stored and not files:
        requests = _stored_events(settings, exclude or [])
    elif not stored and files and holds_yearly_files(files):
        requests = read_yearly_files(files, exclude or [], settings.max_bytes, warnings)
    elif not stored and files and len(files) == 2:
        requests = read_past_events(files[0], files[1], exclude or [], reading, settings, warnings)
    else:
        raise InputError(
            Problem(
                "learn", "give either EVENTS and OBSERVATIONS, or --stored, or JMA's iYYYY.dat and code_p.dat"
            )
        )
    with open_grids(settings.grids_dir, None, warnings) as grids:
        terms, fits = learn(requests, grids, reference, warnings)
    terms, path = TermSets(settings.data_dir).save(terms, name)
    flags.warn(warnings)
    _announce(terms, path)
    if fits:
        from yuremap.products.regression_plot import write_regression_plot

        write_regression_plot(terms, fits, path.with_suffix(".png"))
        typer.echo(str(path.with_suffix(".png")))


def _stored_events(settings: "Settings", excluded: list[str]) -> Iterable["Request"]:
    from yuremap.service.events.archive import finished_requests

    def labels(request: "Request") -> set[str | None]:
        return {request.event.id, str(request.event.time.year) if request.event.time else None}

    return (request for request in finished_requests(settings) if not labels(request) & set(excluded))


def _announce(terms: "TermSet", path: Path) -> None:
    typer.echo(f"{path} ({terms.label}: {len(terms.events):,} events, {len(terms.stations):,} stations)")
    for measure, learned in terms.measures.items():
        line = f"{measure}: {len(learned.record_events):,} records"
        if fit := learned.regression:
            line += (
                f"; a {fit.a:.3f}, b {fit.b:.3f}, c1 {fit.c1:.5f}, k {fit.k:.5f}, sigma {fit.sigma:.3f}, "
                f"at station {terms.stations[fit.reference].id}"
            )
        typer.echo(line)
