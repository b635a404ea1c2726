"""Solves in float32, for the steps of a large network's fit whose result is a verdict or a start."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import lapack
from scipy.spatial import KDTree

from yuremap.kriging.covariance import Floats
from yuremap.kriging.system import System, chunks

# Up to this many observations, every step is exact.
MOST_EXACT = 1000
_NEIGHBOURS = 24


def _factor(matrix: Floats) -> Floats:
    """The upper Cholesky factor, made in the matrix's place."""
    potrf: Any = lapack.spotrf if matrix.dtype == np.float32 else lapack.dpotrf
    factor, failed = potrf(matrix.T, lower=False, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("the covariance matrix is not positive definite")
    return np.asarray(factor)


@dataclass(frozen=True)
class InverseRoot:
    """An inverse as root @ root.T, which spares a third of the work if few of its rows are needed."""

    root: Floats

    @classmethod
    def of(cls, system: System) -> "InverseRoot":
        """In float32 if the system is large, so it should have noise enough to be well conditioned."""
        try:
            factor = _factor(system.matrix(np.float32 if len(system) > MOST_EXACT else np.float64))
        except np.linalg.LinAlgError:
            factor = _factor(system.matrix())
        trtri: Any = lapack.strtri if factor.dtype == np.float32 else lapack.dtrtri
        return cls(trtri(factor, lower=False, overwrite_c=True)[0])

    def diagonal(self) -> Floats:
        return np.asarray(np.einsum("ij,ij->i", self.root, self.root), dtype=float)

    def times(self, vector: Floats) -> Floats:
        return np.asarray(self.root @ (vector.astype(self.root.dtype) @ self.root), dtype=float)

    def row(self, index: int) -> Floats:
        return np.asarray(self.root[:, index:] @ self.root[index, index:], dtype=float)

    def among(self, indices: np.ndarray) -> Floats:
        rows = self.root[indices].astype(float)
        return np.asarray(rows @ rows.T)


class RoughSolver:
    """The weights and the inverse's diagonal, for one system under changing values and noises."""

    def __init__(self, system: System, noiseless: Floats) -> None:
        points = np.column_stack([system.x, system.y])
        near = np.asarray(KDTree(points).query(points, _NEIGHBOURS)[1])
        # Each observation comes last among its neighbours, even where several share a spot.
        own = np.arange(len(system))[:, None]
        others = np.take_along_axis(near, np.argsort(near == own, axis=1, kind="stable")[:, :-1], axis=1)
        self._near = np.hstack([others, own])
        self._local = noiseless[self._near[:, :, None], self._near[:, None, :]]
        self._noiseless, self._scratch = noiseless, np.empty(noiseless.shape, dtype=np.float32)

    def solve(self, values: Floats, noise: Floats) -> tuple[Floats, Floats]:
        """An observation's neighbours screen it from the rest, so they alone give its diagonal entry."""
        self._scratch[:] = self._noiseless
        self._scratch[np.diag_indices(len(noise))] += noise
        weights = lapack.spotrs(_factor(self._scratch), values.astype(np.float32), lower=False)[0]
        diagonal, own = np.empty(len(noise)), np.arange(_NEIGHBOURS)
        for part in chunks(len(noise), _NEIGHBOURS**2):
            local = self._local[part].copy()
            local[:, own, own] += noise[self._near[part]]
            diagonal[part] = np.linalg.cholesky(local)[:, -1, -1] ** -2
        return weights.astype(float), diagonal
