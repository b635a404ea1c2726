"""Observations with everything that their covariance is made of."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.linalg import lapack

from yuremap.kriging.covariance import Exponentials, Floats, distances

# Entries in a working array, which bounds the memory that a step takes.
_CHUNK = 250_000
# Rows of a symmetric matrix that are made or mirrored at a time, so that they stay in the cache.
_BAND = 32


def chunks(count: int, row_length: int) -> list[slice]:
    step = max(1, _CHUNK // max(1, row_length))
    return [slice(start, start + step) for start in range(0, count, step)]


@dataclass(frozen=True)
class SharedError:
    """An error that some observations have in common: `sizes` is its sigma at each, and 0 at the others."""

    sizes: Floats
    correlation: Exponentials


@dataclass(frozen=True)
class System:
    """Observations of a field with zero mean.

    The field's covariance is C(d) + f'f, where the features f (a row each) carry linear terms whose
    coefficients have a standard normal prior. `noise` is the variance of each observation's own error.
    An observation may see only some terms of C: `exposure` then has a row of ones and zeros for each term.
    """

    x: Floats
    y: Floats
    values: Floats
    covariance: Exponentials
    features: Floats
    noise: Floats
    shared_errors: tuple[SharedError, ...] = ()
    exposure: Floats | None = None

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, which: np.ndarray) -> "System":
        errors = tuple(replace(error, sizes=error.sizes[which]) for error in self.shared_errors)
        columns = (self.x[which], self.y[which], self.values[which])
        exposure = None if self.exposure is None else self.exposure[:, which]
        return System(*columns, self.covariance, self.features[:, which], self.noise[which], errors, exposure)

    def between(self, x: Floats, y: Floats, features: Floats) -> Floats:
        """The covariance of each observation (rows) with the field at each point (columns)."""
        return self.covariance(distances(self.x, self.y, x, y), self.exposure) + self.features.T @ features

    def matrix(self, dtype: type[np.floating[Any]] = np.float64) -> Floats:
        """The covariance between all pairs of observations."""
        matrix = np.empty((len(self), len(self)), dtype=dtype)
        x, y, features = (array.astype(dtype) for array in (self.x, self.y, self.features))
        for start in range(0, len(self), _BAND):
            rows, columns = slice(start, start + _BAND), slice(start + _BAND)
            apart = distances(x[rows], y[rows], x[columns], y[columns])
            band = self._among(rows, columns, apart)
            band += features[:, rows].T @ features[:, columns]
            for error in self.shared_errors:
                if (members := np.flatnonzero(error.sizes[rows])).size:
                    sizes = np.outer(error.sizes[rows][members], error.sizes[columns])
                    band[members] += sizes * error.correlation(apart[members])
            matrix[rows, columns] = band
            matrix[:start, rows] = band[:, :start].T
        matrix[np.diag_indices(len(self))] += self.noise
        return matrix

    def _among(self, rows: slice, columns: slice, apart: Floats) -> Floats:
        if self.exposure is None:
            return self.covariance(apart)
        total = np.zeros_like(apart)
        for term, seen in zip(self.covariance.terms, self.exposure, strict=True):
            if seen[rows].any():
                total += term(apart) * seen[rows, None] * seen[columns]
        return total


def invert(matrix: Floats) -> tuple[Floats, float]:
    """The inverse of a positive definite matrix, made in its place, and the log of its determinant."""
    if not matrix.size:
        return matrix, 0.0
    factor, failed = lapack.dpotrf(matrix.T, lower=False, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("the covariance matrix is not positive definite")
    log_determinant = 2 * float(np.log(factor.diagonal()).sum())
    inverse = lapack.dpotri(factor, lower=False, overwrite_c=True)[0].T
    for start in range(0, len(inverse), _BAND):
        rows = slice(start, start + _BAND)
        inverse[:start, rows] = inverse[rows, :start].T
        inverse[rows, rows] += np.tril(inverse[rows, rows], -1).T
    return inverse, log_determinant
