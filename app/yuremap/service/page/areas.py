"""The installed municipalities, as the page names, finds and outlines them."""

from functools import lru_cache

import numpy as np
import shapely

from yuremap.geography.municipalities import NOWHERE, Municipalities
from yuremap.geography.towns import towns_in
from yuremap.model.request import Bounds
from yuremap.shaking.report import Json

# Any coarser, and the borders would hide the shaking.
_MOST_DEGREES_A_PIXEL = 0.012
_SHORE_KM = 3
_KINDS = ("", "市", "区", "町", "村")


@lru_cache(maxsize=1)
def directory(installed: Municipalities) -> list[Json]:
    """Each one's names, a point within it, and its box."""
    latin, rows = _latin_names(installed), []
    for at, area in enumerate(installed.areas):
        if not area.shape.is_empty:
            inner = area.shape.representative_point()
            names = {"code": area.code, "name": area.name, "prefecture": area.prefecture}
            where = {"lat": round(inner.y, 4), "lon": round(inner.x, 4)}
            box = [round(edge, 3) for edge in area.shape.bounds]
            rows.append(names | where | {"name_en": latin.get(at), "bbox": box})
    return rows


def _latin_names(installed: Municipalities) -> dict[int, str]:
    """Boundaries have none, so a municipality borrows that of the town within it that bears its name."""
    if not installed:
        return {}
    towns = [town for town in towns_in((122, 20, 154, 46)) if town.in_japan and town.japanese]
    lon, lat = np.array([(town.lon, town.lat) for town in towns]).T
    return {
        at: town.latin
        for town, at in reversed([*zip(towns, installed.at(lon, lat, _SHORE_KM).tolist(), strict=True)])
        if at != NOWHERE and installed.areas[at].name in [town.name("ja") + kind for kind in _KINDS]
    }


def borders(installed: Municipalities, bounds: Bounds, width_px: int) -> list[list[list[float]]]:
    """Lines of longitude and latitude within the box, true to a pixel."""
    pixel = (bounds[2] - bounds[0]) / width_px
    if pixel > _MOST_DEGREES_A_PIXEL:
        return []
    outlines = shapely.boundary(
        [installed.areas[at].shape for at in installed.touching(shapely.box(*bounds))]
    )
    lines = shapely.get_parts(shapely.clip_by_rect(outlines, *bounds))
    lines = shapely.simplify(lines[shapely.length(lines) > 4 * pixel], pixel / 2, preserve_topology=False)
    return [shapely.get_coordinates(line).round(5).tolist() for line in lines]
