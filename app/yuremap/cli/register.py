"""`yuremap register`."""

from pathlib import Path
from typing import Annotated

import typer

from yuremap.cli import options as flags
from yuremap.messages import Message
from yuremap.model.errors import InputError, Problem

commands = typer.Typer(
    no_args_is_help=True, help="The station register, which places stations by id or name."
)


@commands.command("import")
def import_command(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="JMA's list, or a table of id, name, lat, lon and avs30."),
    ],
    replace: Annotated[bool, typer.Option("--replace", help="Drop the stations that it holds now.")] = False,
    more: Annotated[
        str | None, typer.Option("--options", help="encoding, sheet, input_crs or columns, as JSON.")
    ] = None,
) -> None:
    """Add stations to the register in YUREMAP_DATA_DIR, or update them."""
    from yuremap.formats.files.reading import split_options
    from yuremap.formats.stations.register import register_path
    from yuremap.formats.stations.register_import import import_lists
    from yuremap.settings import load_settings
    from yuremap.setup.stations import name_municipalities

    reading, unknown = split_options(flags.request_options(more))
    if unknown:
        raise InputError(Problem("--options", "takes only the options for reading here", more))
    settings, notes = load_settings(), list[Message]()
    count, total = import_lists(files, reading, settings, notes, replace=replace)
    name_municipalities(settings)
    flags.warn(notes)
    typer.echo(f"{register_path(settings)} (stations: {count:,} imported, {total:,} in all)")


@commands.command("show")
def show_command(
    station: Annotated[str | None, typer.Argument(help="A name or a code, or part of one.")] = None,
) -> None:
    """Count the register's stations, or show what a name or a code matches."""
    from yuremap.formats.stations.register import load_register, register_path
    from yuremap.settings import load_settings

    settings = load_settings()
    register = load_register(settings)
    if station is None:
        with_avs30 = sum(entry.avs30 is not None for entry in register.entries)
        typer.echo(
            f"{register_path(settings)} (stations: {len(register.entries):,}, {with_avs30:,} with AVS30)"
        )
        return
    if not (found := register.find_past(station) or register.find(station, station)):
        if not (found := register.containing(station)):
            raise InputError(Problem(station, "is not in the register"))
        flags.tell("No station has just that name or code. These contain it:")
    for entry in found:
        typer.echo(entry.model_dump_json(exclude_defaults=True))
