"""Kriging on blocks of cells, at a cost that hardly depends on the number of observations.

Both results are functions of the covariances k between a cell and the observations: the mean is
w'k and the variance is c - k'Qk. Inside a patch, the entries of k for distant observations are
smooth, so they are replaced by their interpolants on the patch's nodes. That leaves a short
basis (features, near observations, nodes) with a small w and Q of its own. Each quarter of the
patch inherits them and folds in the observations that have become distant. No observation is
ever dropped, so the variance has no seams.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import DTypeLike

from yuremap.kriging.covariance import Exponentials, Floats, distances
from yuremap.kriging.patch import ORDER, Patch
from yuremap.kriging.rough import has_noise
from yuremap.kriging.solve import Kriging
from yuremap.kriging.system import chunks

# A point is near within this many half sides of a patch. Less shows in tight clusters at 50 m.
_NEAR = 1.3
# A large network's wide patches hold most of its points. This spares half of them, for 0.05 % of a value.
_ROUGHLY_NEAR, _ALWAYS_NEAR = 0.7, 8.0
# Beyond this precision, in units of the variance, the sums for cells cancel too far for float32.
_MOST_PRECISION_IN_FLOAT32 = 30.0


def order_for_cells(kriging: Kriging) -> int:
    """A float32 inverse does with a node fewer, for 0.1 % of a value and a fifth less work."""
    return ORDER - (kriging.precision.matrix.dtype == np.float32)


def _copy_among(matrix: Floats, indices: np.ndarray, out: Floats) -> None:
    """The rows and columns at these indices, with no large array in between."""
    for rows in chunks(len(indices), len(matrix) // 4):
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
        to_nodes = self.distances_to(patch.node_x.ravel(), patch.node_y.ravel())
        near = np.flatnonzero(to_nodes.min(axis=1) < self.reach(patch.half_side))
        at_nodes = self.covariance(to_nodes, self.exposure)
        at_nodes[near] = 0
        return near, at_nodes

    def reach(self, half_side: float) -> float:
        """How far from a patch's nodes a point is near."""
        reach = _NEAR * half_side
        return min(reach, max(_ROUGHLY_NEAR * half_side, _ALWAYS_NEAR)) if self.is_rough else reach

    def distances_to(self, x: Floats, y: Floats) -> Floats:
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
        size, nodes = count + len(near), patch.order**2
        form = np.empty((size + nodes, size + nodes), dtype)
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
        nodes = part.order**2
        inherited = (down.T[:, None, :, None] * across.T[None, :, None, :]).reshape(nodes, nodes)
        count = self.feature_count
        folded = np.concatenate([at_nodes, inherited], dtype=self.form.dtype)
        unfolded = np.concatenate([np.arange(count), count + near])
        product = self.form[:, count:] @ folded
        size = len(unfolded)
        form = np.empty((size + nodes, size + nodes), self.form.dtype)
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

    def rounded(self) -> "Expansion":
        """In float32, if that will do for cells."""
        precision = self.form.diagonal()[self.feature_count :][: len(self.near.x)].max(initial=0)
        if self.may_round and precision * self.near.covariance.variance < _MOST_PRECISION_IN_FLOAT32:
            return replace(self, form=self.form.astype(np.float32, copy=False))
        return self
