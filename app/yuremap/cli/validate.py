"""`yuremap validate`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from yuremap.cli import options as flags
from yuremap.messages import warning_fields

_COLUMNS = {
    "measure": "measure",
    "scheme": "scheme",
    "stations": "stations",
    "rejected": "rejected",
    "rmse": "RMSE",
    "bias": "bias",
    "coverage_90": "in 90 %",
    "strongest_tenth_rmse": "top RMSE",
    "strongest_tenth_bias": "top bias",
}


def validate_command(
    inputs: flags.Inputs,
    png: Annotated[Path | None, typer.Option("--png", help="Plot errors against distance and AVS30.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON in place of the table.")] = False,
    measures: flags.Measures = None,
    method: flags.Method = None,
    gmpe: flags.Gmpe = None,
    station_terms: flags.StationTerms = None,
    grid: flags.Grid = None,
    default_avs30: flags.DefaultAvs30 = None,
    reported_from: flags.ReportedFrom = None,
    more: flags.MoreOptions = None,
    grids_dir: flags.GridsDir = None,
) -> None:
    """Score the method on an event's own stations, hidden in turn."""
    from yuremap import workflow
    from yuremap.formats.request.assemble import read_request
    from yuremap.settings import load_settings

    flags.check_outputs(inputs, png)
    settings = load_settings(grids_dir)
    options = flags.request_options(
        more,
        measures=measures,
        method=method,
        gmpe=gmpe,
        station_terms=station_terms,
        grid=grid,
        default_avs30=default_avs30,
        reported_from=reported_from,
    )
    trials, warnings = workflow.validate(read_request(inputs, options, settings), settings)
    scores = [trial.scores() for trial in trials]
    flags.warn(warnings)
    if as_json:
        typer.echo(json.dumps({"scores": scores, **warning_fields(warnings)}, ensure_ascii=False, indent=1))
    else:
        rows = [
            [f"{v:.3f}" if isinstance(v := row[key], float) else str(v) for key in _COLUMNS] for row in scores
        ]
        for measure, scheme, *figures in [list(_COLUMNS.values()), *rows]:
            typer.echo(f"{measure:10}{scheme:14}" + "".join(f"{figure:>10}" for figure in figures))
        typer.echo(
            "Errors are estimate less record, in log10 or intensity units. Top is the strongest tenth."
        )
    if png is not None:
        from yuremap.products.validation_plot import write_validation_plot

        write_validation_plot(trials, png)
