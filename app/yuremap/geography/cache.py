"""Arrays that are prepared once on a machine, and then mapped into memory from the user's cache folder."""

import logging
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np
from numpy.typing import NDArray

_ABANDONED_S = 3600
_log = logging.getLogger(__name__)


def cached_array(path: Path, subject: str, make: Callable[[], NDArray[Any]]) -> NDArray[Any]:
    """From the file, which is made first if it is missing or cut short."""
    with suppress(OSError, ValueError, EOFError):
        return _mapped(path)
    _log.warning("Preparing the %s in %s. This is done once, and takes a few seconds.", subject, path.parent)
    array = make()
    try:
        _keep(array, path)
        return _mapped(path)
    except OSError as error:
        advice = "Set YUREMAP_CACHE_DIR to a folder that can be written"
        _log.warning("The %s cannot be kept, so each start prepares it (%s). %s.", subject, error, advice)
        return array


def _mapped(path: Path) -> NDArray[Any]:
    return np.asarray(np.lib.format.open_memmap(path, mode="r"))


def _keep(array: NDArray[Any], path: Path) -> None:
    """Whole or not at all. Processes that race each write the same bytes under a name of their own."""
    path.parent.mkdir(parents=True, exist_ok=True)
    for left in path.parent.glob(".*.part"):
        with suppress(OSError):
            if left.stat().st_mtime < time.time() - _ABANDONED_S:
                left.unlink()
    partial = path.with_name(f".{uuid4().hex}.part")
    try:
        with partial.open("xb") as file:
            np.save(file, array)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
