"""Factors and inverses of positive definite matrices, each made in the matrix's place and in its type."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import get_lapack_funcs
from threadpoolctl import ThreadpoolController

from yuremap.kriging.cores import CORES
from yuremap.kriging.covariance import Floats

# Below this size, more threads cost more than they give.
_WORTH_THREADS = 1000
# Rows that are mirrored at a time, so that they stay in the cache.
_BAND = 64
# As a share of all. So many rows cost half as much as the whole diagonal.
_FEW_ROWS = 0.04
_ONE_AT_A_TIME = threading.Lock()


@cache
def _scipys_blas() -> Any:
    """NumPy's wheels bring another, which other threads may be using."""
    libraries = ThreadpoolController().select(user_api="blas")
    paths = [each["filepath"] for each in libraries.info()]
    return libraries.select(filepath=[path for path in paths if "numpy" not in str(Path(path).parts[-3:])])


@contextmanager
def cores_for(matrix: Floats) -> Iterator[None]:
    """SciPy's routines use every core within, if the matrix is large."""
    if len(matrix) <= _WORTH_THREADS:
        yield
        return
    with _ONE_AT_A_TIME, _scipys_blas().limit(limits=CORES):
        yield


def _factor(matrix: Floats) -> Floats:
    factor, failed = _routine("potrf", matrix)(matrix.T, lower=False, clean=False, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("the covariance matrix is not positive definite")
    return np.asarray(factor)


def _routine(name: str, matrix: Floats) -> Any:
    return get_lapack_funcs(name, dtype=matrix.dtype)


def invert(matrix: Floats) -> tuple[Floats, float]:
    """The inverse, and the log of the determinant. Only the lower triangle is read."""
    if not matrix.size:
        return matrix, 0.0
    with cores_for(matrix):
        factor = _factor(matrix)
        log_determinant = 2 * float(np.log(factor.diagonal()).sum())
        inverse = _routine("potri", matrix)(factor, lower=False, overwrite_c=True)[0].T
    return mirrored(inverse), log_determinant


def mirrored(matrix: Floats) -> Floats:
    """With the lower triangle copied over the upper."""
    for start in range(0, len(matrix), _BAND):
        rows = slice(start, start + _BAND)
        matrix[:start, rows] = matrix[rows, :start].T
        matrix[rows, rows] = np.tril(matrix[rows, rows]) + np.tril(matrix[rows, rows], -1).T
    return matrix


class PartialInverse:
    """An inverse of which few rows are needed. Its diagonal starts as a lower bound, which costs nothing."""

    def __init__(self, matrix: Floats) -> None:
        """From the lower triangle, with zeros above it."""
        with cores_for(matrix):
            self._triangle = _factor(matrix)
        self._rows: dict[int, Floats] = {}
        # The factor gives each variance given the earlier rows alone, which is no less than given all.
        self.diagonal = self._triangle.diagonal().astype(float) ** -2
        self.is_exact = np.zeros(len(matrix), dtype=bool)

    @property
    def _is_inverted(self) -> bool:
        """Single rows never make the whole diagonal exact."""
        return bool(self.is_exact.all())

    def refine(self, which: np.ndarray) -> None:
        """Make the diagonal exact here. For more than a few, it is quicker to do so everywhere."""
        count, triangle = len(self.diagonal), self._triangle
        if len(self._rows) + len(which) > count * _FEW_ROWS:
            with cores_for(triangle):
                root = self._triangle = _routine("trtri", triangle)(triangle, lower=False, overwrite_c=True)[
                    0
                ]
            self.diagonal = np.einsum("ij,ij->i", root, root).astype(float)
            self.is_exact[:] = True
            return
        units = np.arange(count)[:, None] == which
        for index, row in zip(which.tolist(), self.times(units).T, strict=True):
            self._rows[index], self.diagonal[index], self.is_exact[index] = row, row[index], True

    def times(self, columns: np.ndarray) -> Floats:
        triangle, columns = self._triangle, columns.astype(self._triangle.dtype)
        if self._is_inverted:
            return np.asarray(triangle @ (triangle.T @ columns), dtype=float)
        with cores_for(triangle):
            return np.asarray(_routine("potrs", triangle)(triangle, columns, lower=False)[0], dtype=float)

    def row(self, index: int) -> Floats:
        """One whose diagonal is exact."""
        if not self._is_inverted:
            return self._rows[index]
        return np.asarray(self._triangle[:, index:] @ self._triangle[index, index:], dtype=float)

    def among(self, indices: np.ndarray) -> Floats:
        if not self._is_inverted:
            return np.array([self._rows[index][indices] for index in indices]).reshape(
                len(indices), len(indices)
            )
        rows = self._triangle[indices].astype(float)
        return np.asarray(rows @ rows.T)
