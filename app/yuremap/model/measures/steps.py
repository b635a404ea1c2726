"""The steps of a legend, and the classes of a scale. They are the same for every event and product."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from yuremap.model.arrays import Floats, Integers


def colours(codes: str) -> tuple[str, ...]:
    return tuple(f"#{code}" for code in codes.split())


STRENGTH = colours("fbf9ee e3efcf b2dbb8 72bfb5 429bb8 3f70b0 524598 6b1f74 3a0a38")
_DOUBT = colours("fcfbfd e9e6f2 d2cde5 b7afd5 9a8dc2 7d6bae 614a97 452b7a 280f52")


@dataclass(frozen=True)
class Steps:
    """A value at an edge belongs to the step above it. There is one more colour than there are edges."""

    edges: tuple[float, ...]
    colours: tuple[str, ...]
    labels: tuple[str, ...]

    def of(self, values: Floats) -> Integers:
        """Each value's step counted from 1, and 0 for no data."""
        exact = values.astype(float, copy=False)
        steps: Integers = np.isfinite(exact).astype(np.uint8)
        for edge in self.edges:
            steps += exact >= edge
        return steps

    def label_of(self, value: float) -> str:
        return self.labels[bisect_right(self.edges, value)]


@dataclass(frozen=True)
class Classes(Steps):
    """Steps that people know by name. `spans` has the values that each stands for."""

    spans: Mapping[str, tuple[float, float]]
    labels_ja: tuple[str, ...]
    # Where the top class has no upper end: a value that no record has come near.
    open_top: float | None = None

    def bounds(self, label: str) -> tuple[float, float]:
        """The least and the most that a record of this class can be."""
        low, high = self.spans[label]
        return low, self.open_top if self.open_top is not None and label == self.labels[-1] else high


def numbered_steps(edges: tuple[float, ...], colours: tuple[str, ...]) -> Steps:
    """
    >>> numbered_steps((1, 2), STRENGTH[:3]).labels
    ('< 1', '1–2', '≥ 2')
    """
    between = (f"{low:g}–{high:g}" for low, high in pairwise(edges))
    return Steps(edges, colours, (f"< {edges[0]:g}", *between, f"≥ {edges[-1]:g}"))


def doubt_steps(scatter: float) -> Steps:
    """A sigma runs from about half of a measure's scatter, among stations, to a little over it, with none.

    >>> doubt_steps(0.23).edges
    (0.12, 0.15, 0.18, 0.21, 0.24, 0.27, 0.3, 0.33)
    """
    step = round(scatter / 8, 2)
    return numbered_steps(tuple(round(step * count, 2) for count in range(4, len(_DOUBT) + 3)), _DOUBT)
