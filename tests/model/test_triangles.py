import numpy as np
import pytest

from yuremap.model.triangles import Triangles


@pytest.mark.parametrize("make", [Triangles.of, Triangles.from_above])
@pytest.mark.parametrize("shape", [(1,), (37,), (3000,), (70, 90)])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_choosing_among_many_triangles_finds_the_nearest_of_all(make, shape, dtype):
    random = np.random.default_rng(0)
    corners = random.uniform([-30, -10, 3], [30, 10, 9], (60, 1, 3)) + random.normal(0, 2, (60, 3, 3))
    corners[:10, 2] = corners[:10, 0] + [0, 0, 4]
    x, y = random.normal(0, 40, (2, *shape)).astype(dtype)
    if len(shape) == 2:
        y, x = (np.indices(shape) - 30).astype(dtype)
    each = [make(corners[at : at + 1]).distance(x, y, 0.0) for at in range(60)]
    found = make(corners).distance(x, y, 0.0)
    assert found.dtype == dtype
    np.testing.assert_allclose(found, np.min(each, axis=0), atol=1e-4)
