"""The commands that start from waveforms."""

import typer

commands = typer.Typer()
