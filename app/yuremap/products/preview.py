"""A PNG picture of a GeoTIFF that Yuremap wrote."""

import json
import math
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import rasterio
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap, LogNorm
from matplotlib.figure import Figure
from rasterio.vrt import WarpedVRT

from yuremap.model.arrays import Floats
from yuremap.model.event import Event
from yuremap.model.measures import CLASS_STARTS, MEASURES
from yuremap.model.request import Bounds
from yuremap.model.source import resolve_source
from yuremap.model.station import Station
from yuremap.products.colours import CLASS_COLOURS, WATER_COLOUR

_LONGEST_SIDE = 1200
_PANEL_INCHES = 5.5
_MOST_WARNINGS = 6


def write_preview(geotiff: Path, path: Path, stations: Sequence[Station] = ()) -> None:
    """A panel for each measure, with the fault, the stations, the credit and the warnings."""
    bands, bounds, tags = _read(geotiff)
    event = Event.model_validate_json(tags["event"])
    columns = min(len(bands), 2 if len(bands) == 4 else 3)
    rows = math.ceil(len(bands) / columns)
    footer = _footer(tags, width=88 * columns)
    figure = Figure(figsize=(_PANEL_INCHES * columns, 4.9 * rows + 0.15 * len(footer)), layout="constrained")
    rejected = {entry["id"] for entry in json.loads(tags["rejections"]) if entry["status"] == "rejected"}
    for number, (name, values) in enumerate(bands.items(), start=1):
        axes = figure.add_subplot(rows, columns, number)
        _draw_measure(figure, axes, name, values, bounds)
        _draw_event(axes, event, stations, rejected, bounds)
    marks = ["SYNTHETIC"] * event.synthetic + ["DRILL"] * event.drill
    marks += ["SCENARIO, no observations"] * (tags["stations_used"] == "0")
    name = next((text for text in (event.name, event.id) if text and text.isascii()), "Earthquake")
    title = f"{name[:60]}, Mw {event.mw:.1f} ({tags['resolution_m']} m cells)"
    figure.suptitle(" - ".join([*marks, title]), color="#b00020" if marks else "black", parse_math=False)
    figure.supxlabel("\n".join(footer), x=0.01, ha="left", fontsize=7.5, parse_math=False)
    with warnings.catch_warnings():
        # The bundled font has no Japanese, which a station's name in a warning may need.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        figure.savefig(path, format="png", dpi=110)


def _read(geotiff: Path) -> tuple[dict[str, Floats], Bounds, dict[str, str]]:
    with rasterio.open(geotiff) as raster:
        view = raster if raster.crs.to_epsg() == 4326 else WarpedVRT(raster, crs="EPSG:4326")
        step = math.ceil(max(view.shape) / _LONGEST_SIDE)
        shape = math.ceil(view.height / step), math.ceil(view.width / step)
        names = enumerate(raster.descriptions, start=1)
        bands = {name: view.read(index, out_shape=shape) for index, name in names if name in MEASURES}
        return bands, tuple(view.bounds), raster.tags()


def _footer(tags: dict[str, str], width: int) -> list[str]:
    notes = json.loads(tags["warnings"])
    lines = [f"Method {tags['method']}. Stations used: {tags['stations_used']}. Site grid: {tags['grid']}."]
    lines += [f"Credit: {tags['credit']}"] if "credit" in tags else []
    lines += notes[:_MOST_WARNINGS]
    if len(notes) > _MOST_WARNINGS:
        lines.append(f"The GeoTIFF's tags hold {len(notes) - _MOST_WARNINGS} more warnings.")
    return [part for line in lines for part in textwrap.wrap(line, width, max_lines=3)]


def _draw_measure(figure: Figure, axes: Axes, name: str, values: Floats, bounds: Bounds) -> None:
    measure, (west, south, east, north) = MEASURES[name], bounds
    axes.set_facecolor(WATER_COLOUR)
    extent = west, east, south, north
    if measure.logarithmic:
        top = float(np.nanmax(values, initial=1e-6))
        scale = LogNorm(max(float(np.nanmin(values, initial=top / 3)), top / 1000), top)
        image = axes.imshow(values, cmap="YlOrRd", norm=scale, extent=extent, interpolation="nearest")
        steps = [digit * 10.0**power for power in range(-3, 5) for digit in (1, 2, 5)]
        bar = figure.colorbar(image, ax=axes, shrink=0.8, format="%g")
        bar.set_ticks([step for step in steps if (scale.vmin or 0) <= step <= top])
        bar.minorticks_off()
        axes.set_title(f"{measure.label} ({measure.unit})")
    else:
        # JMA rounds to two decimals before it classes a value.
        edges = np.array([-10, *CLASS_STARTS, 10]) - 0.005
        colours = ListedColormap(list(CLASS_COLOURS.values()))
        classes = BoundaryNorm(edges, colours.N)
        image = axes.imshow(values, cmap=colours, norm=classes, extent=extent, interpolation="nearest")
        bar = figure.colorbar(image, ax=axes, shrink=0.8)
        bar.set_ticks(((edges[:-1] + edges[1:]) / 2).tolist(), labels=list(CLASS_COLOURS))
        bar.minorticks_off()
        axes.set_title(measure.label)
    axes.set_aspect(1 / math.cos(math.radians((south + north) / 2)))
    axes.ticklabel_format(useOffset=False)
    axes.tick_params(labelsize=8)
    axes.set_autoscale_on(False)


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
