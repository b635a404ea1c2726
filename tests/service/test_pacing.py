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
                await pacer.turn()

    anyio.run(arrive)
    assert waits == pytest.approx([0, 0.2, 0.4, 0.5, 0.5, 0])
