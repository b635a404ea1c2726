"""The arguments and flags that several commands share."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from yuremap.messages import Message, warning_fields
from yuremap.model.errors import InputError, Problem

Inputs = Annotated[
    list[Path],
    typer.Argument(metavar="INPUT...", help="A request body; event, fault and station files; or folders."),
]
GridsDir = Annotated[Path | None, typer.Option(help="The folder of site grids. [env: YUREMAP_GRIDS_DIR]")]
Measures = Annotated[str | None, typer.Option(help="Comma-separated: pgv, pga, intensity, mmi, sa1.0, ...")]
Method = Annotated[str | None, typer.Option(help="adaptive (the default) or sawada2008.")]
Gmpe = Annotated[str | None, typer.Option(help="The attenuation equation. By default, auto.")]
StationTerms = Annotated[str | None, typer.Option(help="A learned set: NAME, NAME@VERSION or none.")]
Grid = Annotated[str | None, typer.Option(help="Use this site grid alone.")]
DefaultAvs30 = Annotated[float | None, typer.Option(help="AVS30 in m/s beyond every grid of yours.")]
FeltReports = Annotated[bool | None, typer.Option("--felt-reports", help="Use felt reports as estimates.")]
ReportedFrom = Annotated[str | None, typer.Option(help="The class below which stations were left out.")]
Earthquake = Annotated[str | None, typer.Option(help="The id of the earthquake to map, among several.")]
Timezone = Annotated[str | None, typer.Option(help="For a time that has none: JST, +09:00, Asia/Tokyo.")]
Encoding = Annotated[str | None, typer.Option(help="Of files that are not Unicode, such as cp1251.")]
Sheet = Annotated[str | None, typer.Option(help="The workbook's sheet that holds the stations.")]
MoreOptions = Annotated[str | None, typer.Option("--options", help="Any request options, as a JSON object.")]


def request_options(more: str | None, **flags: Any) -> dict[str, Any]:
    """The request's options from `--options` and the flags, which outrank it."""
    try:
        options = json.loads(more or "{}")
    except ValueError:
        options = None
    if not isinstance(options, dict):
        raise InputError(Problem("--options", 'must be a JSON object, such as {"resolution_m": 50}', more))
    for name in ("measures", "bbox"):
        if flags.get(name) is not None:
            flags[name] = flags[name].replace(",", " ").split()
    return options | {name: value for name, value in flags.items() if value is not None}


def check_outputs(inputs: list[Path], *outputs: Path | None) -> None:
    taken = {path.resolve() for path in inputs}
    for path in filter(None, outputs):
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(Problem(str(path), "must be a file name in a folder that exists"))
        if path.resolve() in taken:
            raise InputError(Problem(str(path), "would overwrite an input or another output"))
        taken.add(path.resolve())


def tell(text: str) -> None:
    typer.echo(text, err=True)


def warn(warnings: Iterable[Message]) -> None:
    """Each once, and the gravest first."""
    for warning in warning_fields(warnings)["warning_details"]:
        mark = "[critical] " if warning["level"] == "critical" else ""
        typer.echo(f"warning: {mark}{warning['en']}", err=True)
