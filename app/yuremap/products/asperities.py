"""Asperities as GeoJSON and as a figure."""

import json
import math
import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure, SubFigure
from matplotlib.text import Text

from yuremap.model.arrays import Floats
from yuremap.products.panel.lettering import lettering
from yuremap.shaking.report import Json
from yuremap.source.asperities import Asperities
from yuremap.source.inversion import shape

_COLUMNS, _MOST_PANELS = 4, 24
_FITTED, _UNIFORM = "#cc3311", "#4477aa"


def write_geojson(report: Json, path: Path) -> None:
    """A point for each subfault and station. A vertical fault's polygons would have no area on a map."""
    places = [("subfault", each) for each in report["subfaults"]]
    places += [("station", each) for each in report["stations"] if "lon" in each]
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [each["lon"], each["lat"]]},
            "properties": {"kind": kind} | {key: each[key] for key in each if key not in ("lon", "lat")},
        }
        for kind, each in places
    ]
    about = {key: report[key] for key in ("rupture_velocity_km_s", "warnings", "warning_details")}
    collection = {"type": "FeatureCollection", **about, "features": features}
    path.write_text(json.dumps(collection, ensure_ascii=False), encoding="utf-8")


def write_figure(found: Asperities, report: Json, path: Path) -> None:
    rows = math.ceil(min(len(found.envelopes), _MOST_PANELS) / _COLUMNS)
    figure = Figure(figsize=(12, 4.6 + 1.6 * rows), layout="constrained")
    halves = figure.add_gridspec(2, height_ratios=[4.2, 1.6 * rows + 0.4])
    above, below = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
    plan, face = above.subplots(1, 2, width_ratios=[1, 2])
    _draw_plan(plan, found)
    _draw_face(face, found)
    _draw_envelopes(below, rows, found, report)
    title = (
        f"{found.event.name or found.event.id or 'Asperities'}: rupture velocity "
        f"{report['rupture_velocity_km_s']:.1f} km/s, misfit {report['misfit']:.2f} "
        f"({report['uniform_misfit']:.2f} for a uniform fault)"
    )
    grave = [each["en"][:170] for each in report["warning_details"] if each["level"] == "critical"]
    figure.suptitle(title)
    if grave:
        figure.supxlabel("\n".join(grave[:4]), color=_FITTED, fontsize=9)
    for text in figure.findobj(Text):
        text.set(**lettering())
    with warnings.catch_warnings():
        # A name may be in a script that neither font has.
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(path, format="png", dpi=110)


def _draw_plan(axes: Axes, found: Asperities) -> None:
    axes.add_collection(
        PolyCollection(list(found.fitted.subfaults.corners[..., :2]), fc="#eeeeee", ec="#555555")
    )
    for index, each in enumerate(found.envelopes):
        axes.plot(each.x, each.y, "^", color=_UNIFORM, ms=5)
        if index < _MOST_PANELS:
            axes.annotate(each.id[:20], (each.x, each.y), (3, 3), textcoords="offset points", fontsize=7)
    axes.plot(0, 0, "*", color="white", mec="black", ms=13)
    axes.set(xlabel="East of the epicentre (km)", ylabel="North (km)")
    axes.margins(0.12)
    axes.set_aspect("equal", "datalim")


def _draw_face(axes: Axes, found: Asperities) -> None:
    """The segments side by side, each flattened, with west (or south) on the left."""
    subfaults, rings = found.fitted.subfaults, found.source.rupture.rings
    tops = subfaults.corners[:, 1] - subfaults.corners[:, 0]
    strike = np.linalg.svd(tops[:, :2])[2][0]
    strike *= np.sign(strike[0] if abs(strike[0]) > 0.1 else strike[1])
    order = sorted(range(len(rings)), key=lambda index: rings[index][:, :2].mean(axis=0) @ strike)
    flat, left = np.zeros((len(tops), 5, 2)), 0.0
    for index in order:
        own = subfaults.segment == index
        corners = subfaults.corners[own]
        points = np.concatenate(
            [corners, np.broadcast_to(subfaults.hypocentre, (len(corners), 1, 3))], axis=1
        )
        flat[own] = _flattened(points, strike) + np.array([left, 0])
        left = flat[own, :4, 0].max()
    density = found.fitted.shares / subfaults.uniform_shares
    cells = PolyCollection(
        list(flat[:, :4]), array=density, cmap="YlOrRd", clim=(0, max(density.max(), 2)), ec="white"
    )
    axes.add_collection(cells)
    axes.plot(*flat[subfaults.from_hypocentre.argmin(), 4], "*", color="white", mec="black", ms=15)
    azimuth = math.degrees(math.atan2(*strike)) % 360
    axes.set(
        xlabel=f"Along the fault, toward azimuth {azimuth:.0f}° (km)", ylabel="Down dip (km)", aspect="equal"
    )
    axes.margins(0.01)
    axes.invert_yaxis()
    axes.figure.colorbar(
        cells,
        ax=axes,
        location="bottom",
        shrink=0.6,
        label="High-frequency power, relative to a uniform fault",
    )


def _flattened(points: Floats, strike: Floats) -> Floats:
    """Km along strike and down dip, in the plane of one segment's subfaults, from their top left."""
    along = np.sum(points[:, 1] - points[:, 0] + points[:, 2] - points[:, 3], axis=0)
    along /= np.linalg.norm(along) * (1 if along[:2] @ strike >= 0 else -1)
    down = np.sum(points[:, 3] - points[:, 0] + points[:, 2] - points[:, 1], axis=0)
    down -= (down @ along) * along
    flat = points @ np.array([along, down / np.linalg.norm(down)]).T
    return np.asarray(flat - flat[:, :4].min(axis=(0, 1)))


def _draw_envelopes(figure: SubFigure, rows: int, found: Asperities, report: Json) -> None:
    panels = figure.subplots(rows, _COLUMNS, squeeze=False).ravel()
    for axes, each, row in zip(panels, found.envelopes, report["stations"], strict=False):
        axes.fill_between(each.times, shape(each.power), color="#cccccc", label="Observed")
        axes.plot(
            each.times, found.uniform.shape_at(each), color=_UNIFORM, lw=1, ls="--", label="Uniform fault"
        )
        axes.plot(each.times, found.fitted.shape_at(each), color=_FITTED, lw=1.4, label="Fitted")
        axes.set_title(
            f"{each.id[:20]}: {row['misfit']:.2f} (uniform {row['uniform_misfit']:.2f})", fontsize=9
        )
        axes.set(yticks=[], ylim=(0, None))
        axes.tick_params(labelsize=8)
    for axes in panels[len(found.envelopes) :]:
        axes.set_axis_off()
    panels[0].legend(fontsize=7, frameon=False)
    which = f" of the nearest {_MOST_PANELS} stations" if len(found.envelopes) > _MOST_PANELS else ""
    figure.supxlabel(f"Envelopes{which}, 1 to 10 Hz, in seconds after the origin", fontsize=10)
