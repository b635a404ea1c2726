"""`yuremap grid`."""

import typer

commands = typer.Typer(no_args_is_help=True, help="Build, import and list site grids.")
