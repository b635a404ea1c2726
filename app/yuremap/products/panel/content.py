"""What a panel shows, read from a GeoTIFF that Yuremap wrote."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from rasterio.vrt import WarpedVRT
from rasterio.windows import Window

from yuremap.geography import coast, towns
from yuremap.kriging.cores import CORES
from yuremap.messages.wording import Language
from yuremap.model.arrays import Floats
from yuremap.model.event import Event
from yuremap.model.felt import is_felt_report
from yuremap.model.japan import in_japan
from yuremap.model.measures import MEASURES
from yuremap.model.request import Bounds
from yuremap.model.scale import leading_scale
from yuremap.model.station import Station
from yuremap.products.colours import classed_first
from yuremap.products.stored_map import can_read, lattice_of, notices, read_band

# A picture says this for SCENARIO, a word that makes a real earthquake read as an exercise.
NO_OBSERVATIONS = "NO OBSERVATIONS"
_CELLS_A_STRIP = 500_000


@dataclass(frozen=True)
class Content:
    bands: dict[str, Floats]
    bounds: Bounds
    tags: dict[str, str]
    event: Event
    # Rows of longitude and latitude, by the kind of mark that they take.
    stations: dict[str, Floats]
    notices: list[str]
    # With none, captions are in both languages, and abroad in English alone.
    language: Language | None = None
    # The greatest class that is claimed for the map. Stray cells above it get no numeral.
    top_class: str | None = None

    @property
    def is_abroad(self) -> bool:
        return not in_japan(self.event)

    def caption(self, ja: str, en: str) -> str:
        if self.language is None and not self.is_abroad:
            return f"{ja} {en}"
        return ja if self.language == "ja" else en

    def credits(self, *more: str) -> list[str]:
        """The map's own, and those of what a panel adds to it."""
        own = self.tags.get("credit", "")
        others = dict.fromkeys([coast.CREDIT, towns.CREDIT, *more])
        return [*filter(None, [own]), *(credit for credit in others if credit not in own)]


def read_content(
    geotiff: Path, stations: Sequence[Station], *, cancelled: bool, most_measures: int, longest_side: int
) -> Content:
    """`longest_side` should be fewer than a panel's pixels, so that drawing drops no cell."""
    bands, bounds, tags = _shrunk(geotiff, most_measures, longest_side)
    event = Event.model_validate_json(tags["event"])
    marks = ["CANCELLED"] * cancelled + [word.replace("SCENARIO", NO_OBSERVATIONS) for word in notices(tags)]
    return Content(bands, bounds, tags, event, _by_mark(stations, tags), marks)


def _by_mark(stations: Sequence[Station], tags: dict[str, str]) -> dict[str, Floats]:
    marks = {
        entry["id"]: "rejected" for entry in json.loads(tags["rejections"]) if entry["status"] == "rejected"
    }
    marks |= {entry["id"]: "not_received" for entry in json.loads(tags.get("not_received", "[]"))}
    marks |= dict.fromkeys(json.loads(tags.get("suspects", "[]")), "suspect")
    positions: dict[str, list[tuple[float, float]]] = {}
    for number, station in enumerate(stations, start=1):
        if station.lon is not None and station.lat is not None:
            mark = marks.get(station.id or f"#{number}", "used")
            mark = "felt" if station.mmi is not None and is_felt_report(dict(station)) else mark
            positions.setdefault(mark, []).append((station.lon, station.lat))
    return {mark: np.array(rows) for mark, rows in positions.items()}


def _shown(bands: Sequence[str], event: Event) -> list[str]:
    """The leading scale first. Where the map did not list it, it takes the other scale's place."""
    names, scale = classed_first([name for name in bands if name in MEASURES]), leading_scale(event).name
    if not can_read(bands, scale):
        return names
    others = names if scale in names else [name for name in names if MEASURES[name].classes is None]
    return [*dict.fromkeys([scale, *others])]


def _greatest_of_rows(bands: Floats, step: int) -> Floats:
    greatest = bands[:, ::step].copy(order="K")
    for rows in (bands[:, first::step] for first in range(1, step)):
        np.fmax(greatest[:, : rows.shape[1]], rows, out=greatest[:, : rows.shape[1]])
    return greatest


def _shrunk(geotiff: Path, most: int, longest_side: int) -> tuple[dict[str, Floats], Bounds, dict[str, str]]:
    """Each measure, shrunk by taking the greatest of each square of cells."""
    with rasterio.open(geotiff, num_threads=CORES) as raster:
        view, lattice = raster, lattice_of(raster)
        if raster.crs.to_epsg() != 4326:
            size = {"width": lattice.width, "height": lattice.height}
            view = WarpedVRT(raster, crs="EPSG:4326", transform=rasterio.Affine(*lattice.transform), **size)
        names = _shown(raster.descriptions, Event.model_validate_json(raster.tags()["event"]))[:most]
        step, strips = math.ceil(max(view.shape) / longest_side), []
        height = step * max(1, _CELLS_A_STRIP // (view.width * step))
        for top in range(0, view.height, height):
            window = Window(0, top, view.width, min(height, view.height - top))
            strip = np.array([read_band(view, raster.descriptions, name, window=window) for name in names])
            strips.append(
                _greatest_of_rows(_greatest_of_rows(strip, step).swapaxes(1, 2), step).swapaxes(1, 2)
            )
        return (
            dict(zip(names, np.concatenate(strips, axis=1), strict=False)),
            tuple(view.bounds),
            raster.tags(),
        )
