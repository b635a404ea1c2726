"""The processor's cores, for work in parts that are large enough to share."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

CORES = min(4, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)

_Part = TypeVar("_Part")
_Result = TypeVar("_Result")


def on_cores(work: Callable[[_Part], _Result], parts: Sequence[_Part]) -> list[_Result]:
    """The result for each part. Only NumPy's calls on large arrays run side by side.

    >>> on_cores(abs, [-1, 2, -3])
    [1, 2, 3]
    """
    if len(parts) < 2:
        return [work(part) for part in parts]
    with ThreadPoolExecutor(CORES) as pool:
        return list(pool.map(work, parts))
