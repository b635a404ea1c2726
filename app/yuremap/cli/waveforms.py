"""The commands that start from waveforms."""

import typer

from yuremap.cli import hv, measure, transfer

commands = typer.Typer()
commands.command("measure")(measure.measure_command)
commands.command("hv")(hv.hv_command)
commands.command("transfer")(transfer.transfer_command)
