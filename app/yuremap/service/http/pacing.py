"""Spreads a crowd's requests out while something more urgent needs the processor."""

import time
from collections.abc import Callable

import anyio

_LOOK_EVERY_S = 0.5


class Pacer:
    """For the event loop alone. Nobody waits longer than `longest_s`, and a lone request not at all."""

    def __init__(self, gap_s: float, longest_s: float) -> None:
        self._gap_s, self._longest_s = gap_s, longest_s
        self._next = 0.0

    async def turn(self, is_busy: Callable[[], object]) -> None:
        """The wait ends early once the urgent work does."""
        if not is_busy():
            return
        now = time.monotonic()
        wait_s = min(max(self._next - now, 0), self._longest_s)
        self._next = now + wait_s + self._gap_s
        while wait_s > 0 and is_busy():
            await anyio.sleep(min(wait_s, _LOOK_EVERY_S))
            wait_s -= _LOOK_EVERY_S
