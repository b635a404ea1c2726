"""Cheap solves, for the steps of a large network's fit whose result is a verdict or a start."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.linalg import blas
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, gmres
from scipy.spatial import KDTree

from yuremap.kriging.cholesky import PartialInverse, cores_for
from yuremap.kriging.covariance import Floats
from yuremap.kriging.system import System, chunks

# Up to this many observations, every step is exact.
MOST_EXACT = 1000
_NEIGHBOURS, _MOST_STEPS = 16, 30
# As a share of the variance.
_LEAST_NOISE = 1e-4


def is_large(system: System) -> bool:
    return len(system) > MOST_EXACT


def has_noise(system: System, share: float = _LEAST_NOISE) -> bool:
    """Without it, the variance beside an observation is smaller than float32's rounding."""
    return bool(system.noise.min(initial=np.inf) >= share * system.covariance.variance)


def partial_inverse(system: System) -> PartialInverse:
    """In float32 if the system is large, so it should have noise enough to be well conditioned."""
    try:
        return PartialInverse(system.triangle(np.float32 if is_large(system) else np.float64))
    except np.linalg.LinAlgError:
        return PartialInverse(system.triangle())


def spatial_triangle(system: System) -> Floats:
    """In float32, without the noise, and without the features, which would take most of the digits."""
    return replace(system, features=system.features[:0], noise=0 * system.noise).triangle(np.float32)


class RoughSolver:
    """The weights and the inverse's diagonal, with no factorisation, under changing values and noises.

    An observation's neighbours screen it from the rest, so they alone nearly give its row of the inverse.
    """

    def __init__(self, system: System) -> None:
        points = np.column_stack([system.x, system.y])
        near = np.asarray(KDTree(points).query(points, _NEIGHBOURS)[1])
        # Each observation comes last among its neighbours, even where several share a spot.
        own = np.arange(len(system))[:, None]
        others = np.take_along_axis(near, np.argsort(near == own, axis=1, kind="stable")[:, :-1], axis=1)
        self._near = np.hstack([others, own])
        parts = (self._near[some] for some in chunks(len(system), 4 * _NEIGHBOURS**2))
        self._local = np.concatenate([system.among(near, near) for near in parts])
        self.spatial = spatial_triangle(system)

    def nearby(self, system: System) -> tuple[Floats, Floats]:
        inverse = self._sparse_inverse(system)
        return inverse @ system.values, inverse.diagonal()

    def overall(self, system: System) -> tuple[Floats, Floats]:
        """The weights heed all observations, by a few steps that the neighbours guide."""

        def covariance_times(weights: Floats) -> Floats:
            rest = (system.features @ weights) @ system.features + system.noise * weights
            return np.asarray(blas.ssymv(1, self.spatial.T, weights) + rest)

        inverse = self._sparse_inverse(system)
        matrix = LinearOperator(self.spatial.shape, covariance_times, dtype=float)
        with cores_for(self.spatial):
            weights, _ = gmres(matrix, system.values, M=inverse, rtol=0.01, restart=_MOST_STEPS, maxiter=1)
        return weights, inverse.diagonal()

    def _sparse_inverse(self, system: System) -> Any:
        local, own, count = self._local.copy(), np.arange(_NEIGHBOURS), len(system)
        local[:, own, own] += system.noise[self._near]
        rows = np.linalg.solve(local, np.eye(_NEIGHBOURS)[-1])
        starts = np.arange(count + 1) * _NEIGHBOURS
        return csr_array((rows.ravel(), self._near.flatten(), starts), (count, count))
