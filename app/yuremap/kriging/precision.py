"""The inverse of a system's matrix. A large one is float32, at half the time and memory, if that will do."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import DTypeLike
from scipy.linalg import get_blas_funcs

from yuremap.kriging.cholesky import cores_for, invert
from yuremap.kriging.covariance import Floats
from yuremap.kriging.rough import has_noise, is_large, spatial_triangle
from yuremap.kriging.system import System, chunks

_PROBES_OF_A_KIND = 8
# As a share of the variance. A point can lie on an observation, so float32 needs more of it than for cells.
_AMPLE_NOISE = 0.005
# No place has less variance than the least noise, so this share of that keeps sigmas within 1.5 %.
_MOST_VARIANCE_ERROR = 0.03


@dataclass(frozen=True)
class Precision:
    matrix: Floats
    features: Floats
    # features @ matrix, in float64. Features reach every observation, so a rounded matrix cannot give it.
    by_features: Floats

    @classmethod
    def of(cls, system: System, spatial: Floats | None = None) -> "Precision":
        """`spatial` is the system's `spatial_triangle`, if that is at hand. It is used up."""
        if rough := cls._in_float32(system, spatial):
            return rough
        matrix, _ = invert(system.triangle())
        return cls(matrix, system.features, system.features @ matrix)

    @classmethod
    def _in_float32(cls, system: System, spatial: Floats | None) -> "Precision | None":
        if not is_large(system) or not has_noise(system):
            return None
        features = system.features.astype(float)
        matrix = spatial_triangle(system) if spatial is None else spatial
        matrix[np.diag_indices(len(system))] += system.noise
        try:
            matrix, _ = invert(matrix)
        except np.linalg.LinAlgError:
            return None
        pulled = _times(features, matrix)
        inner = pulled @ features.T
        rough = cls(matrix, features, pulled)._plus(pulled, inner, inner, np.ones(len(features)))
        return rough if rough._returns_observations(system) else None

    @property
    def nbytes(self) -> int:
        return self.matrix.nbytes + self.by_features.nbytes

    def type_for_points(self, system: System) -> DTypeLike:
        return self.matrix.dtype if has_noise(system, _AMPLE_NOISE) else np.float64

    def diagonal(self) -> Floats:
        return self.matrix.diagonal().astype(float)

    def times(self, rows: Floats) -> Floats:
        """rows @ matrix, summed in the type of the rows."""
        return _times(rows, self.matrix)

    def explained(self, spatial: Floats, features: Floats) -> Floats:
        """k' K^-1 k for each point (rows), where k is its `spatial` covariances and what its features add."""
        by_features = features.T @ (self.by_features @ self.features.T) + 2 * spatial @ self.by_features.T
        return np.asarray(np.vecdot(self.times(spatial), spatial) + np.vecdot(by_features, features.T))

    def with_noise(self, which: np.ndarray, more: Floats) -> "Precision":
        """For more or less noise in a few observations. It takes over the matrix."""
        pulled = self.matrix[which].astype(float)
        return self._plus(pulled, pulled[:, which], self.by_features[:, which], more)

    def _plus(self, pulled: Floats, inner: Floats, shared: Floats, sizes: Floats) -> "Precision":
        """Woodbury's identity, as K gains V' diag(sizes) V. Given are V Q, V Q V' and features Q V'."""
        if not sizes.size:
            return self
        pushed = np.linalg.solve(np.eye(len(sizes)) + sizes[:, None] * inner, np.diag(sizes)) @ pulled
        by_features = self.by_features - shared @ pushed
        gemm: Any = get_blas_funcs("gemm", dtype=self.matrix.dtype)
        with cores_for(self.matrix):
            matrix = gemm(-1, pulled.T, pushed, 1, self.matrix.T, overwrite_c=True).T
        return replace(self, matrix=matrix, by_features=by_features)

    def _returns_observations(self, system: System) -> bool:
        """Kriged with its own error, an observation has no variance. Crowded and remote ones are hardest."""
        hardness = self.diagonal(), (self.features**2).sum(axis=0)
        hardest = (np.argsort(each)[-_PROBES_OF_A_KIND:] for each in hardness)
        probes = np.concatenate([np.linspace(0, len(system) - 1, _PROBES_OF_A_KIND).astype(int), *hardest])
        own, features = (np.arange(len(probes)), probes), self.features[:, probes]
        spatial = replace(system, features=features[:0]).among(probes, slice(None))
        spatial[own] += system.noise[probes]
        spatial = spatial.astype(self.type_for_points(system))
        left = spatial[own] + (features**2).sum(axis=0) - self.explained(spatial, features)
        return bool(np.abs(left).max() < _MOST_VARIANCE_ERROR * system.noise.min())


def _times(rows: Floats, symmetric: Floats) -> Floats:
    """With no copy of the whole matrix in another type."""
    if rows.dtype.itemsize <= symmetric.dtype.itemsize:
        return rows @ symmetric
    product = np.empty(rows.shape, rows.dtype)
    for part in chunks(len(symmetric), 2 * len(symmetric)):
        product[..., part] = rows @ symmetric[part].astype(rows.dtype).T
    return product
