"""Kriging on blocks of cells, at a cost that hardly depends on the number of observations.

Both results are functions of the covariances k between a cell and the observations: the mean is
w'k and the variance is c - k'Qk. Inside a patch, the entries of k for distant observations are
smooth, so they are replaced by their interpolants on the patch's nodes. That leaves a short
basis (features, near observations, nodes) with a small w and Q of its own. Each quarter of the
patch inherits them and folds in the observations that have become distant. No observation is
ever dropped, so the variance has no seams.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from yuremap.kriging.covariance import Exponentials, Floats, distances
from yuremap.kriging.patch import ORDER, Patch, cell_basis
from yuremap.kriging.solve import Kriging

_NODE_COUNT = ORDER * ORDER
# A point is near within this many half sides of a patch. Less shows in tight clusters at 50 m.
_NEAR = 1.3
# Cutting a patch in four pays once its cells times its near observations pass this.
_WORTH_SPLITTING = 40_000


@lru_cache(maxsize=256)
def _pair_basis(size: int) -> Floats:
    basis = cell_basis(size)
    return (basis[:, :, None] * basis[:, None, :]).reshape(size, _NODE_COUNT)


@dataclass(frozen=True)
class Expansion:
    """A kriging as seen from inside one patch. The basis is features, then near points, then nodes."""

    patch: Patch
    covariance: Exponentials
    feature_count: int
    near_x: Floats
    near_y: Floats
    weights: Floats
    form: Floats

    @classmethod
    def of(cls, kriging: Kriging, patch: Patch) -> "Expansion":
        system = kriging.system
        near, at_nodes = _sort_out(system.x, system.y, system.covariance, patch)
        count = len(system.features)
        # k = folded' (features, nodes) + the near points' own covariances.
        folded = np.vstack([system.features, at_nodes.T])
        product = folded @ kriging.precision
        form = np.block(
            [
                [product @ folded.T, product[:, near]],
                [product[:, near].T, kriging.precision[np.ix_(near, near)]],
            ]
        )
        # The features also add f'f to the prior variance.
        form[:count, :count] -= np.eye(count)
        weights = np.concatenate([folded @ kriging.weights, kriging.weights[near]])
        order = np.r_[:count, len(folded) : len(form), count : len(folded)]
        return cls(
            patch,
            system.covariance,
            count,
            system.x[near],
            system.y[near],
            weights[order],
            form[np.ix_(order, order)],
        )

    def narrow(self, part: Patch) -> "Expansion":
        """The expansion for a part of this patch."""
        near, at_nodes = _sort_out(self.near_x, self.near_y, self.covariance, part)
        down, across = self.patch.basis_at(part.rows, part.columns)
        inherited = (down.T[:, None, :, None] * across.T[None, :, None, :]).reshape(_NODE_COUNT, _NODE_COUNT)
        count = self.feature_count
        folded = np.concatenate([at_nodes, inherited])
        kept = np.concatenate([np.arange(count), count + near])
        product = self.form[:, count:] @ folded
        size = len(kept)
        form = np.empty((size + _NODE_COUNT, size + _NODE_COUNT))
        form[:size, :size] = self.form[kept][:, kept]
        form[:size, size:] = product[kept]
        form[size:, :size] = form[:size, size:].T
        form[size:, size:] = folded.T @ product[count:]
        weights = np.concatenate([self.weights[kept], self.weights[count:] @ folded])
        return Expansion(part, self.covariance, count, self.near_x[near], self.near_y[near], weights, form)

    def evaluate(self, features: Floats, wanted: np.ndarray) -> tuple[Floats, Floats]:
        """The mean and the variance of each cell. Blocks with no `wanted` cell are left as NaN."""
        mean, variance = np.full((2, *self.patch.shape), np.nan, dtype=np.float32)
        self._fill(features, wanted, mean, variance)
        return mean, np.maximum(variance, 0, out=variance)

    def _fill(self, features: Floats, wanted: np.ndarray, mean: Floats, variance: Floats) -> None:
        if wanted.size * (len(self.near_x) + self.feature_count / 4) <= _WORTH_SPLITTING:
            mean[:], variance[:] = self._at_cells(features)
            return
        for part in self.patch.parts((max(self.patch.shape) + 1) // 2):
            rows, columns = window = self.patch.window(part)
            if wanted[window].any():
                narrowed = self.narrow(part)
                narrowed._fill(features[:, rows, columns], wanted[window], mean[window], variance[window])

    def _at_cells(self, features: Floats) -> tuple[Floats, Floats]:
        patch, size = self.patch, len(self.weights) - _NODE_COUNT
        height, width = patch.shape
        # The interpolants are products of one polynomial down and one across, and so are their squares.
        smooth_form = self.form[size:, size:].reshape((ORDER,) * 4).swapaxes(1, 2).reshape(_NODE_COUNT, -1)
        explained = _pair_basis(height) @ smooth_form @ _pair_basis(width).T
        mean = patch.interpolate(self.weights[size:].reshape(ORDER, ORDER))
        if size:
            # Covariances are accurate enough in float32, but the sums over them cancel and need float64.
            exact = np.empty((size, height, width))
            exact[: self.feature_count] = features
            exact[self.feature_count :] = self.covariance(self._near_distances())
            flat = exact.reshape(size, -1)
            mean += (self.weights[:size] @ flat).reshape(height, width)
            paired = patch.interpolate(2 * self.form[:size, size:].reshape(size, ORDER, ORDER))
            paired += (self.form[:size, :size] @ flat).reshape(exact.shape)
            explained += np.einsum("kij,kij->ij", exact, paired)
        return mean, self.covariance.variance - explained

    def _near_distances(self) -> Floats:
        # Measured from the patch itself, so that float32 keeps its digits far from the origin.
        x, y = self.patch.coordinates()
        origin_x, origin_y = x[0, 0], y[0, 0]
        shifted = (self.near_x - origin_x, self.near_y - origin_y, x - origin_x, y - origin_y)
        return distances(*(array.astype(np.float32) for array in shifted))


def _sort_out(x: Floats, y: Floats, covariance: Exponentials, patch: Patch) -> tuple[np.ndarray, Floats]:
    """The indices of the points near a patch, and the others' covariances with its nodes."""
    to_nodes = distances(x, y, patch.node_x.ravel(), patch.node_y.ravel())
    near = np.flatnonzero(to_nodes.min(axis=1) < _NEAR * patch.half_side)
    at_nodes = covariance(to_nodes)
    at_nodes[near] = 0
    return near, at_nodes
