"""The values that an estimate can take."""

import numpy as np

from yuremap.model.arrays import Floats
from yuremap.model.measures import MEASURES

# On a scale of intensity, this is the ground's own noise.
_LEAST_ON_A_SCALE = -3.0


def possible_values(name: str, levels: Floats) -> Floats:
    """The levels as values of the measure, no greater than a record may be."""
    measure = MEASURES[name]
    values: Floats = np.clip(measure.from_level(levels), _LEAST_ON_A_SCALE, measure.ceiling)
    return values
