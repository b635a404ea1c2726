"""Many scattered points, sorted into patches so that each costs as little as a cell does."""

from collections.abc import Iterator

import numpy as np

from yuremap.kriging.covariance import Floats
from yuremap.kriging.expansion import Expansion
from yuremap.kriging.patch import ORDER, Patch
from yuremap.kriging.rough import is_large
from yuremap.kriging.solve import Kriging

# Below this many points, or a third as many observations, the dense product is the faster.
_FEW = 300
# The points are placed on an imaginary square lattice, which only says where to cut.
_SIDE = 4096


def predict(kriging: Kriging, x: Floats, y: Floats, features: Floats) -> tuple[Floats, Floats]:
    """The mean and the variance at any number of points."""
    if len(x) <= _FEW or len(kriging.system) <= _FEW // 3:
        return kriging.predict(x, y, features)
    step = max(float(np.ptp(x)), float(np.ptp(y)), 1e-3) / (_SIDE - 1)
    rows, columns = (y - y.min()) / step, (x - x.min()) / step
    result = np.empty((2, len(x)))

    def locate(down: Floats, across: Floats) -> tuple[Floats, Floats]:
        east, north = np.broadcast_arrays(x.min() + across * step, y.min() + down * step)
        return east, north

    def leaves(expansion: Expansion, members: np.ndarray) -> Iterator[tuple[Expansion, np.ndarray]]:
        pending = [(expansion, members)]
        while pending:
            expansion, members = pending.pop()
            patch = expansion.patch
            if len(members) <= _FEW or len(expansion.near.x) <= _FEW // 10 or len(patch.rows) == 1:
                yield from ((expansion, part) for part in np.array_split(members, len(members) // 2000 + 1))
                continue
            for quarter in patch.parts(len(patch.rows) // 2):
                if (inside := members[quarter.holds(rows[members], columns[members])]).size:
                    pending.append((expansion.narrow(quarter), inside))

    # Around all the points, nearly every observation is near, so that patch would only copy a large matrix.
    side = _SIDE // 4 if is_large(kriging.system) else _SIDE
    left = np.ones(len(x), dtype=bool)
    for patch in Patch.cover(_SIDE, _SIDE, side, locate):
        if (members := np.flatnonzero(patch.holds(rows, columns))).size > 2 * ORDER * ORDER:
            left[members] = False
            for leaf, part in leaves(Expansion.of(kriging, patch, kriging.type_for_points), members):
                basis = leaf.patch.basis_at_points(rows[part], columns[part])
                result[:, part] = leaf.at_points(x[part], y[part], features[:, part], basis)
    result[:, left] = kriging.predict(x[left], y[left], features[:, left])
    return result[0], np.maximum(result[1], 0)
