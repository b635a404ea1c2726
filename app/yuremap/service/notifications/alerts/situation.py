"""A version as alerts see it: within the operator's areas, and against the threshold."""

from dataclasses import dataclass

import numpy as np
import shapely

from yuremap.messages import Message, first_few, say
from yuremap.model.frame import Frame
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import INTENSITY, JMA_CLASSES, log_pgv_from_intensity
from yuremap.model.measures.mmi import MMI_CLASSES, mmi_from_log_pgv
from yuremap.model.measures.steps import Classes
from yuremap.service.notifications.alerts.areas import Watch
from yuremap.summary.model import MunicipalitySummary, Summary
from yuremap.summary.ranking import label_of, step_of

# Shaking on the map's edge is taken to lose a class, at the slowest, in this many times the distance.
_BEYOND_THE_EDGE = 1.5


@dataclass(frozen=True)
class Situation:
    """Classes are steps, counted from 1. Step 0 is none."""

    summary: Summary
    watch: Watch
    classes: Classes
    threshold: int
    # Worst first.
    places: list[MunicipalitySummary]
    worst: int
    observed: int
    estimated: int
    not_received: list[str]
    # Why the operator's areas could not be judged, so that the whole map was.
    doubt: Message | None

    @property
    def is_narrowed(self) -> bool:
        return bool(self.watch.names) and self.doubt is None

    def label(self, step: int) -> str:
        return label_of(step, self.classes) or "–"

    def step(self, place: MunicipalitySummary) -> int:
        return step_of(place.worst_class, self.classes)


def threshold_class(jma_class: str, scale: str) -> str:
    """In MMI it is the degree at the PGV where JMA's class begins.

    >>> [threshold_class(label, "mmi") for label in ("3", "4", "5-", "5+", "6-", "6+", "7")]
    ['IV', 'V', 'VI', 'VII', 'VIII', 'IX', 'IX']
    """
    if scale == INTENSITY.name:
        return jma_class
    log_pgv = log_pgv_from_intensity(np.array([JMA_CLASSES.spans[jma_class][0]]))
    return MMI_CLASSES.label_of(float(mmi_from_log_pgv(log_pgv)[0]))


def situation_of(summary: Summary, watch: Watch, jma_class: str) -> Situation:
    classes = MEASURES[summary.scale].classes
    assert classes is not None
    threshold = step_of(threshold_class(jma_class, summary.scale), classes)
    places = [place for place in summary.municipalities if place.worst_class]
    own, doubt = [*filter(watch.holds, places)], None
    is_reached = any(step_of(place.worst_class, classes) >= threshold for place in own)
    if watch.unknown:
        doubt = say("alert_areas_unknown", names=first_few(watch.unknown))
    elif not is_reached and _is_cut_off(summary, watch, classes, threshold):
        doubt = say("alert_areas_off_map")
    observed, estimated = [summary.max_observed_class], [summary.max_estimated_class]
    silent = summary.not_received
    if watch.names and doubt is None:
        places, observed, estimated = own, [p.observed_class for p in own], [p.estimated_class for p in own]
        keys = {(place.code, place.name) for place in own}
        silent = [each for each in silent if (each.municipality_code, each.municipality) in keys]
    seen, mapped, ranked = (
        max((step_of(label, classes) for label in labels), default=0)
        for labels in (observed, estimated, [place.worst_class for place in places])
    )
    names = [each.name or each.id for each in silent]
    worst = max(seen, mapped, ranked)
    return Situation(summary, watch, classes, threshold, places, worst, seen, mapped, names, doubt)


def _is_cut_off(summary: Summary, watch: Watch, classes: Classes, threshold: int) -> bool:
    """Whether shaking at the threshold runs off the map, and may reach a watched place that has no class."""
    judged = {(place.code, place.name) for place in summary.municipalities if place.worst_class}
    shapes = [a.shape for a in watch.areas if (a.code, a.name) not in judged and not a.shape.is_empty]
    edge = [
        (place.lon, place.lat, above)
        for place in summary.municipalities
        if place.coverage == "part" and (above := step_of(place.estimated_class, classes) - threshold) >= 0
    ]
    if not shapes or not edge:
        return False
    frame, (lon, lat, steps) = Frame(summary.hypocentre.lon, summary.hypocentre.lat), np.array(edge, float).T
    nearest = np.hypot(*frame.project(*shapely.get_coordinates(shapely.centroid(shapes)).T)).min()
    return bool((nearest < np.hypot(*frame.project(lon, lat)) * _BEYOND_THE_EDGE ** (steps + 1)).any())
