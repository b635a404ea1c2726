"""The residuals of the two-stage regression."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from yuremap.model.measures import MEASURES
from yuremap.model.terms import TermSet
from yuremap.products.validation_plot import draw_residuals
from yuremap.shaking.learning.regression import RegressionFit


def write_regression_plot(terms: TermSet, fits: Mapping[str, RegressionFit], path: Path) -> None:
    """A row for each measure: records by distance, events by magnitude, and stations by AVS30."""
    figure = Figure(figsize=(13, 3.5 * len(fits)), layout="constrained")
    avs30 = np.array([station.avs30 for station in terms.stations])
    for (name, fit), row in zip(fits.items(), figure.subplots(len(fits), 3, squeeze=False), strict=True):
        result, label = fit.regression, MEASURES[name].label
        site_terms = np.array(result.site_terms, dtype=float)
        linked = np.isfinite(site_terms)
        event_residuals = fit.event_terms - result.a * fit.event_magnitudes - result.b
        draw_residuals(row[0], fit.distance, fit.residuals, "Distance (km)")
        draw_residuals(row[1], fit.event_magnitudes, event_residuals, "Mj", scale="linear")
        draw_residuals(row[2], avs30[linked], site_terms[linked], "AVS30 (m/s)")
        titles = (
            "records, less event and station",
            "events, less a Mj + b",
            "stations, against the reference",
        )
        for axes, title in zip(row, titles, strict=True):
            axes.set_title(f"{label}: {title}", fontsize=10)
        row[0].set_ylabel("log10 amplitude")
    figure.suptitle("SYNTHETIC - " * terms.synthetic + "Residuals of the two-stage regression")
    figure.savefig(path, format="png", dpi=110)
