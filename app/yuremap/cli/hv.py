"""`yuremap hv`."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from yuremap.cli import options as flags
from yuremap.messages import Message, say
from yuremap.model.errors import InputError, Problem


class Smoothing(StrEnum):
    PARZEN = "parzen"
    KONNO_OHMACHI = "konno-ohmachi"


class Horizontal(StrEnum):
    GEOMETRIC = "geometric"
    QUADRATIC = "quadratic"


def hv_command(
    recording: Annotated[list[Path], typer.Argument(metavar="RECORDING...", help="One point's files.")],
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write the curve as CSV.")] = None,
    png: Annotated[Path | None, typer.Option("--png", help="Draw the curve to this PNG file.")] = None,
    window: Annotated[float, typer.Option(help="The length of a window, in seconds.")] = 40.96,
    smoothing: Annotated[Smoothing, typer.Option(help="The smoothing window.")] = Smoothing.PARZEN,
    bandwidth: Annotated[
        float | None, typer.Option(help="Parzen's in Hz (0.8), or Konno-Ohmachi's b (40).")
    ] = None,
    horizontal: Annotated[Horizontal, typer.Option(help="The mean of NS and EW.")] = Horizontal.GEOMETRIC,
    min_period: Annotated[float, typer.Option(help="Seek the peak from this period, in seconds.")] = 0.1,
    max_period: Annotated[float, typer.Option(help="Seek the peak up to this period.")] = 2.0,
) -> None:
    """Find the H/V ratio of a microtremor recording, and print its peak as JSON."""
    from yuremap.formats.files.reading import Reading
    from yuremap.formats.waveforms.files import read_waveform
    from yuremap.products.hv_plot import write_hv_csv, write_hv_plot
    from yuremap.settings import load_settings
    from yuremap.waveforms.hv import HvSettings, hv_curve

    flags.check_outputs(recording, output, png)
    if output is not None and output.suffix.lower() == ".png":
        raise InputError(Problem("--output", "writes the curve as CSV; use --png for the plot", str(output)))
    usual, *widths = (0.8, 0.01, 10) if smoothing is Smoothing.PARZEN else (40.0, 5, 500)
    bandwidth = usual if bandwidth is None else bandwidth
    for flag, value, low, high in (
        ("--window", window, 2, 3600),
        ("--bandwidth", bandwidth, *widths),
        ("--min-period", min_period, 0.01, 100),
        ("--max-period", max_period, min_period, 100),
    ):
        if not low <= value <= high:
            raise InputError(Problem(flag, f"must be between {low:g} and {high:g}", f"{value:g}"))
    settings = HvSettings(window, smoothing.value, bandwidth, horizontal.value, (min_period, max_period))
    notes: list[Message] = []
    curve = hv_curve(read_waveform(recording, Reading(), load_settings(), notes), settings)
    flags.warn([*notes, *(say("record_note", station=curve.id, note=note) for note in curve.notes)])
    if output is not None:
        write_hv_csv(curve, output)
    if png is not None:
        write_hv_plot(curve, settings, png)
    peak = {"peak_hz": curve.peak_hz, "peak_period_s": 1 / curve.peak_hz, "peak_ratio": curve.peak_ratio}
    rounded = {name: round(value, 3) for name, value in peak.items()}
    typer.echo(json.dumps({"id": curve.id, **rounded, "windows": curve.windows}, ensure_ascii=False))
