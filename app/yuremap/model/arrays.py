"""Names for the array types. Cells are float32 and points float64; the same code serves both."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

LN10 = float(np.log(10))


def at_least(values: Floats, least: float) -> Floats:
    """`np.maximum` is not vectorised for a number, and takes twice as long."""
    return np.asarray(values).clip(least, np.inf)


def exp10(exponent: Floats) -> Floats:
    """10 to a power, several times faster than `10 ** exponent`."""
    values: Floats = np.exp(exponent * LN10)
    return values


def log10(values: Floats) -> Floats:
    """The common logarithm. NumPy vectorises the natural one on more processors."""
    return np.log(values) * (1 / LN10)


def between_nodes(position: Floats, count: int) -> tuple[Integers, Floats]:
    """The node before each position, and the share of the way to the next. Both stop at a table's ends."""
    position = position.clip(0, count - 1)
    before = np.floor(position).clip(0, count - 2)
    with np.errstate(invalid="ignore"):
        return before.astype(np.intp), position - before


def read_between(table: Floats, node: Integers, share: Floats) -> Floats:
    """Linear interpolation, which unlike `np.interp` needs no search. A NaN share gives NaN."""
    table = table.astype(share.dtype, copy=False)
    low: Floats = table.take(node, mode="clip")
    return low + share * (table[1:].take(node, mode="clip") - low)
