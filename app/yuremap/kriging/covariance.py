"""Covariance as a function of distance."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]

# So many ranges leave nothing, and stopping there keeps slow subnormal numbers out of float32 products.
_FADED = 36.0
# Where distances run to so many ranges, it is quicker to pick out the few that a term reaches.
_MOSTLY_FADED = 6 * _FADED


@dataclass(frozen=True)
class Exponentials:
    """C(d) = sum of sill * exp(-d / range).

    >>> Exponentials(sills=(2.0,), ranges=(20.0,))(np.array([0.0, 20.0])).round(3)
    array([2.   , 0.736])
    """

    sills: tuple[float, ...]
    ranges: tuple[float, ...]

    @property
    def variance(self) -> float:
        return sum(self.sills)

    @property
    def terms(self) -> list["Exponentials"]:
        return [Exponentials((sill,), (reach,)) for sill, reach in zip(self.sills, self.ranges, strict=True)]

    def __call__(self, distance: Floats, exposure: Floats | None = None) -> Floats:
        """`exposure` scales each term (its rows) along the first axes of `distance`."""
        total, term, brief = None, np.empty_like(distance), []
        nearest, farthest = (float(distance.min()), float(distance.max())) if distance.size else (0.0, 0.0)
        for index, (sill, reach) in enumerate(zip(self.sills, self.ranges, strict=True)):
            if nearest > _FADED * reach:
                continue
            if farthest > _MOSTLY_FADED * reach and exposure is None:
                brief.append((sill, reach))
                continue
            np.multiply(distance, -1 / reach, out=term)
            if not farthest <= _FADED * reach:
                term.clip(-_FADED, 0, out=term)
            np.exp(term, out=term)
            if exposure is not None:
                seen = exposure[index].astype(term.dtype)
                term *= seen.reshape(*seen.shape, *[1] * (distance.ndim - seen.ndim))
            if total is None:
                total = term * sill
            else:
                term *= sill
                total += term
        total = np.zeros_like(distance) if total is None else total
        for sill, reach in brief:
            few = np.flatnonzero(~(distance > _FADED * reach))
            total.put(few, total.take(few) + sill * np.exp(distance.take(few) / -reach))
        return total


def distances(x: Floats, y: Floats, other_x: Floats, other_y: Floats) -> Floats:
    """From each of the first points (the first axis) to each of the others (the remaining axes)."""
    return lengths(np.subtract.outer(x, other_x), np.subtract.outer(y, other_y))


def lengths(east: Floats, north: Floats) -> Floats:
    """Of these vectors, whose arrays it uses up."""
    east *= east
    north *= north
    east += north
    result: Floats = np.sqrt(east, out=east)
    return result
