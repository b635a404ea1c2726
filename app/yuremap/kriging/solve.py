"""The one dense solve, and predictions at scattered points."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from yuremap.kriging.covariance import Exponentials, Floats, distances

# Entries in a working array, which bounds the memory that a prediction takes.
_CHUNK = 1_000_000


def _chunks(count: int, row_length: int) -> list[slice]:
    step = max(1, _CHUNK // max(1, row_length))
    return [slice(start, start + step) for start in range(0, count, step)]


def covariance_matrix(x: Floats, y: Floats, covariance: Exponentials, features: Floats) -> Floats:
    """C(d) + f'f between all pairs of points. `features` has a row for each feature."""
    matrix = np.empty((len(x), len(x)))
    for rows in _chunks(len(x), len(x)):
        matrix[rows] = covariance(distances(x[rows], y[rows], x, y)) + features[:, rows].T @ features
    return matrix


def invert(matrix: Floats) -> tuple[Floats, float]:
    """The inverse of a positive definite matrix, made in its place, and the log of its determinant."""
    if not matrix.size:
        return matrix, 0.0
    factor, failed = lapack.dpotrf(matrix.T, lower=False, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("the covariance matrix is not positive definite")
    log_determinant = 2 * float(np.log(factor.diagonal()).sum())
    inverse = lapack.dpotri(factor, lower=False, overwrite_c=True)[0].T
    for rows in _chunks(len(inverse), len(inverse)):
        inverse[rows] += np.triu(inverse[:, rows].T, rows.start + 1)
    return inverse, log_determinant


@dataclass(frozen=True)
class Kriging:
    """Simple kriging with zero mean: mean = k' K^-1 z, and variance = c - k' K^-1 k.

    The covariance of two places is C(d) + f'f, where the features f carry linear terms whose
    coefficients have a standard normal prior.

    >>> one = np.array([0.0])
    >>> field = Kriging.fit(one, one, np.array([1.0]), Exponentials((1.0,), (20.0,)))
    >>> [float(value[0].round(3)) for value in field.predict(np.array([20.0]), one)]
    [0.368, 0.865]
    """

    x: Floats
    y: Floats
    covariance: Exponentials
    features: Floats
    precision: Floats
    weights: Floats

    @classmethod
    def fit(
        cls,
        x: Floats,
        y: Floats,
        values: Floats,
        covariance: Exponentials,
        features: Floats | None = None,
        noise: Floats | float = 0.0,
    ) -> "Kriging":
        """Solve for the weights. `noise` is the variance of each observation's own error."""
        features = np.empty((0, len(x))) if features is None else features
        matrix = covariance_matrix(x, y, covariance, features)
        matrix[np.diag_indices(len(x))] += noise
        precision, _ = invert(matrix)
        return cls(x, y, covariance, features, precision, precision @ values)

    def predict(self, x: Floats, y: Floats, features: Floats | None = None) -> tuple[Floats, Floats]:
        """The mean and the variance at points."""
        features = np.empty((0, len(x))) if features is None else features
        mean, variance = np.empty(len(x)), self.covariance.variance + (features * features).sum(axis=0)
        for part in _chunks(len(x), len(self.x)):
            between = self.covariance(distances(x[part], y[part], self.x, self.y))
            between += features[:, part].T @ self.features
            mean[part] = between @ self.weights
            variance[part] -= np.einsum("ij,ij->i", between @ self.precision, between)
        return mean, np.maximum(variance, 0)
