"""Which earthquakes get an event. Once one has, every later report on it counts."""

from yuremap.formats.reports.standing import leading_event
from yuremap.model.bulletin import Bulletin
from yuremap.model.measures.jma_intensity import JMA_CLASSES
from yuremap.service.events.reports import greatest_intensity
from yuremap.settings import Settings


def why_not_mapped(found: list[Bulletin], settings: Settings) -> str | None:
    if not (event := leading_event(found)):
        return "no report that stands has a hypocentre and a magnitude"
    if settings.trigger_region is not None:
        west, south, east, north = settings.trigger_region
        span = (east - west) % 360 or 360
        if not (south <= event["lat"] <= north and (event["lon"] - west) % 360 <= span):
            return "the epicentre is outside YUREMAP_TRIGGER_REGION"
    reached = {}
    if (magnitude := settings.trigger_magnitude) is not None:
        reached[f"magnitude {magnitude:g}"] = max(event.get("mw", 0), event.get("mj", 0)) >= magnitude
    if (name := settings.trigger_intensity) is not None:
        levels = [greatest_intensity(report) for report in found if not report.withdrawal]
        start = JMA_CLASSES.spans[name][0]
        reached[f"intensity {name}"] = any(level is not None and level >= start for level in levels)
    return (
        f"it is not known to reach {' or '.join(reached)}" if reached and not any(reached.values()) else None
    )
