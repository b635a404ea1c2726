"""JMA's classes, for whole arrays."""

import numpy as np

from yuremap.model.arrays import Floats, Integers
from yuremap.model.measures.jma_intensity import JMA_CLASSES

# JMA rounds to two decimals first, so 4.995 is already 5+.
CLASS_EDGES = np.array(JMA_CLASSES.edges)
# What each step stands for. Step 0 is a cell with no value, which is water.
STEP_NAMES = ("no_data", *JMA_CLASSES.spans)


def steps_of(values: Floats, edges: Floats = CLASS_EDGES) -> Integers:
    """Each value's step among the edges, counted from 1, and 0 for NaN.

    >>> [STEP_NAMES[step] for step in steps_of(np.array([np.nan, -1, 4.994, 4.995]))]
    ['no_data', '0', '5-', '5+']
    """
    exact = values.astype(float, copy=False)
    steps: Integers = np.isfinite(exact).astype(np.uint8)
    for edge in edges:
        steps += exact >= edge
    return steps
