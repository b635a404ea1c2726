"""The colours of each layer. They are steps, the same for every event, and the same in every product."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from yuremap.model.arrays import Floats, Integers
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import JMA_CLASSES
from yuremap.shaking.exposure.classes import CLASS_EDGES, steps_of

AVS30 = "avs30"
WATER_COLOUR = "#d5dde3"


def _colours(codes: str) -> tuple[str, ...]:
    return tuple(f"#{code}" for code in codes.split())


# JMA's colours for classes 1 to 7, with white for class 0.
_JMA = _colours("ffffff f2f2ff 00aaff 0041ff fae696 ffe600 ff9900 ff2800 a50021 b40068")
_STRENGTH = _colours("fbf9ee e3efcf b2dbb8 72bfb5 429bb8 3f70b0 524598 6b1f74 3a0a38")
_DOUBT = _colours("f7f7f7 dedbe8 c2bcd9 a097c4 7e70ad 5c488f 38236b")
_STIFFNESS = _colours("7a3b0c ad6a24 d6a55c efdcae c9e3d3 86c2b2 3f9488 14625c")
_VELOCITIES = (1, 2, 5, 10, 20, 50, 100, 150)
_ACCELERATIONS = (10, 20, 50, 100, 200, 500, 1000, 2000)
_LONG_PERIOD_S = 2.0


@dataclass(frozen=True)
class Scale:
    """A value at an edge belongs to the step above it. There is one more colour than there are edges."""

    title: str
    unit: str
    edges: tuple[float, ...]
    colours: tuple[str, ...]
    labels: tuple[str, ...]

    def steps(self, values: Floats) -> Integers:
        """Each value's step counted from 1, and 0 for no data."""
        return steps_of(values, np.array(self.edges))


def scale_of(layer: str) -> Scale:
    """The scale of a measure, of a measure's sigma, or of AVS30.

    >>> scale_of("pgv").labels[:2], scale_of("intensity").labels[-2:]
    (('< 1', '1–2'), ('6+', '7'))
    """
    if layer == AVS30:
        return _stepped("AVS30", "m/s", (150, 200, 250, 300, 400, 500, 700), _STIFFNESS)
    measure = MEASURES[layer.removesuffix("_sigma")]
    if layer != measure.name:
        edges = tuple(step / (20 if measure.logarithmic else 10) for step in range(1, 7))
        return _stepped(f"Sigma of {measure.label}", measure.sigma_unit, edges, _DOUBT)
    if not measure.logarithmic:
        return Scale(measure.label, measure.unit, tuple(CLASS_EDGES.tolist()), _JMA, tuple(JMA_CLASSES.spans))
    is_small = measure.unit == "cm/s" or measure.period > _LONG_PERIOD_S
    return _stepped(measure.label, measure.unit, _VELOCITIES if is_small else _ACCELERATIONS, _STRENGTH)


def _stepped(title: str, unit: str, edges: tuple[float, ...], colours: tuple[str, ...]) -> Scale:
    between = (f"{low:g}–{high:g}" for low, high in pairwise(edges))
    return Scale(title, unit, edges, colours, (f"< {edges[0]:g}", *between, f"≥ {edges[-1]:g}"))
