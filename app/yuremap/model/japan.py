"""Whether an earthquake is Japan's. That decides its equation, and the scale that people expect."""

import shapely

from yuremap.model.event import Event

# Where an epicentre shakes Japan more than its neighbours: the islands, their trenches and their seas.
# It is a rough outline in longitude and latitude, and no border.
_OUTLINE = shapely.Polygon(
    [
        *((122.4, 22.8), (122.4, 26.0), (125.5, 30.0), (127.9, 33.0), (129.0, 34.7), (130.3, 35.3)),
        *((132.0, 37.0), (133.0, 40.0), (137.5, 43.0), (140.0, 45.8), (144.0, 45.8), (147.0, 46.5)),
        *((150.0, 46.0), (155.0, 38.0), (155.0, 22.8)),
    ]
)


def in_japan(event: Event) -> bool:
    return bool(shapely.intersects_xy(_OUTLINE, event.lon % 360, event.lat))
