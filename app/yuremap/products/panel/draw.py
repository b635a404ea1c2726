"""A panel as a whole: the land, the shaking, the marks, the names and the legend."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator

from yuremap.model.measures import MEASURES
from yuremap.model.request import Bounds
from yuremap.products.colours import scale_of
from yuremap.products.panel.bearings import draw_land, draw_scale, draw_towns
from yuremap.products.panel.content import Content
from yuremap.products.panel.lettering import lettering
from yuremap.products.panel.marks import draw_notices, draw_source, draw_stations

# Of the map's size, on each side.
_MARGIN = 0.02


def shape_of(bounds: Bounds) -> float:
    """The box's height over its width, on the ground."""
    west, south, east, north = bounds
    return (north - south) / (east - west) / math.cos(math.radians((south + north) / 2))


def draw_panel(axes: Axes, content: Content, measure: str, language: str = "ja") -> None:
    """Fills the axes, with land and sea where the map does not reach.

    The axes must have their final size, which places the labels. Towns in Japan are named in `language`.
    """
    view = _view(content.bounds, axes.bbox.height / axes.bbox.width)
    draw_land(axes, view)
    west, south, east, north = content.bounds
    steps, colouring = (
        np.ma.masked_equal(scale_of(measure).steps.of(content.bands[measure]), 0),
        _colouring(measure),
    )
    placing = {"extent": (west, east, south, north), "aspect": "auto", "interpolation": "nearest"}
    axes.imshow(steps, cmap=colouring.cmap, norm=colouring.norm, zorder=1, **placing)  # type: ignore[arg-type]
    axes.add_patch(Rectangle((west, south), east - west, north - south, fill=False, ec="#66727d", lw=0.4))
    _frame(axes, view)
    axes.set_title(_title(measure, content.is_abroad), **lettering())
    marks = [*draw_stations(axes, content), draw_source(axes, content)]
    covers = [*draw_notices(axes, content), *draw_scale(axes, view)]
    draw_towns(axes, view, content.event, language, marks, covers)


def draw_legend(axes: Axes, measure: str) -> None:
    """An upright bar of the measure's colours."""
    labels = scale_of(measure).steps.labels
    bar = axes.figure.colorbar(_colouring(measure), cax=axes)
    bar.set_ticks(range(1, len(labels) + 1), labels=labels, fontsize=9, **lettering())
    bar.minorticks_off()


def _colouring(measure: str) -> ScalarMappable:
    colours = scale_of(measure).steps.colours
    return ScalarMappable(
        BoundaryNorm(np.arange(len(colours) + 1) + 0.5, len(colours)), ListedColormap(colours)
    )


def _title(measure: str, is_abroad: bool) -> str:
    scale = scale_of(measure)
    # A class could be taken for one that an agency has announced.
    title = f"{'推定' if MEASURES[measure].classes else ''}{MEASURES[measure].label_ja} {scale.title}"
    if is_abroad:
        title = f"Estimated {scale.title}" if MEASURES[measure].classes else scale.title
    return f"{title} ({scale.legend_unit})" if scale.legend_unit else title


def _view(bounds: Bounds, shape: float) -> Bounds:
    """The least box of this shape around the map."""
    (west, south, east, north), taller = bounds, shape / shape_of(bounds)
    across = (east - west) * ((1 + 2 * _MARGIN) * max(1, 1 / taller) - 1) / 2
    down = (north - south) * ((1 + 2 * _MARGIN) * max(1, taller) - 1) / 2
    return west - across, max(south - down, -90), east + across, min(north + down, 90)


def _frame(axes: Axes, view: Bounds) -> None:
    axes.set(xlim=view[::2], ylim=view[1::2], autoscale_on=False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda at, _: f"{round(at - 360 * (at > 180), 6):.9g}°"))
    axes.tick_params(labelsize=7, length=2, pad=2)
    axes.tick_params("y", labelrotation=90)
