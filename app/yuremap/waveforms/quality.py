"""What is wrong with a component: absent, dead, broken, clipped, spiked or cut short."""

import numpy as np

from yuremap.model.arrays import Floats
from yuremap.model.record import Record

_SHORTEST_SECONDS = 5.0
_SPIKE_RATIO = 5.0
_EDGE_SECONDS = 2.0
# Shaking at the record's edge, as a share of the strongest.
_STILL_STRONG = 0.5
_DIED_DOWN = 0.25
_PEAK_TOLERANCE = 0.05


def inspect(record: Record, direction: str, notes: list[str]) -> str | None:
    """Why the component cannot be measured, if so. Lesser doubts are added to `notes`."""
    samples = record.components.get(direction)
    if samples is None:
        return "is missing"
    if len(samples) < _SHORTEST_SECONDS * record.rate:
        return f"is truncated to {len(samples) / record.rate:.1f} s"
    if gaps := np.count_nonzero(~np.isfinite(samples)):
        return f"has gaps of {gaps / record.rate:.2f} s in all"
    if samples.min() == samples.max():
        return "is flat (a dead channel)"
    gal = samples - samples.mean(dtype=float)
    peak = float(np.abs(gal).max())
    stated_count, stated_peak = record.stated.get(direction, (None, None))
    # Headers give the peak to three decimals.
    agrees = stated_peak is None or abs(peak - stated_peak) <= _PEAK_TOLERANCE * stated_peak + 0.001
    if problem := _spike(gal, record.rate) or _clipping(gal):
        return problem
    first, last = _edge_strengths(gal, record.rate)
    whole = stated_count or max(map(len, record.components.values()))
    if len(gal) < whole - record.rate:
        cut = f"is truncated to {len(gal) / record.rate:.1f} of {whole / record.rate:g} s"
        if last > _DIED_DOWN or not agrees:
            return cut
        notes.append(f"{direction} {cut}, after the strong shaking")
    elif first > _STILL_STRONG:
        notes.append(f"{direction} starts during the shaking, and may be truncated")
    elif last > _STILL_STRONG:
        return "is truncated: it ends during the strong shaking"
    return None if agrees else f"peaks at {peak:.3f} gal, but its header says {stated_peak:g}"


def _spike(gal: Floats, rate: float) -> str | None:
    """Ground that shakes hard does so for more than a few samples."""
    at, reach = int(np.abs(gal).argmax()), round(max(rate / 2, 50))
    around = np.sort(np.abs(gal[max(at - reach, 0) : at + reach + 1]))
    if around[-1] > _SPIKE_RATIO * around[-reach // 8]:
        return f"has a spike of {around[-1]:.4g} gal at {at / rate:.2f} s"
    return None


def _clipping(gal: Floats) -> str | None:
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
            return f"is clipped at {limit:.4g} gal ({hits} samples), so the shaking was stronger"
    return None


def _edge_strengths(gal: Floats, rate: float) -> tuple[float, float]:
    """The root mean square at the start and at the end, over the greatest anywhere."""
    width = round(_EDGE_SECONDS * rate)
    power = np.cumsum(gal**2)
    running = power[width:] - power[:-width]
    first, last = np.sqrt(running[[0, -1]] / running.max())
    return float(first), float(last)
