"""Where the equations' earthquakes were. The outlines are rough, and only decide whether to warn."""

from collections.abc import Callable

from yuremap.model.event import Event
from yuremap.model.japan import in_japan

# West, south, east, north.
_EUROPE_AND_MIDDLE_EAST = (-11, 25, 64, 52)
# The interiors of continents, where shaking carries much farther than at a plate's edge.
_STABLE_CONTINENTS = (
    (-104, 27, -50, 75),  # North America east of the Rockies
    (-62, -35, -34, 5),  # South America east of the Andes
    (-11, 48, 60, 72),  # Northern Europe
    (60, 54, 103, 75),  # Siberia
    (-18, -35, 27, 30),  # Africa west of the rift
    (72, 8, 86, 22),  # Peninsular India
    (113, -39, 154, -12),  # Australia
)


def _within(event: Event, *boxes: tuple[int, int, int, int]) -> bool:
    lon = (event.lon + 180) % 360 - 180
    return any(west <= lon <= east and south <= event.lat <= north for west, south, east, north in boxes)


REGIONS: dict[str, Callable[[Event], bool]] = {
    "Japan": in_japan,
    "Europe and the Middle East": lambda event: _within(event, _EUROPE_AND_MIDDLE_EAST),
    "tectonically active regions": lambda event: not _within(event, *_STABLE_CONTINENTS),
}
