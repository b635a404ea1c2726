"""The commands that start from waveforms."""

import typer

from yuremap.cli import asperities, hv, measure, simulate, transfer

commands = typer.Typer()
commands.command("measure")(measure.measure_command)
commands.command("hv")(hv.hv_command)
commands.command("transfer")(transfer.transfer_command)
commands.command("asperities")(asperities.asperities_command)
commands.command("simulate")(simulate.simulate_command)
commands.command("soil")(simulate.soil_command)
