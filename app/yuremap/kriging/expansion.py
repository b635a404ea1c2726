"""Kriging on blocks of cells, at a cost that hardly depends on the number of observations.

Both results are functions of the covariances k between a cell and the observations: the mean is
w'k and the variance is c - k'Qk. Inside a patch, the entries of k for distant observations are
smooth, so they are replaced by their interpolants on the patch's nodes. That leaves a short
basis (features, near observations, nodes) with a small w and Q of its own. Each quarter of the
patch inherits them and folds in the observations that have become distant. No observation is
ever dropped, so the variance has no seams.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import DTypeLike

from yuremap.kriging.covariance import Exponentials, Floats, distances
from yuremap.kriging.patch import ORDER, Patch, cell_basis
from yuremap.kriging.rough import has_noise
from yuremap.kriging.solve import Kriging
from yuremap.kriging.system import chunks

_NODE_COUNT = ORDER * ORDER
# A point is near within this many half sides of a patch. Less shows in tight clusters at 50 m.
_NEAR = 1.3
# A large network's wide patches hold most of its points. This spares half of them, for 0.05 % of a value.
_ROUGHLY_NEAR, _ALWAYS_NEAR = 0.7, 20.0
# Cutting a patch in four pays once its cells times its near observations pass this.
_WORTH_SPLITTING = 250_000
# Beyond this precision, in units of the variance, the sums for cells cancel too far for float32.
_MOST_PRECISION_IN_FLOAT32 = 30.0


@lru_cache(maxsize=256)
def _pair_basis(size: int, dtype: DTypeLike) -> Floats:
    basis = cell_basis(size)
    return (basis[:, :, None] * basis[:, None, :]).reshape(size, _NODE_COUNT).astype(dtype)


def _copy_among(matrix: Floats, indices: np.ndarray, out: Floats) -> None:
    """The rows and columns at these indices, with no large array in between."""
    for rows in chunks(len(indices), 4 * len(matrix)):
        out[rows] = matrix.take(indices[rows], axis=0).take(indices, axis=1)


@dataclass(frozen=True)
class _Points:
    x: Floats
    y: Floats
    covariance: Exponentials
    exposure: Floats | None
    is_rough: bool

    def __getitem__(self, which: np.ndarray) -> "_Points":
        exposure = None if self.exposure is None else self.exposure[:, which]
        return _Points(self.x[which], self.y[which], self.covariance, exposure, self.is_rough)

    def sort_out(self, patch: Patch) -> tuple[np.ndarray, Floats]:
        """The indices of the points near a patch, and the others' covariances with its nodes."""
        to_nodes = self._distances(patch.node_x.ravel(), patch.node_y.ravel())
        reach = _NEAR * patch.half_side
        if self.is_rough:
            reach = min(reach, max(_ROUGHLY_NEAR * patch.half_side, _ALWAYS_NEAR))
        near = np.flatnonzero(to_nodes.min(axis=1) < reach)
        at_nodes = self.covariance(to_nodes, self.exposure)
        at_nodes[near] = 0
        return near, at_nodes

    def at_cells(self, patch: Patch) -> Floats:
        return self.covariance(self._distances(*patch.coordinates()), self.exposure)

    def _distances(self, x: Floats, y: Floats) -> Floats:
        # Measured from the patch itself, so that float32 keeps its digits far from the origin.
        shifted = (self.x - x.flat[0], self.y - y.flat[0], x - x.flat[0], y - y.flat[0])
        return distances(*(array.astype(np.float32) for array in shifted))


@dataclass(frozen=True)
class Expansion:
    """A kriging as seen from inside one patch. The basis is features, then near points, then nodes."""

    patch: Patch
    feature_count: int
    near: _Points
    weights: Floats
    form: Floats
    may_round: bool

    @classmethod
    def for_cells(cls, kriging: Kriging, patch: Patch) -> "Expansion":
        return cls.of(kriging, patch, kriging.precision.matrix.dtype)

    @classmethod
    def of(cls, kriging: Kriging, patch: Patch, dtype: DTypeLike = np.float64) -> "Expansion":
        system, precision = kriging.system, kriging.precision
        points = _Points(
            system.x, system.y, system.covariance, system.exposure, np.dtype(dtype) == np.float32
        )
        near, at_nodes = points.sort_out(patch)
        count = len(system.features)
        # k = folded' (features, nodes) + the near points' own covariances.
        folded = np.vstack([system.features, at_nodes.T])
        product = np.vstack([precision.by_features, precision.times(at_nodes.T.astype(dtype))])
        size = count + len(near)
        form = np.empty((size + _NODE_COUNT, size + _NODE_COUNT), dtype)
        _copy_among(precision.matrix, near, form[count:size, count:size])
        outer = np.r_[:count, size : len(form)]
        form[outer, count:size] = product[:, near]
        form[count:size, outer] = product[:, near].T
        corner = product @ folded.T
        # The features also add f'f to the prior variance.
        corner[:count, :count] -= np.eye(count)
        form[np.ix_(outer, outer)] = corner
        weights = np.insert(folded @ kriging.weights, count, kriging.weights[near])
        return cls(patch, count, points[near], weights, form, has_noise(system))

    def narrow(self, part: Patch) -> "Expansion":
        """The expansion for a part of this patch."""
        near, at_nodes = self.near.sort_out(part)
        down, across = self.patch.basis_at(part.rows, part.columns)
        inherited = (down.T[:, None, :, None] * across.T[None, :, None, :]).reshape(_NODE_COUNT, _NODE_COUNT)
        count = self.feature_count
        folded = np.concatenate([at_nodes, inherited], dtype=self.form.dtype)
        unfolded = np.concatenate([np.arange(count), count + near])
        product = self.form[:, count:] @ folded
        size = len(unfolded)
        form = np.empty((size + _NODE_COUNT, size + _NODE_COUNT), self.form.dtype)
        _copy_among(self.form, unfolded, form[:size, :size])
        form[:size, size:] = product[unfolded]
        form[size:, :size] = form[:size, size:].T
        form[size:, size:] = folded.T @ product[count:]
        weights = np.concatenate([self.weights[unfolded], self.weights[count:] @ folded])
        return Expansion(part, count, self.near[near], weights, form, self.may_round)

    def at_points(self, x: Floats, y: Floats, features: Floats, node_basis: Floats) -> tuple[Floats, Floats]:
        """The mean and the variance at points inside the patch."""
        near = self.near
        basis = np.vstack(
            [features, near.covariance(distances(near.x, near.y, x, y), near.exposure), node_basis],
            dtype=self.form.dtype,
        )
        return self.weights @ basis, near.covariance.variance - np.einsum(
            "ij,ij->j", basis, self.form @ basis
        )

    def evaluate(self, features: Floats, wanted: np.ndarray) -> tuple[Floats, Floats]:
        """The mean and the variance of each cell. Blocks with no `wanted` cell are left as NaN."""
        mean, variance = np.full((2, *self.patch.shape), np.nan, dtype=np.float32)
        self._fill(features, wanted, mean, variance)
        return mean, np.maximum(variance, 0, out=variance)

    def _fill(self, features: Floats, wanted: np.ndarray, mean: Floats, variance: Floats) -> None:
        if self.may_round and self.form.dtype != np.float32 and self._fits_float32():
            replace(self, form=self.form.astype(np.float32))._fill(features, wanted, mean, variance)
            return
        if wanted.size * (len(self.near.x) + self.feature_count / 4) <= _WORTH_SPLITTING:
            mean[:], variance[:] = self._at_cells(features)
            return
        for part in self.patch.parts((max(self.patch.shape) + 1) // 2):
            rows, columns = window = self.patch.window(part)
            if wanted[window].any():
                narrowed = self.narrow(part)
                narrowed._fill(features[:, rows, columns], wanted[window], mean[window], variance[window])

    def _fits_float32(self) -> bool:
        precisions = self.form.diagonal()[self.feature_count : -_NODE_COUNT]
        return bool(precisions.max(initial=0) * self.near.covariance.variance < _MOST_PRECISION_IN_FLOAT32)

    def _at_cells(self, features: Floats) -> tuple[Floats, Floats]:
        patch, size = self.patch, len(self.weights) - _NODE_COUNT
        height, width = patch.shape
        # The interpolants are products of one polynomial down and one across, and so are their squares.
        smooth_form = self.form[size:, size:].reshape((ORDER,) * 4).swapaxes(1, 2).reshape(_NODE_COUNT, -1)
        dtype = self.form.dtype
        explained = _pair_basis(height, dtype) @ smooth_form @ _pair_basis(width, dtype).T
        weights = self.weights.astype(dtype)
        mean = patch.interpolate(weights[size:].reshape(ORDER, ORDER))
        if size:
            exact = np.empty((size, height, width), dtype)
            exact[: self.feature_count] = features
            exact[self.feature_count :] = self.near.at_cells(patch)
            flat = exact.reshape(size, -1)
            mean += (weights[:size] @ flat).reshape(height, width)
            paired = patch.interpolate(2 * self.form[:size, size:].reshape(size, ORDER, ORDER))
            paired += (self.form[:size, :size] @ flat).reshape(exact.shape)
            explained += np.einsum("kij,kij->ij", exact, paired)
        return mean, self.near.covariance.variance - explained
