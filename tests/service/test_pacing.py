import anyio
import pytest

from yuremap.service.http import pacing


def test_a_crowd_is_spread_out_up_to_the_longest_wait_and_a_later_request_does_not_wait(monkeypatch):
    waits, pacer = [], pacing.Pacer(gap_s=0.2, longest_s=0.5)

    async def sleep(seconds):
        waits.append(seconds)

    async def arrive():
        with monkeypatch.context() as patch:
            patch.setattr(pacing.anyio, "sleep", sleep)
            for now in (10, 10, 10, 10, 10, 11):
                patch.setattr(pacing.time, "monotonic", lambda now=now: now)
                await pacer.turn(lambda: True)

    anyio.run(arrive)
    assert waits == pytest.approx([0.2, 0.4, 0.5, 0.5])


def test_a_wait_ends_with_the_urgent_work(monkeypatch):
    waits, pacer = [], pacing.Pacer(gap_s=3, longest_s=5)

    async def sleep(seconds):
        waits.append(seconds)

    async def arrive():
        with monkeypatch.context() as patch:
            patch.setattr(pacing.anyio, "sleep", sleep)
            for _ in range(3):
                await pacer.turn(lambda: len(waits) < 2)

    anyio.run(arrive)
    assert waits == [0.5, 0.5]
