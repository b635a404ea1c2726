"""`yuremap register`."""

import typer

commands = typer.Typer(
    no_args_is_help=True, help="The station register, which places stations by id or name."
)
