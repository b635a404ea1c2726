"""The last step of an expansion: from a patch to the cells of all its blocks at once.

Each block folds the distant points onto nodes of its own, as a narrower expansion would.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import DTypeLike

from yuremap.kriging.blocks import Blocks
from yuremap.kriging.covariance import Floats, lengths
from yuremap.kriging.expansion import Expansion
from yuremap.kriging.patch import cell_basis, interpolated

# A block's cells and nodes a side. Smaller blocks have fewer near points and less sea, and are less exact.
_SIDE, _ROUGH_SIDE = 64, 32
_ORDER, _ROUGH_ORDER = 8, 5
# The half sides that the rough order will do for. A smaller block is too like the shortest range, and
# a larger one has distant points too close for its size.
_ROUGH_HALF_SIDES = 3.0, 6.0
# Cutting a patch in four pays once its blocks times its near points pass this.
_WORTH_SPLITTING = 8000
# Entries in a working array, so that it stays in the cache.
_BATCH = 60_000


def block_side(expansion: Expansion) -> int:
    return _ROUGH_SIDE if expansion.near.is_rough else _SIDE


def at_cells(expansion: Expansion, blocks: Blocks, features: Floats) -> tuple[Floats, Floats]:
    """The mean and the variance by block, row and column. The expansion's patch must hold the blocks."""
    result = np.empty((2, len(blocks), *blocks.shape), dtype=np.float32)
    pending = [(expansion, np.arange(len(blocks)))]
    while pending:
        wider, which = pending.pop()
        some = blocks[which]
        narrowed = wider.narrow(some.outline()).rounded()
        if len(some) > 4 and len(some) * len(narrowed.near.x) > _WORTH_SPLITTING:
            pending += [(narrowed, which[quarter]) for quarter in some.quarters()]
            continue
        folded = _Folded.of(narrowed, some)
        for batch, near in folded.batches:
            result[:, which[batch]] = folded.at_cells(batch, near, features[:, which[batch]])
    return result[0], result[1].clip(0, np.inf, out=result[1])


@lru_cache(maxsize=256)
def _pair_basis(size: int, order: int, dtype: DTypeLike) -> Floats:
    basis = cell_basis(size, order)
    return (basis[:, :, None] * basis[:, None, :]).reshape(size, -1).astype(dtype)


def _batches(
    gaps: Floats, reach: float, cells: int, features: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Blocks with about as many near points, and for each block so many of its nearest."""
    counts, nearest = (gaps < reach).sum(axis=1), np.argsort(gaps, axis=1)
    left = np.argsort(-counts, kind="stable")
    while left.size:
        count = int(counts[left[0]])
        batch, left = np.split(left, [max(1, _BATCH // (cells * max(count, features // 2, 1)))])
        yield batch, nearest[batch, :count]


@dataclass(frozen=True)
class _Folded:
    """An expansion on the nodes of each block (the first axis), less what that block's near points add."""

    expansion: Expansion
    shape: tuple[int, int]
    batches: list[tuple[np.ndarray, np.ndarray]]
    # The x and y of each block's first node, and of its cells from there.
    origins: Floats
    offsets: Floats
    mean: Floats
    explained: Floats
    # The form between each entry of the expansion's basis and the nodes.
    paired: Floats

    @classmethod
    def of(cls, expansion: Expansion, blocks: Blocks) -> "_Folded":
        patch, near, form, count = expansion.patch, expansion.near, expansion.form, expansion.feature_count
        height, width = blocks.shape
        half_side = blocks[np.arange(1)].outline().half_side
        suits = _ROUGH_HALF_SIDES[0] <= half_side <= _ROUGH_HALF_SIDES[1]
        order = _ROUGH_ORDER if near.is_rough and suits else _ORDER
        by_block = len(blocks), order * order
        down, across = blocks.node_bases(patch, order)
        nodes = down @ np.array([patch.node_x, patch.node_y])[:, None] @ across.swapaxes(1, 2)
        apart = near.distances_to(*nodes.reshape(2, -1)).reshape(-1, *by_block)
        origins = nodes[:, :, :1, :1]
        batches = list(_batches(apart.min(axis=2).T, near.reach(half_side), height * width, count))
        at_nodes = near.covariance(apart, near.exposure)
        for batch, indices in batches:
            at_nodes[indices, batch[:, None]] = 0
        down, across = (each.transpose(2, 0, 1).astype(form.dtype) for each in (down, across))
        inherited = np.repeat(down, order, axis=2)[:, None] * np.tile(across, order)
        folded = np.concatenate([at_nodes, inherited.reshape(-1, *by_block)], dtype=form.dtype)
        flat = folded.reshape(len(folded), -1)
        paired = (form[:, count:] @ flat).reshape(-1, *by_block).swapaxes(0, 1)
        # The interpolants are products of one polynomial down and one across, and so are their squares.
        smooth = (folded.transpose(1, 2, 0) @ paired[:, count:]).reshape(-1, *[order] * 4).swapaxes(2, 3)
        smooth = smooth.reshape(*by_block, -1)
        explained = _pair_basis(height, order, form.dtype) @ smooth @ _pair_basis(width, order, form.dtype).T
        at_nodes = (expansion.weights[count:].astype(form.dtype) @ flat).reshape(-1, order, order)
        offsets = interpolated((nodes - origins).astype(np.float32), blocks.shape)
        mean = interpolated(at_nodes, blocks.shape)
        squares = paired.reshape(len(blocks), -1, order, order)
        return cls(expansion, blocks.shape, batches, origins[:, :, 0], offsets, mean, explained, squares)

    def at_cells(self, batch: np.ndarray, indices: np.ndarray, features: Floats) -> tuple[Floats, Floats]:
        """For some blocks, given the indices of each one's near points."""
        expansion, near, count = self.expansion, self.expansion.near[indices], len(features)
        points = (np.array([near.x, near.y]) - self.origins[:, batch]).astype(np.float32)
        apart = lengths(*(self.offsets[:, batch, None] - points[..., None, None]))
        parts = features.swapaxes(0, 1), near.covariance(apart, near.exposure)
        exact = np.concatenate(parts, axis=1, dtype=expansion.form.dtype)
        entries = np.concatenate([np.arange(count) + 0 * batch[:, None], count + indices], axis=1)
        flat = exact.reshape(*entries.shape, self.mean[0].size)
        paired = interpolated(2 * self.paired[batch[:, None], entries], self.shape).reshape(flat.shape)
        paired += expansion.form[entries[:, :, None], entries[:, None, :]] @ flat
        mean = expansion.weights[entries[:, None]].astype(flat.dtype) @ flat
        explained = np.einsum("bki,bki->bi", flat, paired).reshape(-1, *self.shape) + self.explained[batch]
        return self.mean[batch] + mean.reshape(-1, *self.shape), near.covariance.variance - explained
