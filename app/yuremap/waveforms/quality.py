"""What is wrong with a component: absent, dead, broken, clipped, spiked or cut short."""

import numpy as np

from yuremap.messages import Message, say
from yuremap.model.arrays import Floats
from yuremap.model.record import Record

_SHORTEST_SECONDS = 5.0
_SPIKE_RATIO = 5.0
_EDGE_SECONDS = 2.0
# Shaking at the record's edge, as a share of the strongest.
_STILL_STRONG = 0.5
_DIED_DOWN = 0.25
_PEAK_TOLERANCE = 0.05
# A burst of its own reaches this share of the strongest shaking, and is this many times the lull beside it.
_BURST_SHARE, _BURST_RISE = 0.15, 5.0
_BURST_SECONDS, _BURSTS_APART_SECONDS = 5, 20


def inspect(record: Record, direction: str, notes: list[Message]) -> Message | None:
    """Why the component cannot be measured, if so. Lesser doubts are added to `notes`."""
    samples = record.components.get(direction)
    if samples is None:
        return say("component_missing", direction=direction)
    if len(samples) < _SHORTEST_SECONDS * record.rate:
        return say("component_too_short", direction=direction, seconds=len(samples) / record.rate)
    if gaps := np.count_nonzero(~np.isfinite(samples)):
        return say("component_has_gaps", direction=direction, seconds=gaps / record.rate)
    if samples.min() == samples.max():
        return say("component_flat", direction=direction)
    gal = samples - samples.mean(dtype=float)
    peak = float(np.abs(gal).max())
    stated_count, stated_peak = record.stated.get(direction, (None, None))
    # Headers give the peak to three decimals.
    agrees = stated_peak is None or abs(peak - stated_peak) <= _PEAK_TOLERANCE * stated_peak + 0.001
    if problem := _spike(gal, record.rate, direction) or _clipping(gal, direction):
        return problem
    first, last = _edge_strengths(gal, record.rate)
    whole = stated_count or max(map(len, record.components.values()))
    if len(gal) < whole - record.rate:
        cut = say(
            "component_truncated",
            direction=direction,
            seconds=len(gal) / record.rate,
            whole=whole / record.rate,
        )
        if last > _DIED_DOWN or not agrees:
            return cut
        notes.append(say("truncated_after_shaking", cut=cut))
    elif first > _STILL_STRONG:
        notes.append(say("component_starts_in_shaking", direction=direction))
    elif last > _STILL_STRONG:
        return say("component_ends_in_shaking", direction=direction)
    return None if agrees else say("peak_unlike_header", direction=direction, peak=peak, stated=stated_peak)


def bursts(gal: Floats, rate: float) -> list[float]:
    """The second at which each separate spell of shaking is strongest."""
    from scipy.signal import find_peaks

    step, power = round(rate), np.sum(gal**2, axis=0)
    by_second = power[: len(power) // step * step].reshape(-1, step).mean(axis=1)
    running = np.convolve(by_second, np.ones(_BURST_SECONDS), "same")
    level = np.log(np.pad(running / running.max(), 1) + 1e-12) / 2
    found, _ = find_peaks(
        level, height=np.log(_BURST_SHARE), prominence=np.log(_BURST_RISE), distance=_BURSTS_APART_SECONDS
    )
    return [float(at - 1) * step / rate for at in found]


def _spike(gal: Floats, rate: float, direction: str) -> Message | None:
    """Ground that shakes hard does so for more than a few samples."""
    at, reach = int(np.abs(gal).argmax()), round(max(rate / 2, 50))
    around = np.sort(np.abs(gal[max(at - reach, 0) : at + reach + 1]))
    if around[-1] > _SPIKE_RATIO * around[-reach // 8]:
        return say("component_has_spike", direction=direction, gal=around[-1], seconds=at / rate)
    return None


def _clipping(gal: Floats, direction: str) -> Message | None:
    """Samples pile up at a sensor's limit. A steady wave repeats its lesser values just as often."""
    for side in (gal, -gal):
        limit = side.max()
        at_limit = side == limit
        hits = np.count_nonzero(at_limit)
        if hits < 3 or hits <= 2 * np.count_nonzero(side == side[~at_limit].max()):
            continue
        # A weak record has so few levels that its peak can repeat by chance.
        counts = limit / np.diff(np.unique(side)).min()
        if counts > 1000 or (hits >= 8 and counts > 50):
            return say("component_clipped", direction=direction, gal=limit, samples=hits)
    return None


def _edge_strengths(gal: Floats, rate: float) -> tuple[float, float]:
    """The root mean square at the start and at the end, over the greatest anywhere."""
    width = round(_EDGE_SECONDS * rate)
    power = np.cumsum(gal**2)
    running = power[width:] - power[:-width]
    first, last = np.sqrt(running[[0, -1]] / running.max())
    return float(first), float(last)
