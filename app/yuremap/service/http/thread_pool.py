"""Runs the heavy work off the event loop, a few requests at a time."""

from collections.abc import Callable
from typing import TypeVar

from anyio import CapacityLimiter, to_thread
from starlette.exceptions import HTTPException

_Result = TypeVar("_Result")


class ThreadPool:
    def __init__(self, running: int, waiting: int) -> None:
        self._limiter = CapacityLimiter(running)
        self._room = running + waiting

    async def run(self, work: Callable[[], _Result]) -> _Result:
        if self._room <= 0:
            raise HTTPException(503, "The service is busy. Try again shortly.", {"Retry-After": "2"})
        self._room -= 1
        try:
            return await to_thread.run_sync(work, limiter=self._limiter)
        finally:
            self._room += 1
