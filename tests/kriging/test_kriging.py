import numpy as np
import pytest
from pykrige.ok import OrdinaryKriging

from kriging.whole_patch import kriged_cells
from yuremap.kriging.cholesky import invert
from yuremap.kriging.colocated import group_labels
from yuremap.kriging.covariance import Exponentials
from yuremap.kriging.patch import Patch
from yuremap.kriging.scattered import predict
from yuremap.kriging.solve import Kriging
from yuremap.kriging.system import System


def test_agrees_with_pykrige_when_the_mean_is_unknown():
    # A constant feature with a very wide prior turns simple kriging into ordinary kriging.
    random = np.random.default_rng(1)
    x, y, values = random.uniform(0, 100, 60), random.uniform(0, 100, 60), random.normal(3, 1, 60)
    at_x, at_y = random.uniform(-20, 120, (2, 300))
    parameters = {"psill": 1.0, "range": 60.0, "nugget": 0.0}
    theirs = OrdinaryKriging(x, y, values, "exponential", parameters).execute("points", at_x, at_y)
    kriging = Kriging.fit(System(x, y, values, Exponentials((1.0,), (20.0,)), np.full((1, 60), 100.0), 0 * x))
    mean, variance = kriging.predict(at_x, at_y, np.full((1, 300), 100.0))
    np.testing.assert_allclose(mean, theirs[0], atol=1e-4)
    np.testing.assert_allclose(variance, theirs[1], atol=1e-4)


@pytest.mark.parametrize("cell_km", [0.05, 0.25, 1.0])
@pytest.mark.parametrize("shape", [(200, 230), (1, 300), (257, 3), (1, 1)])
def test_blocks_match_a_dense_solve_on_clustered_points(cell_km, shape):
    random = np.random.default_rng(2)
    x, y = random.uniform(-40, 300, (2, 150)) * cell_km
    x[:50], y[:50] = random.normal(100, 8, (2, 50)) * cell_km
    values, features = random.normal(size=150), random.normal(size=(2, 150))
    cell_features = random.normal(size=(2, *shape))
    sills, ranges = (0.3, 0.35, 0.45), (0.5, 10.0, 60.0)
    kriging = Kriging.fit(System(x, y, values, Exponentials(sills, ranges), features, np.full(150, 0.005)))

    def locate(rows, columns):
        return np.broadcast_arrays(columns * cell_km, rows * cell_km)

    (patch,) = Patch.cover(*shape, 1024, locate)
    mean, variance = kriged_cells(kriging, patch, cell_features)

    def covariance(to_x, to_y, to_features):
        distance = np.hypot(x[:, None] - to_x, y[:, None] - to_y)
        decays = (sill * np.exp(-distance / reach) for sill, reach in zip(sills, ranges, strict=True))
        return sum(decays) + features.T @ to_features

    rows, columns = np.indices(shape).reshape(2, -1)
    flat = cell_features.reshape(2, -1)
    between = covariance(columns * cell_km, rows * cell_km, flat)
    weights = np.linalg.solve(covariance(x, y, features) + 0.005 * np.eye(150), between)
    # The values are white noise of unit size, far rougher than real residuals.
    np.testing.assert_allclose(mean.ravel(), values @ weights, atol=3e-4)
    dense_variance = sum(sills) + (flat**2).sum(axis=0) - (weights * between).sum(axis=0)
    np.testing.assert_allclose(variance.ravel(), dense_variance, rtol=5e-4)


def test_inverse_of_a_matrix_larger_than_one_chunk():
    factor = np.random.default_rng(3).normal(size=(1200, 1200))
    matrix = factor @ factor.T + 1200 * np.eye(1200)
    inverse, log_determinant = invert(matrix.copy())
    np.testing.assert_allclose(inverse @ matrix, np.eye(1200), atol=1e-10)
    assert log_determinant == pytest.approx(np.linalg.slogdet(matrix)[1])


def test_a_line_of_close_points_does_not_chain_into_one_spot():
    assert len(set(group_labels(np.arange(10) * 0.04, np.zeros(10), 0.05))) == 5


@pytest.mark.parametrize("spread", [100.0, 0.0])
def test_many_scattered_points_match_the_dense_product(spread):
    random = np.random.default_rng(4)
    x, y = random.normal(0, 40, (2, 500))
    exposure = np.array([np.ones(500), np.arange(500) % 2])
    covariance, features = Exponentials((0.3, 0.7), (0.5, 20.0)), random.normal(size=(2, 500))
    kriging = Kriging.fit(
        System(x, y, random.normal(size=500), covariance, features, x * 0 + 0.01, (), exposure)
    )
    points = (*random.uniform(-spread, spread, (2, 6000)), random.normal(size=(2, 6000)))
    np.testing.assert_allclose(predict(kriging, *points), kriging.predict(*points), atol=1e-4)


def test_only_blocks_with_a_wanted_cell_are_computed_and_they_do_not_depend_on_the_others():
    random = np.random.default_rng(5)
    x, y = random.uniform(0, 60, (2, 400))
    covariance, features = Exponentials((0.3, 0.7), (0.5, 20.0)), random.normal(size=(1, 230, 250))
    kriging = Kriging.fit(System(x, y, random.normal(size=400), covariance, np.ones((1, 400)), 0 * x + 0.01))
    (patch,) = Patch.cover(230, 250, 256, lambda rows, columns: np.broadcast_arrays(columns / 4, rows / 4))
    wanted = np.zeros(patch.shape, dtype=bool)
    wanted[3, 100] = wanted[229, 249] = True

    some, every = kriged_cells(kriging, patch, features, wanted), kriged_cells(kriging, patch, features)
    computed = np.isfinite(some[0])
    assert computed[wanted].all()
    assert computed.mean() < 0.15
    np.testing.assert_allclose(some[:, computed], every[:, computed], atol=3e-4)
