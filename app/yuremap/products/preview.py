"""A PNG picture of a GeoTIFF that Yuremap wrote. It says enough of itself to be forwarded alone."""

import json
import math
import unicodedata
import warnings
from collections.abc import Sequence
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
import rasterio
from matplotlib import font_manager, patheffects
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator
from rasterio.vrt import WarpedVRT
from rasterio.windows import Window

from yuremap.messages import warning_fields
from yuremap.model.arrays import Floats
from yuremap.model.event import Event
from yuremap.model.frame import KM_PER_DEGREE
from yuremap.model.measures import MEASURES
from yuremap.model.request import Bounds
from yuremap.model.source import resolve_source
from yuremap.model.station import Station
from yuremap.products.colours import WATER_COLOUR, classed_first, scale_of
from yuremap.products.stored_map import lattice_of, notices, warnings_in
from yuremap.products.towns import TOWNS

_DPI = 150
# Fewer than a panel's pixels, so that drawing drops no cell.
_LONGEST_SIDE = 520
_PANEL_INCHES = 5.5
_MOST_WARNINGS, _MOST_PANELS = 6, 6
_NOTICES = {
    "CANCELLED": "取消 CANCELLED",
    "DRILL": "訓練 DRILL",
    "SYNTHETIC": "架空データ SYNTHETIC",
    "SCENARIO": "想定・観測なし SCENARIO, no observations",
}
_KEY = "☆ 震央 epicentre   □ 断層 fault   △ 観測点 station   × 除外 rejected"
_ESTIMATE = "推定値であり、気象庁の発表ではありません。 An estimate, not issued by JMA."
_HALO = [patheffects.withStroke(linewidth=2, foreground="white")]


def write_preview(
    geotiff: Path, path: Path, stations: Sequence[Station] = (), edition: str = "", cancelled: bool = False
) -> None:
    """A panel for each measure, with the fault, the stations, the credit and the warnings."""
    bands, bounds, tags = _read(geotiff)
    event = Event.model_validate_json(tags["event"])
    columns = min(len(bands), 2 if len(bands) == 4 else 3)
    rows, inches = math.ceil(len(bands) / columns), max(_PANEL_INCHES * columns, 8)
    footer = _footer(tags, width=int(15 * inches))
    figure = Figure(figsize=(inches, 5 * rows + 0.15 * len(footer) + 0.6), layout="constrained")
    rejected = {entry["id"] for entry in json.loads(tags["rejections"]) if entry["status"] == "rejected"}
    marks = ["CANCELLED"] * cancelled + notices(tags)
    for number, (name, values) in enumerate(bands.items(), start=1):
        axes = figure.add_subplot(rows, columns, number)
        _draw_measure(figure, axes, name, values, bounds)
        _draw_event(axes, event, stations, rejected, bounds)
        _draw_bearings(axes, bounds)
        if marks:
            # On each panel, since people crop pictures.
            stamp = "\n".join(_NOTICES[mark] for mark in marks)
            box = {"facecolor": "#b00020", "edgecolor": "white"}
            axes.text(
                0.025, 0.975, stamp, transform=axes.transAxes, va="top", color="white", bbox=box, zorder=9
            )
    when = "" if event.time is None else f"{event.time:%Y-%m-%d %H:%M %Z}".strip()
    facts = [
        when,
        f"Mw {event.mw:.1f}",
        f"深さ depth {event.depth_km:g} km",
        f"{tags['resolution_m']} m",
        edition,
    ]
    name = " - ".join([*marks, (event.name or event.id or "Earthquake")[:60]])
    title = [*_wrapped(name, int(8.5 * inches), 2), "   ".join(filter(None, facts))]
    figure.suptitle("\n".join(title), color="#b00020" if marks else "black")
    figure.supxlabel("\n".join(footer), x=0.01, ha="left", fontsize=7.5)
    for text in figure.findobj(Text):
        text.set(fontfamily=_font_families(), parse_math=False)
    with warnings.catch_warnings():
        # A name may be in a script that neither font has.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        figure.savefig(path, format="png", dpi=_DPI)


@cache
def _font_families() -> list[str]:
    # Importing the package would change the font of every other figure in the user's program.
    font = distribution("matplotlib-fontja").locate_file("matplotlib_fontja/fonts/ipaexg.ttf")
    font_manager.fontManager.addfont(str(font))
    return ["DejaVu Sans", "IPAexGothic"]


def _read(geotiff: Path) -> tuple[dict[str, Floats], Bounds, dict[str, str]]:
    """Each measure, shrunk by taking the greatest of each square of cells."""
    with rasterio.open(geotiff) as raster:
        view, lattice = raster, lattice_of(raster)
        if raster.crs.to_epsg() != 4326:
            size = {"width": lattice.width, "height": lattice.height}
            view = WarpedVRT(raster, crs="EPSG:4326", transform=rasterio.Affine(*lattice.transform), **size)
        names = classed_first([name for name in raster.descriptions if name in MEASURES])
        indices = [raster.descriptions.index(name) + 1 for name in names[:_MOST_PANELS]]
        step, strips = math.ceil(max(view.shape) / _LONGEST_SIDE), []
        for top in range(0, view.height, 16 * step):
            strip = view.read(indices, window=Window(0, top, view.width, min(16 * step, view.height - top)))
            for axis in (1, 2):
                strip = np.fmax.reduceat(strip, range(0, strip.shape[axis], step), axis=axis)
            strips.append(strip)
        return (
            dict(zip(names, np.concatenate(strips, axis=1), strict=False)),
            tuple(view.bounds),
            raster.tags(),
        )


def _footer(tags: dict[str, str], width: int) -> list[str]:
    notes = warning_fields(warnings_in(tags))["warnings"]
    lines = [f"Yuremap, {tags['method']}. Stations used: {tags['stations_used']}. Site grid: {tags['grid']}."]
    lines += [f"Credit: {tags['credit']}"] if "credit" in tags else []
    lines += notes[:_MOST_WARNINGS]
    if len(notes) > _MOST_WARNINGS:
        lines.append(f"The GeoTIFF's tags hold {len(notes) - _MOST_WARNINGS} more warnings.")
    return [part for line in (_KEY, _ESTIMATE, *lines) for part in _wrapped(line, width, 3)]


def _wrapped(text: str, width: int, most: int) -> list[str]:
    """Lines in which a Japanese character counts as two. Such text has no spaces to break at."""
    lines, used = [""], 0
    for character in text:
        used += 2 if unicodedata.east_asian_width(character) in "WF" else 1
        if used > width or (character == " " and used > width - 12):
            lines.append("")
            used = 0
        lines[-1] += character
    return [line.strip() for line in lines[: most - 1]] + [
        line.strip() + "…" * (len(lines) > most) for line in lines[most - 1 : most]
    ]


def _draw_measure(figure: Figure, axes: Axes, name: str, values: Floats, bounds: Bounds) -> None:
    scale, (west, south, east, north) = scale_of(name), bounds
    axes.set_facecolor(WATER_COLOUR)
    count, steps = len(scale.steps.colours), np.ma.masked_equal(scale.steps.of(values), 0)
    colours, norm = ListedColormap(scale.steps.colours), BoundaryNorm(np.arange(count + 1) + 0.5, count)
    image = axes.imshow(
        steps, cmap=colours, norm=norm, extent=(west, east, south, north), interpolation="nearest"
    )
    bar = figure.colorbar(image, ax=axes, shrink=0.8)
    bar.set_ticks(range(1, count + 1), labels=scale.steps.labels, fontsize=9)
    bar.minorticks_off()
    # A class could be taken for one that an agency has announced.
    title = f"{'推定' if MEASURES[name].classes else ''}{MEASURES[name].label_ja} {scale.title}"
    axes.set_title(f"{title} ({scale.legend_unit})" if scale.legend_unit else title)
    stretch = 1 / math.cos(math.radians((south + north) / 2))
    axes.set_aspect(stretch)
    # A narrow map has room for fewer labels.
    shape = (east - west) / (north - south) / stretch
    for axis, room in ((axes.xaxis, shape), (axes.yaxis, 1 / shape)):
        axis.set_major_locator(MaxNLocator(max(1, int(5 * min(room, 1))), steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.ticklabel_format(useOffset=False)
    axes.tick_params(labelsize=8)
    axes.set_autoscale_on(False)


def _draw_bearings(axes: Axes, bounds: Bounds) -> None:
    """Towns, and a bar for scale."""
    west, south, east, north = bounds
    for name, _, lat, lon in TOWNS:
        if west < lon < east and south < lat < north:
            axes.plot(lon, lat, "s", ms=2.5, color="black")
            label = {"xytext": (3, 2), "textcoords": "offset points", "clip_on": True}
            axes.annotate(name, (lon, lat), fontsize=7, path_effects=_HALO, **label)  # type: ignore[arg-type]
    across_km = (east - west) * KM_PER_DEGREE * math.cos(math.radians((south + north) / 2))
    km = max(d * 10.0**p for d in (1, 2, 5) for p in range(-9, 5) if d * 10.0**p <= across_km / 4)
    style = {"transform": axes.transAxes, "color": "black", "path_effects": _HALO}
    axes.plot([0.04, 0.04 + km / across_km], [0.03, 0.03], solid_capstyle="butt", **style)  # type: ignore[arg-type]
    axes.text(0.04, 0.045, f"{km:g} km", fontsize=8, **style)  # type: ignore[arg-type]


def _draw_event(
    axes: Axes, event: Event, stations: Sequence[Station], rejected: set[str], bounds: Bounds
) -> None:
    middle = (bounds[0] + bounds[2]) / 2

    def unwrapped(lon: Floats) -> Floats:
        return middle + (lon - middle + 180) % 360 - 180

    source = resolve_source(event, [])
    for ring in source.rupture.rings:
        lon, lat = source.frame.unproject(*ring[[0, 1, 2, 3, 0], :2].T)
        axes.plot(unwrapped(lon), lat, color="black", linewidth=0.9)
    for marker, wanted in (("^", False), ("x", True)):
        chosen = [
            (s.lon, s.lat) for n, s in enumerate(stations, 1) if ((s.id or f"#{n}") in rejected) == wanted
        ]
        lon, lat = np.array(chosen, dtype=float).reshape(-1, 2).T
        axes.plot(unwrapped(lon), lat, marker, ms=3.5, mfc="white", mec="black", mew=0.5)
    axes.plot(unwrapped(np.array(event.lon)), event.lat, "*", ms=11, mfc="white", mec="black")
