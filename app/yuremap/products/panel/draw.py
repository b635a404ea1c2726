"""A panel as a whole: the land, the shaking, the marks, the names and the legend."""

import math
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator

from yuremap.model.measures import MEASURES
from yuremap.model.request import Bounds
from yuremap.products.colours import scale_of
from yuremap.products.panel.bearings import Land, draw_land, draw_scale, draw_towns
from yuremap.products.panel.cells import draw_cells
from yuremap.products.panel.content import Content
from yuremap.products.panel.lettering import lettering
from yuremap.products.panel.marks import draw_notices, draw_source, draw_stations
from yuremap.products.panel.monochrome import draw_classes, printed_colours

# Of the map's size, on each side.
_MARGIN = 0.02
# A closer view holds this many of the map's top classes, with this share more, and at least these degrees.
_STRONGEST, _SURROUNDINGS, _LEAST_VIEW = 4, 0.15, 0.8


def shape_of(bounds: Bounds) -> float:
    """The box's height over its width, on the ground."""
    west, south, east, north = bounds
    return (north - south) / (east - west) / math.cos(math.radians((south + north) / 2))


def around_the_strongest(content: Content, measure: str, shape: float) -> Content:
    """The part of the map, about this shape, that holds its top classes and its epicentre."""
    values, (west, south, east, north) = content.bands[measure], content.bounds
    steps = scale_of(measure).steps.of(values)
    rows, columns = np.nonzero(steps > max(int(steps.max()) - _STRONGEST, 0))
    if not len(rows):
        return content
    size = np.array(values.shape)
    cell = np.array([north - south, east - west]) / size
    epicentre = np.array([north - content.event.lat, (content.event.lon - west + 90) % 360 - 90]) / cell
    held = np.vstack([np.column_stack([rows, columns]) + 0.5, np.clip(epicentre, 0, size)])
    low, high = held.min(axis=0), held.max(axis=0)
    # Rows for each column, in a view of this shape.
    ratio = size[0] / size[1] * shape / shape_of(content.bounds)
    down = max(*((high - low + 1) * (1, ratio) * (1 + _SURROUNDINGS)), _LEAST_VIEW / cell[0])
    span = np.minimum(np.ceil([down, down / ratio]), size)
    first = np.clip(np.round((low + high - span) / 2), 0, size - span)
    (top, left), (bottom, right) = first.astype(int).tolist(), (first + span).astype(int).tolist()
    bounds = west + left * cell[1], north - bottom * cell[0], west + right * cell[1], north - top * cell[0]
    return replace(content, bands={measure: values[top:bottom, left:right]}, bounds=bounds)


def draw_panel(
    axes: Axes,
    content: Content,
    measure: str,
    language: str = "ja",
    *,
    for_print: bool = False,
    land: Land | None = None,
) -> Land:
    """Fills the axes, with land and sea where the map does not reach.

    The axes must have their final size, which places the labels. Towns in Japan are named in `language`.
    A panel `for_print` can be read without colour, and leaves its title to the page.
    It returns its land, which can be given for the next panel of this size and content.
    """
    view = _view(content.bounds, axes.bbox.height / axes.bbox.width, 0 if for_print else _MARGIN)
    classes = MEASURES[measure].classes if for_print else None
    draw_land(axes, land := land or Land.behind(axes, view))
    west, south, east, north = content.bounds
    steps = scale_of(measure).steps
    colours = printed_colours(classes) if classes else steps.colours
    draw_cells(axes, steps.of(content.bands[measure]), ("none", *colours), content.bounds, zorder=1)
    axes.add_patch(Rectangle((west, south), east - west, north - south, fill=False, ec="#66727d", lw=0.4))
    _frame(axes, view)
    marks = [*draw_stations(axes, content), draw_source(axes, content)]
    covers = [*draw_notices(axes, content), *draw_scale(axes, view)]
    if not for_print:
        axes.set_title(_title(measure, content.is_abroad), y=1, **lettering())
    elif classes:
        marks += draw_classes(axes, content, measure, classes, language, [*marks, *covers])
    draw_towns(axes, view, content.event, language, marks, covers)
    return land


def draw_legend(axes: Axes, measure: str) -> None:
    """An upright bar of the measure's colours."""
    steps = scale_of(measure).steps
    axes.set(xlim=(0, 1), ylim=(0, len(steps.labels)))
    axes.set_axis_off()
    for number, (label, colour) in enumerate(zip(steps.labels, steps.colours, strict=True)):
        axes.add_artist(Rectangle((0, number), 1, 1, fc=colour, lw=0))
        axes.text(1.35, number + 0.5, label, size=9, va="center", **lettering())
    axes.add_artist(Rectangle((0, 0), 1, len(steps.labels), fill=False, lw=0.8, clip_on=False))


def _title(measure: str, is_abroad: bool) -> str:
    scale = scale_of(measure)
    # A class could be taken for one that an agency has announced.
    title = f"{'推定' if MEASURES[measure].classes else ''}{MEASURES[measure].label_ja} {scale.title}"
    if is_abroad:
        title = f"Estimated {scale.title}" if MEASURES[measure].classes else scale.title
    return f"{title} ({scale.legend_unit})" if scale.legend_unit else title


def _view(bounds: Bounds, shape: float, margin: float) -> Bounds:
    """The least box of this shape around the map."""
    (west, south, east, north), taller = bounds, shape / shape_of(bounds)
    across = (east - west) * ((1 + 2 * margin) * max(1, 1 / taller) - 1) / 2
    down = (north - south) * ((1 + 2 * margin) * max(1, taller) - 1) / 2
    return west - across, max(south - down, -90), east + across, min(north + down, 90)


def _frame(axes: Axes, view: Bounds) -> None:
    axes.set(xlim=view[::2], ylim=view[1::2], autoscale_on=False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda at, _: f"{round(at - 360 * (at > 180), 6):.9g}°"))
    axes.tick_params(labelsize=7, length=2, pad=2)
    axes.tick_params("y", labelrotation=90)
