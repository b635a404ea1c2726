"""Boring logs, and what became of each. Depths are in metres below the top of the hole."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Penetration:
    """A standard penetration test. `n` is scaled to 30 cm, and is infinite when the sampler did not move."""

    depth_m: float
    n: float
    soil: str = ""


@dataclass(frozen=True)
class Stratum:
    bottom_m: float
    soil: str


@dataclass(frozen=True)
class VsLayer:
    top_m: float
    bottom_m: float
    vs: float


@dataclass(frozen=True)
class Log:
    """Two logs are equal when they hold the same data for the same place, whatever their names."""

    source: str = field(compare=False)
    id: str = field(compare=False)
    lon: float
    lat: float
    tests: tuple[Penetration, ...] = ()
    strata: tuple[Stratum, ...] = ()
    velocities: tuple[VsLayer, ...] = ()
    avs30: float | None = None
    notes: tuple[str, ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class LogOutcome:
    """A log is used if it has an `avs30`. `reason` says how that was found, or why there is none."""

    source: str
    id: str
    reason: str
    lon: float | None = None
    lat: float | None = None
    avs30: float | None = None


class UnusableLogError(ValueError):
    """Why one log is skipped. It never stops a build."""


def blows_per_30_cm(blows: float, penetration_cm: float) -> float:
    """N, from a test that stopped short or sank further.

    >>> blows_per_30_cm(50, 10), blows_per_30_cm(50, 0), blows_per_30_cm(0, 0)
    (150.0, inf, 0.0)
    """
    if penetration_cm > 0:
        return blows * 30 / penetration_cm
    # With fewer blows than a refusal takes, a zero is a blank and not a sampler that stood still.
    return float("inf") if blows >= 50 else float(blows)
