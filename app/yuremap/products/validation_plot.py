"""Cross-validation errors against distance and AVS30."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from yuremap.model.arrays import Floats
from yuremap.model.measures import MEASURES
from yuremap.shaking.validation import Trial


def write_validation_plot(trials: Sequence[Trial], path: Path) -> None:
    """A row for each measure's five-fold trial."""
    shown = [trial for trial in trials if trial.scheme == "five-fold"]
    figure = Figure(figsize=(10, 3.3 * len(shown)), layout="constrained")
    for trial, row in zip(shown, figure.subplots(len(shown), 2, sharey="row", squeeze=False), strict=True):
        measure, places = MEASURES[trial.measure], trial.places[trial.trusted]
        draw_residuals(row[0], places.distance, trial.errors[trial.trusted], "Distance to the fault (km)")
        draw_residuals(row[1], places.avs30, trial.errors[trial.trusted], "AVS30 (m/s)")
        row[0].set_ylabel(f"{measure.label}: estimate - record" + " (log10)" * measure.logarithmic)
    figure.suptitle("Five-fold errors, with the mean and standard deviation of each eighth of the stations")
    figure.savefig(path, format="png", dpi=110)


def draw_residuals(axes: Axes, against: Floats, residuals: Floats, label: str, scale: str = "log") -> None:
    against = np.maximum(against, 0.1)
    axes.axhline(0, color="black", linewidth=0.7)
    axes.plot(
        against, residuals, ".", color="#4477aa", markersize=4, alpha=min(0.5, 30 / len(against) ** 0.5)
    )
    groups = np.array_split(np.argsort(against), min(8, len(against)))
    middles = [np.median(against[group]) for group in groups]
    means, spreads = ([summarise(residuals[group]) for group in groups] for summarise in (np.mean, np.std))
    axes.errorbar(middles, means, spreads, fmt="o", color="#cc3311", capsize=3)
    axes.set_xscale(scale)
    if scale == "log":
        ticks = [digit * 10.0**power for power in range(-1, 4) for digit in (1, 2, 5)]
        ticks = [tick for tick in ticks if against.min() / 2 <= tick <= against.max() * 1.3]
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.minorticks_off()
    axes.set_xlabel(label)
