"""From timed records to the envelopes that are fitted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from yuremap.messages import Message, UnusableError, say
from yuremap.model.arrays import Floats
from yuremap.model.record import HORIZONTALS, Record
from yuremap.source.envelope import S_VELOCITY_KM_S, Paths
from yuremap.source.subfaults import Subfaults
from yuremap.waveforms.measure import acceleration, screen_record
from yuremap.waveforms.motion import filtered

STEP_S = 0.5
LEAD_S = 1.0
SMOOTHING_S = 1.5
LONGEST_S = 400.0
_BAND_HZ = (1.0, 10.0)
# Shares of the strongest power.
_STRONG, _DIED_DOWN = 0.1, 0.01
# A record that stops sooner than this share of the window says too little of the shape.
_LEAST_COVER = 0.7


@dataclass(frozen=True)
class Envelope:
    """A station's power every STEP_S, from LEAD_S before the hypocentre's S wave until its record ends."""

    id: str
    lon: float
    lat: float
    x: float
    y: float
    paths: Paths
    power: Floats

    @property
    def times(self) -> Floats:
        """Seconds after the origin."""
        return self.paths.s_arrival - LEAD_S + STEP_S * np.arange(len(self.power))


def samples_until(end_s: float) -> int:
    return int((end_s + LEAD_S) / STEP_S) + 1


def recorded_power(record: Record, origin: float, s_arrival: float) -> Floats:
    """The horizontals' mean square in the band, as an Envelope holds it. Raises UnusableError."""
    if problem := screen_record(record, list[Message]()).get("station"):
        raise UnusableError(problem)
    if record.start is None:
        raise UnusableError(say("record_not_timed"))
    count = min(len(record.components[name]) for name in HORIZONTALS)
    times = record.start - origin + np.arange(count) / record.rate
    wanted = s_arrival - LEAD_S + STEP_S * np.arange(samples_until(LONGEST_S))
    if not times[0] <= wanted[0] < times[-1]:
        raise UnusableError(say("record_misses_s_wave", first=times[0], last=times[-1], arrival=s_arrival))
    near = (times > wanted[0] - 30) & (times < wanted[-1] + 30)
    low, high = _BAND_HZ
    gal = filtered(
        acceleration(record, HORIZONTALS)[:, :count][:, near],
        record.rate,
        lambda hertz: 1 / ((1 + (low / hertz) ** 8) * (1 + (hertz / high) ** 8)),
    )
    power = np.maximum(uniform_filter1d(np.mean(gal**2, axis=0), round(SMOOTHING_S * record.rate)), 0)
    # A record that is padded with zeros must still have a shape.
    return np.asarray(np.interp(wanted[wanted <= times[-1]], times[near], power) + 1e-30)


def covers(envelope: Envelope, end_s: float) -> bool:
    return len(envelope.power) >= _LEAST_COVER * samples_until(end_s)


def main_shock_end(envelopes: Sequence[Envelope], subfaults: Subfaults, slowest: float) -> float:
    """Seconds after the hypocentre's S wave, at which the stations' median power has died down.

    The fault tells a second asperity from an aftershock. Strong shaking is the main shock's for as long as
    the slowest rupture could last, and no lull ends it before the fastest could have been heard to finish.
    """
    reach = float(np.linalg.norm(subfaults.corners - subfaults.hypocentre, axis=2).max())
    rise = float(np.median([each.paths.scattering.mean() for each in envelopes]))
    earliest, breaking, latest = (
        samples_until(min(seconds, LONGEST_S))
        for seconds in (
            2 * reach / S_VELOCITY_KM_S + 2 * rise,
            reach / slowest + 2 * rise,
            reach / slowest + reach / S_VELOCITY_KM_S + 8 * rise,
        )
    )
    powers = np.full((len(envelopes), latest), np.nan)
    for row, envelope in zip(powers, envelopes, strict=True):
        own = envelope.power[:latest]
        row[: len(own)] = own / own[:breaking].max()
    # While at least half of the records last.
    lasting = powers[:, np.isfinite(powers).mean(axis=0) >= 0.5]
    typical = uniform_filter1d(np.nanmedian(lasting, axis=0), 5, mode="nearest")
    typical /= typical[:breaking].max()
    end = max(earliest - 1, int(np.flatnonzero(typical[:breaking] > _STRONG)[-1]))
    if (later := typical[end:]).size:
        # If an aftershock comes before it has died down, it ends at the quietest moment.
        end += int(np.maximum(later, _DIED_DOWN).argmin())
    return end * STEP_S - LEAD_S
