"""The source, the stations and the notices on a panel. Each returns the pixels that no label may cover."""

import json
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from yuremap.model.arrays import Floats
from yuremap.model.source import resolve_source
from yuremap.products.panel.content import NO_OBSERVATIONS, Content
from yuremap.products.panel.lettering import HALO, lettering

NOTICE_COLOUR = "#b00020"
_NOTICES = {"CANCELLED": "取消", "DRILL": "訓練", "SYNTHETIC": "架空データ", NO_OBSERVATIONS: "観測値なし"}
# Each kind of station: its sign and words in the key, and its mark.
_STATIONS: dict[str, tuple[tuple[str, str, str], dict[str, Any]]] = {
    "used": (("○", "観測点", "station"), {"marker": "o", "mfc": "white"}),
    "felt": (("▫", "体感報告", "felt report"), {"marker": "s", "mfc": "none"}),
    "rejected": (("×", "除外", "rejected"), {"marker": "x", "path_effects": HALO}),
    "suspect": (("◇", "周囲と合わない観測値", "suspect"), {"marker": "D", "mfc": "white"}),
    "not_received": (("△", "5弱以上とみられるが未入電", "not received"), {"marker": "^", "mfc": "white"}),
}
_CROWD = 60
# In points.
_STAR, _FLAG, _DOT, _CROWDED_DOT = 12, 3.5, 3.5, 1.7


def key_of(content: Content) -> list[str]:
    """The marks that this map has, in words."""
    marks = [("☆", "震央", "epicentre")]
    marks += [("□", "断層", "fault")] if content.event.fault else []
    if _inferred_trace(content):
        marks.append(("- -", "揺れから推定した断層", "fault inferred from shaking"))
    marks += [words for kind, (words, _) in _STATIONS.items() if kind in content.stations]
    marks.append(("■", "市街", "town"))
    return [f"{sign} {content.caption(ja, en)}" for sign, ja, en in marks]


def draw_stations(axes: Axes, content: Content) -> list[Bbox]:
    """Only those that call for attention are kept clear of labels."""
    taken = []
    for kind, (_, style) in _STATIONS.items():
        if kind not in content.stations:
            continue
        lon, lat = content.stations[kind].T
        lon = _unwrapped(lon, content)
        if kind == "used":
            size = _CROWDED_DOT if len(lon) > _CROWD else _DOT
            axes.plot(lon, lat, ls="", ms=size, mec="black", mew=size / 7, zorder=4, **style)
        elif kind == "felt":
            axes.plot(lon, lat, ls="", ms=_CROWDED_DOT, mec="#444444", mew=0.25, zorder=3.5, **style)
        else:
            axes.plot(lon, lat, ls="", ms=_FLAG, mec="black", mew=0.8, zorder=5, **style)
            taken += [around(axes, *at, _FLAG) for at in zip(lon, lat, strict=True)]
    return taken


def draw_source(axes: Axes, content: Content) -> Bbox:
    event, source = content.event, resolve_source(content.event, [])
    for ring in source.rupture.rings:
        lon, lat = source.frame.unproject(*ring[[0, 1, 2, 3, 0], :2].T)
        axes.plot(_unwrapped(lon, content), lat, color="black", linewidth=0.9, path_effects=HALO, zorder=3)
    if trace := _inferred_trace(content):
        lon, lat = np.transpose(trace)
        # It runs through the strongest shaking, which a halo would hide.
        axes.plot(_unwrapped(lon, content), lat, color="black", linewidth=0.6, dashes=(5, 4), zorder=3)
    east = float(_unwrapped(np.array(event.lon), content))
    axes.plot(east, event.lat, "*", ms=_STAR, mfc="white", mec="black", zorder=8)
    return around(axes, east, event.lat, _STAR)


def _inferred_trace(content: Content) -> list[list[float]]:
    found = json.loads(content.tags.get("inferred_fault", "null"))
    return found["trace"] if found else []


def draw_notices(axes: Axes, content: Content) -> list[Bbox]:
    """On each panel, since people crop pictures."""
    if not content.notices:
        return []
    stamp = "\n".join(content.caption(_NOTICES[notice], notice) for notice in content.notices)
    style = {"color": "white", "bbox": {"facecolor": NOTICE_COLOUR, "edgecolor": "white"}, **lettering()}
    text = axes.text(0.025, 0.975, stamp, transform=axes.transAxes, va="top", zorder=9, **style)
    return [text.get_window_extent().padded(5 * axes.figure.dpi / 72)]


def around(axes: Axes, lon: float, lat: float, points: float) -> Bbox:
    """The pixels of a square mark."""
    centre = axes.transData.transform((lon, lat))
    return Bbox([centre, centre]).padded(points / 2 * axes.figure.dpi / 72)


def _unwrapped(lon: Floats, content: Content) -> Floats:
    middle = (content.bounds[0] + content.bounds[2]) / 2
    return middle + (lon - middle + 180) % 360 - 180
