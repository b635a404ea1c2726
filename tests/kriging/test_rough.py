"""A large network's float32 steps, against the same work done densely in float64."""

from dataclasses import replace

import numpy as np
import pytest

from kriging.whole_patch import kriged_cells
from yuremap.kriging import intervals, outliers, precision, rough
from yuremap.kriging.covariance import Exponentials
from yuremap.kriging.expansion import order_for_cells
from yuremap.kriging.outliers import find_outliers
from yuremap.kriging.patch import Patch
from yuremap.kriging.scattered import predict
from yuremap.kriging.solve import Kriging
from yuremap.kriging.system import SharedError, System
from yuremap.model.measures.jma_intensity import INTENSITY
from yuremap.model.measures.peaks import PGV

COUNT = rough.MOST_EXACT + 50


def features(x, y):
    return np.array([np.ones_like(x), np.hypot(x, y) / 140])


@pytest.fixture(scope="module")
def network():
    """Synthetic: a dense city in a wide country, with some stations 10 m apart and a shared error."""
    random = np.random.default_rng(0)
    x, y = random.normal(0, np.where(np.arange(COUNT) % 3, 300, 15), (2, COUNT))
    x[:20], y[:20] = x[20:40] + 0.01, y[20:40]
    shared = SharedError(0.4 * (np.arange(COUNT) % 7 == 0), Exponentials((0.25, 0.25), (30.0, np.inf)))
    covariance = Exponentials((0.3, 0.35, 0.45), (0.5, 10.0, 60.0))
    system = System(x, y, 0 * x, covariance, features(x, y), 0.001 + shared.sizes**2 / 2, (shared,))
    return replace(system, values=np.linalg.cholesky(system.matrix()) @ random.normal(size=COUNT))


@pytest.mark.parametrize("exact_share", [0, 0.3])
def test_classes_give_the_map_that_dense_rounds_converge_to(network, monkeypatch, exact_share):
    random, width = np.random.default_rng(1), 1 / INTENSITY.scatter
    wide = random.random(COUNT) >= exact_share
    system = replace(network, values=np.where(wide, np.round(network.values / width) * width, network.values))
    x, y = np.array([system.x, system.y]) + random.normal(0, 1, (2, COUNT)) * (np.arange(COUNT) % 2)

    mean, variance = intervals.fit_intervals(system, wide * width / 2).predict(x, y, features(x, y))
    monkeypatch.setattr(rough, "MOST_EXACT", COUNT)
    monkeypatch.setattr(intervals, "_SETTLED", 1e-3)
    monkeypatch.setattr(intervals, "_MOST_ROUNDS", 30)
    dense = intervals.fit_intervals(system, wide * width / 2).predict(x, y, features(x, y))
    assert np.abs(mean - dense[0]).max() * INTENSITY.scatter < 0.02
    assert np.sqrt(variance) == pytest.approx(np.sqrt(dense[1]), rel=0.03)


def dense_solve(system, x, y):
    between = system.between(x, y, features(x, y))
    weights = np.linalg.solve(system.matrix(), between)
    prior = system.covariance.variance + (features(x, y) ** 2).sum(axis=0)
    return system.values @ weights, prior - (weights * between).sum(axis=0)


@pytest.mark.parametrize(("noise", "kind"), [(0.02, np.float32), (0.001, None), (1e-8, np.float64)])
def test_exact_records_give_the_dense_solve_at_stations_and_cells(network, noise, kind):
    system = replace(network, noise=network.noise - 0.001 + noise)
    kriging = Kriging.fit(system)
    assert kind in (None, kriging.precision.matrix.dtype)

    def locate(rows, columns):
        return np.broadcast_arrays(columns * 0.25 - 140, rows * 0.25 - 20)

    (patch,) = Patch.cover(600, 600, 1024, locate, order_for_cells(kriging))
    x, y = patch.coordinates()
    cells = kriged_cells(kriging, patch, features(x, y))
    points = predict(kriging, system.x, system.y, system.features)
    *cells, x, y = (each.ravel()[::97] for each in (*cells, x, y))
    for (mean, variance), at in [(cells, (x, y)), (points, (system.x, system.y))]:
        dense = dense_solve(system, *at)
        assert np.abs(mean - dense[0]).max() < 0.002
        assert variance == pytest.approx(dense[1], rel=0.06, abs=1e-5)


def test_float32_is_given_up_where_it_would_be_too_rough(network, monkeypatch):
    system = replace(network, noise=network.noise + 0.02)
    monkeypatch.setattr(precision, "_MOST_VARIANCE_ERROR", 1e-9)
    assert Kriging.fit(system).precision.matrix.dtype == np.float64


def test_the_same_outliers_are_found(network, monkeypatch):
    values, limit = network.values.copy(), np.full(COUNT, 3.5)
    values[100:1000:100] += np.linspace(-9, 9, 9)
    system = replace(network, values=values, noise=network.noise + 0.3)
    found = find_outliers(system, limit, limit)
    monkeypatch.setattr(rough, "MOST_EXACT", COUNT)
    dense = find_outliers(system, limit, limit)
    assert {100, 900} <= found.keys() == dense.keys()
    for index, outlier in dense.items():
        assert vars(found[index]) == pytest.approx(vars(outlier), rel=2e-3)


def test_a_quiet_network_is_screened_exactly_from_a_few_rows(network, monkeypatch):
    """Two wrong twins vouch for each other, so the second shows only once the first is out."""
    values, limit = 0.7 * network.values, np.full(COUNT, 3.5)
    values[[500, 700, 3, 23]] += [8, -3.3, 6.5, 4]
    system, inverses = replace(network, values=values, noise=network.noise + 0.3), []
    monkeypatch.setattr(
        outliers, "partial_inverse", lambda s: inverses.append(rough.partial_inverse(s)) or inverses[-1]
    )
    found = find_outliers(system, limit, limit)
    assert inverses[0].is_exact.sum() < 20

    out = list(found)
    assert {500, 3, 23} <= set(out)
    rest, matrix = np.delete(np.arange(COUNT), out), system.matrix()
    weights = np.linalg.solve(matrix[np.ix_(rest, rest)], matrix[np.ix_(rest, out)])
    assert [found[at].misfit for at in out] == pytest.approx(values[out] - values[rest] @ weights, rel=2e-3)
    monkeypatch.setattr(rough, "MOST_EXACT", COUNT)
    assert find_outliers(system, limit, limit).keys() == found.keys()


@pytest.mark.parametrize("cell_km", [0.05, 0.25, 0.37, 1.0])
@pytest.mark.parametrize("ranges", [(0.5, 2.0, 15.0), (0.5, 14.0, 200.0)])
def test_rough_cells_stay_within_a_third_of_what_is_allowed(network, cell_km, ranges):
    """Over the city, with values rougher than the covariance expects. The allowance is 1 % in PGV."""
    covariance = replace(network.covariance, ranges=ranges)
    system = replace(network, covariance=covariance, noise=network.noise + 0.02)
    kriging = Kriging.fit(system)

    def locate(rows, columns):
        return np.broadcast_arrays((columns - 150) * cell_km, (rows - 100) * cell_km)

    (patch,) = Patch.cover(256, 256, 1024, locate, order_for_cells(kriging))
    x, y = patch.coordinates()
    mean, variance, x, y = (
        each.ravel()[::29] for each in (*kriged_cells(kriging, patch, features(x, y)), x, y)
    )
    dense = dense_solve(system, x, y)
    assert kriging.precision.matrix.dtype == np.float32
    assert np.abs(mean - dense[0]).max() * PGV.scatter < np.log10(1.0033)
    assert np.sqrt(variance) == pytest.approx(np.sqrt(dense[1]), rel=0.01)
    assert kriging.mean(x, y, features(x, y)) == pytest.approx(dense[0], abs=0.002)
