from types import SimpleNamespace

import anyio
import pytest

from yuremap.service.http import pacing


@pytest.fixture
def waits(monkeypatch):
    """The pacer's sleeps, which take no time."""
    slept = []

    async def sleep(seconds):
        slept.append(seconds)

    monkeypatch.setattr(pacing, "anyio", SimpleNamespace(sleep=sleep))
    return slept


def test_a_crowd_is_spread_out_up_to_the_longest_wait_and_a_later_request_does_not_wait(waits, monkeypatch):
    pacer = pacing.Pacer(gap_s=0.2, longest_s=0.5)
    for now in (10, 10, 10, 10, 10, 11):
        monkeypatch.setattr(pacing, "time", SimpleNamespace(monotonic=lambda now=now: now))
        anyio.run(pacer.turn, lambda: True)
    assert waits == pytest.approx([0.2, 0.4, 0.5, 0.5])


def test_a_wait_ends_with_the_urgent_work(waits):
    pacer = pacing.Pacer(gap_s=3, longest_s=5)
    for _ in range(3):
        anyio.run(pacer.turn, lambda: len(waits) < 2)
    assert waits == [0.5, 0.5]
