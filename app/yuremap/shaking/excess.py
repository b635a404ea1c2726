"""A map that is far stronger than anything recorded."""

import numpy as np

from yuremap.messages import Message, say
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import INTENSITY, JMA_CLASSES
from yuremap.shaking.fitted import Shaking
from yuremap.shaking.relations import conversion_error, convert

_CLASSES_TOO_MANY = 2
_ORDINARY_AVS30 = 400.0


def excess_warnings(shaking: Shaking, peaks: dict[str, float]) -> list[Message]:
    """`peaks` holds the map's greatest value of each measure."""
    network, trend = shaking.network, shaking.trend
    # Intensity itself outranks what another measure at the same station implies.
    recorded = np.full(len(network.verdicts), np.nan)
    for name in sorted(network.measures, key=lambda each: conversion_error(INTENSITY.name, each)):
        implied = convert(network.levels(name), name, INTENSITY.name, trend, network.places)
        recorded = np.where(np.isnan(recorded), implied, recorded)
    name = min(peaks, key=lambda each: conversion_error(INTENSITY.name, each))
    if not np.isfinite(recorded).any() or not np.isfinite(peaks[name]):
        return []
    at_source = shaking.locate.profile(np.array([max(trend.source.depth_km, 0.0)]), _ORDINARY_AVS30)
    (peak,) = convert(
        MEASURES[name].to_level(np.array([peaks[name]])), name, INTENSITY.name, trend, at_source
    )
    mapped, greatest = (JMA_CLASSES.label_of(float(each)) for each in (peak, np.nanmax(recorded)))
    if JMA_CLASSES.labels.index(mapped) - JMA_CLASSES.labels.index(greatest) < _CLASSES_TOO_MANY:
        return []
    return [say("map_exceeds_records", mapped=mapped, recorded=greatest)]
