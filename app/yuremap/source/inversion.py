"""Each subfault's share of power, and the rupture velocity, from the shapes of envelopes.

A shape is the square root of an envelope that sums to 1, which removes the site's gain. With shares
w = area exp(K u), where K K' = exp(-separation / 8 km), the fit minimises
sum((modelled - observed)^2) / 0.004 + |u|^2 at each velocity.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from yuremap.model.arrays import Floats
from yuremap.source.observed import SMOOTHING_S, Envelope
from yuremap.source.subfaults import Subfaults

VELOCITIES_KM_S = tuple(tenths / 10 for tenths in range(10, 33, 2))
_CORRELATION_KM = 8.0
_VARIANCE = 0.004
# The model is averaged over the data's smoothing window at these offsets.
_OFFSETS_S = SMOOTHING_S * (np.arange(5) - 2) / 5


@dataclass(frozen=True)
class Radiation:
    """How a fault radiated. The shares sum to 1."""

    subfaults: Subfaults
    shares: Floats
    rupture_velocity: float

    def shape_at(self, envelope: Envelope) -> Floats:
        return shape(_unit_powers(envelope, self.rupture_velocity) @ self.shares)

    def misfit(self, envelope: Envelope) -> float:
        """From 0 for the same shape, to the root of 2 for envelopes that never overlap."""
        return float(np.linalg.norm(self.shape_at(envelope) - shape(envelope.power)))


def shape(power: Floats) -> Floats:
    return np.asarray(np.sqrt(power / power.sum()))


def _unit_powers(envelope: Envelope, velocity: float) -> Floats:
    powers = np.mean([envelope.paths.powers(envelope.times + lag, velocity) for lag in _OFFSETS_S], axis=0)
    # Before the first arrival, the root of nothing would have no slope.
    return np.asarray(powers + 1e-12 * powers.max() + 1e-100)


def fit_uniform(subfaults: Subfaults, envelopes: Sequence[Envelope]) -> Radiation:
    """The uniform fault, at the velocity that suits it best."""
    trials = (Radiation(subfaults, subfaults.uniform_shares, velocity) for velocity in VELOCITIES_KM_S)
    return min(trials, key=lambda trial: sum(trial.misfit(each) ** 2 for each in envelopes))


def fit_shares(
    subfaults: Subfaults, envelopes: Sequence[Envelope], progress: Callable[[int, int], None] | None = None
) -> tuple[Radiation, list[float]]:
    """The best fit, and the objective at each of VELOCITIES_KM_S."""
    centres = subfaults.centres
    root = np.linalg.cholesky(
        np.exp(-cdist(centres, centres) / _CORRELATION_KM) + 1e-9 * np.eye(len(centres))
    )
    fits = []
    for velocity in VELOCITIES_KM_S:
        fits.append(_fit_at(velocity, subfaults, root, envelopes))
        if progress is not None:
            progress(len(fits), len(VELOCITIES_KM_S))
    return min(fits, key=lambda fit: fit[1])[0], [objective for _, objective in fits]


def _fit_at(
    velocity: float, subfaults: Subfaults, root: Floats, envelopes: Sequence[Envelope]
) -> tuple[Radiation, float]:
    units = np.concatenate([_unit_powers(each, velocity) for each in envelopes])
    observed = np.concatenate([shape(each.power) for each in envelopes])
    station = np.repeat(np.arange(len(envelopes)), [len(each.power) for each in envelopes])
    uniform = subfaults.uniform_shares

    def shares_of(u: Floats) -> Floats:
        logs = root @ u
        weights = uniform * np.exp(np.maximum(logs - logs.max(), -100))
        return np.asarray(weights / weights.sum())

    def objective(u: Floats) -> tuple[float, Floats]:
        shares = shares_of(u)
        power = units @ shares
        total = np.bincount(station, power)[station]
        modelled = np.sqrt(power / total)
        # Both shapes have norm 1, so their squared distance is 2 - 2 overlap.
        overlap = np.bincount(station, modelled * observed)
        by_power = (overlap[station] - observed / modelled) / total
        slope = root.T @ (shares * (by_power @ units))
        return float(np.sum(2 - 2 * overlap) / _VARIANCE + u @ u), slope / _VARIANCE + 2 * u

    best = minimize(objective, np.zeros(len(uniform)), jac=True, method="L-BFGS-B")
    return Radiation(subfaults, shares_of(best.x), velocity), float(best.fun)
