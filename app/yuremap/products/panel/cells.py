"""Cells in flat colours. `imshow` would colour and resample them in floats, which takes ten times as long."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from yuremap.model.arrays import Integers
from yuremap.model.request import Bounds


def draw_cells(axes: Axes, steps: Integers, colours: Sequence[str], bounds: Bounds, zorder: float) -> None:
    """`steps` run from north to south, and index the `colours`. A pixel takes the cell under its centre."""
    axes.add_artist(_Cells(axes, steps, colours, bounds)).set_zorder(zorder)


class _Cells(Artist):
    def __init__(self, axes: Axes, steps: Integers, colours: Sequence[str], bounds: Bounds) -> None:
        super().__init__()
        self._panel, self._steps, self._bounds = axes, steps, bounds
        self._palette = np.rint(255 * to_rgba_array(list(colours))).astype(np.uint8).view(np.uint32).ravel()

    def draw(self, renderer: Any) -> None:
        # A PDF is laid out in points, and has this many pixels to each.
        scale = renderer.get_image_magnification()
        corners = self._panel.transData.transform(np.reshape(self._bounds, (2, 2))) * scale
        pixels = np.rint(corners.clip(*self._panel.bbox.get_points() * scale))
        columns, rows = (
            ((np.arange(*pixels[:, axis]) + 0.5 - low) / (high - low) * count).astype(int).clip(0, count - 1)
            for axis, (low, high), count in zip((0, 1), corners.T, self._steps.shape[::-1], strict=True)
        )
        if not (rows.size and columns.size):
            return
        image = self._palette.take(self._steps[::-1].take(rows, axis=0).take(columns, axis=1))
        context = renderer.new_gc()
        renderer.draw_image(context, *pixels[0] / scale, image.view(np.uint8).reshape(*image.shape, 4))
        context.restore()
