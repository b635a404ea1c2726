"""Factors and inverses of positive definite matrices, each made in the matrix's place and in its type."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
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
_ONE_AT_A_TIME = threading.Lock()


@cache
def _scipys_blas() -> Any:
    """NumPy's wheels bring another, which other threads may be using."""
    libraries = ThreadpoolController().select(user_api="blas")
    paths = [each["filepath"] for each in libraries.info()]
    return libraries.select(filepath=[path for path in paths if "numpy" not in str(Path(path).parts[-3:])])


@contextmanager
def _cores_for(matrix: Floats) -> Iterator[None]:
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
    with _cores_for(matrix):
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


@dataclass(frozen=True)
class InverseRoot:
    """An inverse as root @ root.T, which spares a third of the work if few of its rows are needed."""

    root: Floats

    @classmethod
    def of(cls, matrix: Floats) -> "InverseRoot":
        """From the lower triangle, with zeros above it."""
        with _cores_for(matrix):
            return cls(_routine("trtri", matrix)(_factor(matrix), lower=False, overwrite_c=True)[0])

    def diagonal(self) -> Floats:
        return np.asarray(np.einsum("ij,ij->i", self.root, self.root), dtype=float)

    def times(self, vector: Floats) -> Floats:
        return np.asarray(self.root @ (vector.astype(self.root.dtype) @ self.root), dtype=float)

    def row(self, index: int) -> Floats:
        return np.asarray(self.root[:, index:] @ self.root[index, index:], dtype=float)

    def among(self, indices: np.ndarray) -> Floats:
        rows = self.root[indices].astype(float)
        return np.asarray(rows @ rows.T)
