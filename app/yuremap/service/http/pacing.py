"""Spreads a crowd's requests out while something more urgent needs the processor."""

import time

import anyio


class Pacer:
    """For the event loop alone. Nobody waits longer than `longest_s`, and a lone request not at all."""

    def __init__(self, gap_s: float, longest_s: float) -> None:
        self._gap_s, self._longest_s = gap_s, longest_s
        self._next = 0.0

    async def turn(self) -> None:
        now = time.monotonic()
        wait_s = min(max(self._next - now, 0), self._longest_s)
        self._next = now + wait_s + self._gap_s
        await anyio.sleep(wait_s)
