"""A version as a STAC 1.1 Item."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import shapely
from shapely.geometry import mapping

from yuremap.messages import stored_warnings, warning_fields
from yuremap.model.event import Event
from yuremap.shaking.report import Json

_FROM_SUMMARY = ("event", "method", "gmpe", "stations_used", "stations_rejected", "grids")


def stac_item(
    item_id: str, summary: Json, made: datetime, about: Json, assets: Mapping[str, Json], links: list[Json]
) -> Json:
    """`about` holds further properties. `datetime` is the earthquake's time or, failing that, the map's."""
    west, south, east, north = summary["bbox"]
    area: Any = shapely.box(west, south, min(east, 180), north)
    if east > 180:
        east -= 360
        area = shapely.union(area, shapely.box(-180, south, east, north))
    time = Event.model_validate(summary["event"]).time
    properties = {
        "datetime": _timestamp(time if time is not None and time.tzinfo else made),
        "created": _timestamp(made),
        "gsd": summary["resolution_m"],
        **{f"yuremap:{name}": summary[name] for name in _FROM_SUMMARY},
        **{f"yuremap:{name}": value for name, value in warning_fields(stored_warnings(summary)).items()},
    }
    return {
        "type": "Feature",
        "stac_version": "1.1.0",
        "stac_extensions": [],
        "id": item_id,
        "bbox": [west, south, east, north],
        "geometry": mapping(area),
        "properties": properties | about,
        "assets": assets,
        "links": links,
    }


def _timestamp(time: datetime) -> str:
    return time.astimezone(UTC).isoformat().replace("+00:00", "Z")
