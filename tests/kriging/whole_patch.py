import numpy as np

from yuremap.kriging.blocks import Blocks
from yuremap.kriging.cells import at_cells, block_side
from yuremap.kriging.expansion import Expansion


def kriged_cells(kriging, patch, features, wanted=None):
    """The mean and the variance in the patch's shape, and NaN in blocks that were not computed."""
    expansion, wanted = (
        Expansion.for_cells(kriging, patch),
        np.ones(patch.shape, bool) if wanted is None else wanted,
    )
    blocks = Blocks.holding(patch, wanted, block_side(expansion))
    stacked = at_cells(expansion, blocks, np.array([*map(blocks.gather, features)]))
    results = np.full((2, *patch.shape), np.nan)
    for values, cells in zip(stacked, results, strict=True):
        blocks.scatter(values, cells)
    return results
