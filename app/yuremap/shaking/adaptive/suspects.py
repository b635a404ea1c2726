"""A suspect record pulls the kriging little, so its own cell is set to it afterwards."""

from collections.abc import Sequence

import numpy as np

from yuremap.kriging.covariance import distances
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import INTENSITY, JMA_CLASSES
from yuremap.shaking.adaptive.evidence import recorded_bounds
from yuremap.shaking.field import Field, HeldField, at_points
from yuremap.shaking.network import Network
from yuremap.shaking.relations import conversion_error, convert
from yuremap.shaking.spots import FADE_KM, Spots
from yuremap.shaking.trend import Trend

# From a cell's centre to its corner, at the equator, in km for each metre of resolution.
_HALF_DIAGONAL = 0.00085
# Finer maps hold a record over the usual cell, so that a close-up agrees with its map.
_USUAL_RESOLUTION_M = 250
# The share of a class's width by which its cell is kept inside it.
_MARGIN = 0.2


def hold_suspects(
    field: Field, trend: Trend, network: Network, measures: Sequence[str], resolution_m: int
) -> Field:
    verdicts, everywhere = network.verdicts, network.places
    doubted = np.array([v.suspect and not v.sigma and any(v.doubts.values()) for v in verdicts], dtype=bool)
    # Weaker neighbours press the greatest class against its lower edge, and its cell may then slip under.
    published = [verdict.published_class for verdict in verdicts]
    greatest = max(filter(None, set(published)), key=JMA_CLASSES.labels.index, default=None)
    on_top = np.array(
        [
            label == greatest and INTENSITY.name in v.values
            for v, label in zip(verdicts, published, strict=True)
        ],
        dtype=bool,
    )
    held = doubted | (on_top if greatest else False)
    if not held.any():
        return field
    radius = _HALF_DIAGONAL * max(resolution_m, _USUAL_RESOLUTION_M)
    places, trusted = everywhere[held], everywhere[~doubted & [v.used for v in verdicts]]
    shares_a_cell = (distances(places.x, places.y, trusted.x, trusted.y) < radius + FADE_KM).any(axis=1)
    kriged, shifts = at_points(field, places), {}
    for name in measures:
        bounds = np.empty((2, len(places.x)))
        for row, at in enumerate(np.flatnonzero(held)):
            donor = min(verdicts[at].values, key=lambda each: conversion_error(name, each))
            levels = MEASURES[donor].to_level(np.array(recorded_bounds(verdicts[at], donor)))
            bounds[:, row] = convert(levels, donor, name, trend, places[row : row + 1])
        margin, level = _MARGIN * (bounds[1] - bounds[0]), kriged[name][0]
        shift = np.clip(level, bounds[0] + margin, bounds[1] - margin) - level
        # Nothing hides a stronger record that is trusted, so a trusted one is only ever raised.
        shifts[name] = np.where(shares_a_cell, np.maximum(shift, 0), shift)
    return HeldField(field, Spots(places.x, places.y, radius, shifts))
