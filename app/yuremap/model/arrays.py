"""Names for the array types. Cells are float32 and points float64; the same code serves both."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

LN10 = float(np.log(10))


def exp10(exponent: Floats) -> Floats:
    """10 to a power, several times faster than `10 ** exponent`."""
    values: Floats = np.exp(exponent * LN10)
    return values


def log10(values: Floats) -> Floats:
    """The common logarithm. NumPy vectorises the natural one on more processors."""
    return np.log(values) * (1 / LN10)
