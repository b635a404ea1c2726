"""The `yuremap` command. Each command imports its heavy modules when it runs, so `--help` stays quick."""

import os
import sys
from typing import Annotated

import typer

from yuremap import __version__
from yuremap.cli import alert, demo, doctor, grid, learn, maps, register, serve, setup, validate, waveforms
from yuremap.model.errors import InputError, YuremapError

app = typer.Typer(
    no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
)
app.command("map")(maps.map_command)
app.command("validate")(validate.validate_command)
app.command("learn")(learn.learn_command)
app.add_typer(waveforms.commands)
app.add_typer(serve.commands)
app.command("demo")(demo.demo_command)
app.add_typer(setup.commands, name="setup")
app.command("doctor")(doctor.doctor_command)
app.add_typer(alert.commands, name="alert")
app.add_typer(grid.commands, name="grid")
app.add_typer(register.commands, name="register")


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"yuremap {__version__}")
        raise typer.Exit


@app.callback()
def _describe(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Maps of earthquake shaking, from an event and its station records."""


def main() -> None:
    # Tiles run on threads of their own, and a threaded BLAS under them only spins.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app()
    except (YuremapError, OSError) as error:
        for problem in error.problems if isinstance(error, InputError) else [error]:
            typer.echo(f"error: {problem}", err=True)
        sys.exit(2 if isinstance(error, InputError) else 1)
