"""An H/V curve as a picture and as a table."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from yuremap.waveforms.hv import HvCurve, HvSettings


def write_hv_plot(curve: HvCurve, settings: HvSettings, path: Path) -> None:
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    shortest, longest = settings.periods
    axes.axvspan(1 / longest, 1 / shortest, color="#f3f3f3", label="Searched for the peak")
    low, high = curve.ratio / curve.spread, curve.ratio * curve.spread
    axes.fill_between(curve.hertz, low, high, color="#bbccee", label="One standard deviation")
    axes.plot(curve.hertz, curve.ratio, color="#224488", label=f"Mean of {curve.windows} windows")
    peak = f"Peak: {curve.peak_ratio:.2f} at {curve.peak_hz:.3f} Hz ({1 / curve.peak_hz:.2f} s)"
    axes.plot(curve.peak_hz, curve.peak_ratio, "o", color="#cc3311", label=peak)
    axes.set(xscale="log", xlabel="Frequency (Hz)", ylabel="H/V", ylim=(0, None))
    ticks = [0.2, 0.5, 1, 2, 5, 10, 20]
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.set_xlim(curve.hertz[0], curve.hertz[-1])
    method = f"{settings.smoothing.title()} {settings.bandwidth:g}, {settings.horizontal} mean"
    axes.set_title(f"{curve.id}: {settings.window_s:g} s windows, {method}", parse_math=False)
    axes.legend()
    figure.savefig(path, format="png", dpi=110)


def write_hv_csv(curve: HvCurve, path: Path) -> None:
    table = np.column_stack(
        [curve.hertz, curve.ratio, curve.ratio / curve.spread, curve.ratio * curve.spread]
    )
    np.savetxt(path, table, fmt="%.6g", delimiter=",", header="frequency (Hz),hv,low,high", comments="")
