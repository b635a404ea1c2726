"""Background work, on threads that outlive any error."""

import logging
import threading
from collections.abc import Callable

from yuremap.service.errors import UnavailableError

# Does a little work, and returns the seconds until it should be called again.
Step = Callable[[], float]
_AFTER_ERROR_S = 2.0
_log = logging.getLogger(__name__)


class Loop:
    def __init__(self, name: str, step: Step, stopping: threading.Event) -> None:
        self._step = step
        self._stopping = stopping
        self._woken = threading.Event()
        self.thread = threading.Thread(target=self._run, name=name, daemon=True)

    def wake(self) -> None:
        self._woken.set()

    def _run(self) -> None:
        while True:
            self._woken.clear()
            if self._stopping.is_set():
                return
            try:
                pause = self._step()
            except UnavailableError as error:
                _log.warning("waiting out an outage", extra={"loop": self.thread.name, "cause": str(error)})
                pause = _AFTER_ERROR_S
            except Exception:
                _log.exception("background step failed", extra={"loop": self.thread.name})
                pause = _AFTER_ERROR_S
            self._woken.wait(pause)
