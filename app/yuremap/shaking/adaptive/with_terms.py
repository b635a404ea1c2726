"""Kriging an event's residuals together with what past events say of the same places.

A residual is the ground's lasting term plus the event's own field. Station terms observe the first
alone, so one solve covers a known station, a silent one, and a place with no station at all.
"""

from dataclasses import dataclass, replace

import numpy as np

from yuremap.kriging.covariance import Exponentials, distances
from yuremap.kriging.likelihood import fit_covariance
from yuremap.kriging.precision import Precision
from yuremap.kriging.system import SharedError, System
from yuremap.model.arrays import Floats
from yuremap.model.measures.jma_intensity import INTENSITY
from yuremap.model.places import Places
from yuremap.shaking.adaptive.prior import COVARIANCE, Prior
from yuremap.shaking.history import History

# What is left for the event's own field, once the terms have their share.
_EVENT_COVARIANCE = Exponentials((0.12, 0.2, 0.35), COVARIANCE.ranges)
# Soil yields in strong shaking, so a term from weak shaking counts for less. `_strength` goes from 0 to 1.
_WEAK, _STRONG = 3.5, 6.0
_SHARE = np.array([1.0, -0.3])
_SHARE_SIGMA = np.array([0.3, 0.2])


@dataclass(frozen=True)
class Terms:
    """One measure's terms. `basis` holds 1 and the strength of shaking at each known station."""

    past: System
    basis: Floats

    @classmethod
    def of(cls, measure: str, prior: Prior, history: History) -> "Terms":
        system, rows = history.system(measure)
        return cls(system, np.array([np.ones(len(rows)), _strength(prior, history.places[rows])]))

    def tune(self, system: System) -> tuple[Exponentials, Floats]:
        """The event's own covariance, and a term's share in weak shaking with its change in strong."""
        past = self.past
        between = past.covariance(distances(past.x, past.y, system.x, system.y))
        weights = Precision.of(past).times(between.T).T
        expected = (self.basis * past.values) @ weights
        missed = past.covariance(distances(system.x, system.y, system.x, system.y)) - between.T @ weights
        own = replace(
            system,
            values=system.values - _SHARE @ expected,
            covariance=_EVENT_COVARIANCE,
            features=np.vstack([system.features, _SHARE_SIGMA[:, None] * expected]),
        )
        own = replace(own, covariance=fit_covariance(own, missed))
        coefficients = own.features[-2:] @ np.linalg.solve(own.matrix() + missed, own.values)
        return own.covariance, _SHARE + _SHARE_SIGMA * coefficients

    def join(self, system: System, shares: Floats) -> System:
        """The event's observations followed by the terms, which see none of the event's own field."""
        past, own = self.past, system.covariance
        count, extra = len(system), len(past)
        covariance = Exponentials(past.covariance.sills + own.sills, past.covariance.ranges + own.ranges)
        exposure = np.ones((len(covariance.sills), count + extra))
        exposure[len(past.covariance.sills) :, count:] = 0
        values = past.values * np.maximum(shares @ self.basis, 0)
        return System(
            np.concatenate([system.x, past.x]),
            np.concatenate([system.y, past.y]),
            np.concatenate([system.values, values]),
            covariance,
            np.pad(system.features, ((0, 0), (0, extra))),
            np.concatenate([system.noise, past.noise]),
            tuple(SharedError(np.pad(e.sizes, (0, extra)), e.correlation) for e in system.shared_errors),
            exposure,
        )


def _strength(prior: Prior, places: Places) -> Floats:
    strength: Floats = (prior.trend.surface(INTENSITY.name, places) - _WEAK) / (_STRONG - _WEAK)
    return strength.clip(0, 1)
