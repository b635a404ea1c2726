"""A PNG picture of a GeoTIFF that Yuremap wrote. It says enough of itself to be forwarded alone."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from yuremap.geography.towns import towns_in
from yuremap.messages import warning_fields
from yuremap.model.headline import magnitude_text, time_text
from yuremap.model.station import Station
from yuremap.products.panel.content import Content, read_content
from yuremap.products.panel.draw import draw_legend, draw_panel, shape_of
from yuremap.products.panel.lettering import any_script, lettering, wrapped
from yuremap.products.panel.marks import NOTICE_COLOUR, key_of
from yuremap.products.panel.small_print import LEADING, SmallPrint
from yuremap.products.png import write_png
from yuremap.products.stored_map import warnings_in

_DPI = 150
_LONGEST_SIDE = 700
_FOOTER_POINTS = 7.5
_MOST_WARNINGS, _MOST_PANELS = 6, 6
# In inches: a map's longer side, the room around it, and a line of the title and of the footer.
_MAP, _LEFT, _RIGHT, _ABOVE, _BELOW = 5.6, 0.3, 1.2, 0.35, 0.25
_TITLE_LINE, _FOOTER_LINE, _NARROWEST = 0.22, _FOOTER_POINTS * LEADING / 72, 8.0
_GROUND_KEY = (("水色：海", "pale blue: sea"), ("灰色：推定のない陸地", "grey: land with no estimate"))
_ESTIMATE = "推定値であり、気象庁の発表ではありません。 An estimate, not issued by JMA."
_ESTIMATE_ABROAD = "An estimate, not issued by USGS or any other agency."


def prepare_previews() -> None:
    """Load the fonts and the towns ahead of the first picture."""
    lettering()
    towns_in((0, 0, 1, 1))


def write_preview(
    geotiff: Path, path: Path, stations: Sequence[Station] = (), edition: str = "", cancelled: bool = False
) -> None:
    """A panel for each measure, with the fault, the stations, the credit and the warnings."""
    canvas: Any = preview_figure(geotiff, stations, edition, cancelled).canvas
    with any_script():
        canvas.draw()
    write_png(np.asarray(canvas.buffer_rgba()), path, _DPI)


def preview_figure(
    geotiff: Path, stations: Sequence[Station] = (), edition: str = "", cancelled: bool = False
) -> Figure:
    content = read_content(
        geotiff, stations, cancelled=cancelled, most_measures=_MOST_PANELS, longest_side=_LONGEST_SIDE
    )
    with any_script():
        return draw_preview(content, edition)


def draw_preview(content: Content, edition: str = "") -> Figure:
    count, shape = len(content.bands), min(max(shape_of(content.bounds), 0.6), 1.4)
    columns = min(count, 2 if count == 4 else 3)
    wide, high = _MAP / max(shape, 1), _MAP * min(shape, 1)
    across, down = _LEFT + wide + _RIGHT, _ABOVE + high + _BELOW
    width = max(across * columns, _NARROWEST)
    title, footer = _title(content, edition, int(8.5 * width)), _footer(content, int(15 * width))
    head = _TITLE_LINE * len(title) + 0.15
    height = head + down * math.ceil(count / columns) + _FOOTER_LINE * len(footer) + 0.15
    figure = Figure(figsize=(width, height), dpi=_DPI)
    # With a canvas, each label is measured without drawing the figure.
    FigureCanvasAgg(figure)

    def axes_at(left: float, top: float, inches: float) -> Axes:
        return figure.add_axes((left / width, 1 - (top + high) / height, inches / width, high / height))

    land = None
    for number, measure in enumerate(content.bands):
        row, column = divmod(number, columns)
        left, top = (width - across * columns) / 2 + across * column + _LEFT, head + down * row + _ABOVE
        # The picture is for readers of both languages.
        language = "en" if number % 2 or content.is_abroad else "ja"
        land = draw_panel(axes_at(left, top, wide), content, measure, language, land=land)
        draw_legend(axes_at(left + wide + 0.1, top, 0.18), measure)
    colour = NOTICE_COLOUR if content.notices else "black"
    figure.text(
        0.5, 1 - 0.1 / height, "\n".join(title), ha="center", va="top", size=12, c=colour, **lettering()
    )
    style = {"transform": figure.transFigure, "va": "bottom", "size": _FOOTER_POINTS, **lettering()}
    figure.texts.append(SmallPrint(_LEFT / width, 0.1 / height, "\n".join(footer), figure=figure, **style))
    return figure


def _title(content: Content, edition: str, width: int) -> list[str]:
    event = content.event
    when = "" if event.time is None else time_text(event.time, not content.is_abroad)
    size = f"{content.tags['resolution_m']} m"
    depth = f"{content.caption('深さ', 'depth')} {event.depth_km:g} km"
    facts = [when, magnitude_text(event.mj, event.mw), depth, size, edition]
    name = " - ".join([*content.notices, (event.name or event.id or "Earthquake")[:60]])
    return [
        *wrapped(name, width, 2),
        *wrapped("   ".join(filter(None, facts)), width + 12, 2),
    ]


def _footer(content: Content, width: int) -> list[str]:
    tags = content.tags
    notes = warning_fields(warnings_in(tags))["warnings"]
    lines = [
        "   ".join([*key_of(content), *(content.caption(*words) for words in _GROUND_KEY)]),
        _ESTIMATE_ABROAD if content.is_abroad else _ESTIMATE,
    ]
    lines += [
        f"Yuremap, {tags['method']}. Stations used: {tags['stations_used']}. Site grid: {tags['grid']}."
    ]
    lines += [f"Credit: {'; '.join(content.credits())}"]
    lines += notes[:_MOST_WARNINGS]
    if len(notes) > _MOST_WARNINGS:
        lines.append(f"The GeoTIFF's tags hold {len(notes) - _MOST_WARNINGS} more warnings.")
    return [part for line in lines for part in wrapped(line, width, 3)]
