"""What a user asks about: facilities, routes and areas, and where people live."""

from dataclasses import dataclass
from typing import Any

from yuremap.messages import Message
from yuremap.model.arrays import Floats


@dataclass(frozen=True)
class Assets:
    """One entry for each row or feature of a file, in its order."""

    # The row's number in a table, or the feature's in GeoJSON.
    rows: list[int]
    ids: list[str | None]
    names: list[str | None]
    # The file's other columns, which come back with the answer.
    properties: dict[str, list[Any]]
    # NaN for a line or an area, and for an entry that could not be read.
    lon: Floats
    lat: Floats
    avs30: Floats
    # Shapely geometries in degrees by index, for all but single points.
    shapes: dict[int, Any]
    # Why an entry has no answer, by index.
    problems: dict[int, Message]
    notes: list[Message]


@dataclass(frozen=True)
class People:
    """Cells of a population grid: each one's centre and size in degrees, and how many live in it."""

    lon: Floats
    lat: Floats
    width: Floats
    height: Floats
    count: Floats
