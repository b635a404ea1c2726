"""Observations with everything that their covariance is made of."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from yuremap.kriging.cholesky import mirrored
from yuremap.kriging.covariance import Exponentials, Floats, distances, lengths

# Entries in a working array, which bounds the memory that a step takes.
_CHUNK = 250_000
# Rows of a symmetric matrix that are made at a time, so that they stay in the cache.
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
        return self.spatial(x, y) + self.features.T @ features

    def spatial(self, x: Floats, y: Floats) -> Floats:
        """The same without the features."""
        return self.covariance(distances(self.x, self.y, x, y), self.exposure)

    def matrix(self) -> Floats:
        """The covariance between all pairs of observations."""
        return mirrored(self.triangle())

    def triangle(self, dtype: type[np.floating[Any]] = np.float64) -> Floats:
        """The matrix with zeros above its diagonal, which is all that a factorisation reads."""
        matrix = np.zeros((len(self), len(self)), dtype=dtype)
        x, y, features = (array.astype(dtype) for array in (self.x, self.y, self.features))
        typed = replace(self, x=x, y=y, features=features)
        for start in range(0, len(self), _BAND):
            rows, columns = slice(start, start + _BAND), slice(start + _BAND)
            matrix[rows, columns] = typed.among(rows, columns)
            matrix[rows, rows] = np.tril(matrix[rows, rows])
        matrix[np.diag_indices(len(self))] += self.noise
        return matrix

    def among(self, rows: slice | np.ndarray, columns: slice | np.ndarray) -> Floats:
        """A block of the matrix without the noise. Indices in rows give a block for each row."""

        def pairs(values: Floats) -> Floats:
            return values[rows][..., :, None] * values[columns][..., None, :]

        east, north = (each[rows][..., :, None] - each[columns][..., None, :] for each in (self.x, self.y))
        apart = lengths(east, north)
        if self.exposure is None:
            block = self.covariance(apart)
        else:
            block = np.zeros_like(apart)
            for term, seen in zip(self.covariance.terms, self.exposure, strict=True):
                if seen[rows].any():
                    block += term(apart) * pairs(seen)
        if len(self.features):
            block += self.features.T[rows] @ self.features.T[columns].swapaxes(-1, -2)
        for error in self.shared_errors:
            if error.sizes[rows].any():
                block += pairs(error.sizes) * error.correlation(apart)
        return block
