from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from yuremap.kriging.covariance import Exponentials
from yuremap.kriging.intervals import fit_intervals, truncated_moments
from yuremap.kriging.likelihood import fit_covariance
from yuremap.kriging.outliers import find_outliers
from yuremap.kriging.solve import Kriging
from yuremap.kriging.system import SharedError, System

START = Exponentials((0.3, 0.35, 0.45), (0.5, 10.0, 60.0))


def drawn(count, truth=START, seed=0, side=200):
    random = np.random.default_rng(seed)
    x, y = random.uniform(0, side, (2, count))
    system = System(x, y, 0 * x, truth, np.ones((1, count)), np.full(count, 0.001))
    values = np.linalg.cholesky(system.matrix()) @ random.normal(size=count)
    return replace(system, values=values, covariance=START)


@pytest.mark.parametrize("count", [1, 12, 150])
def test_the_fit_reaches_the_peak_that_scipy_finds(count):
    system = drawn(count, Exponentials((0.1, 1.5, 0.3), (0.5, 25.0, 90.0)))
    prior = np.log([0.3, 0.35, 0.45, 10, 60])

    def cost(logs):
        values = np.exp(logs)
        matrix = replace(system, covariance=Exponentials(tuple(values[:3]), (0.5, *values[3:]))).matrix()
        return -stats.multivariate_normal(cov=matrix).logpdf(system.values) + 0.5 * np.sum(
            (logs - prior) ** 2
        )

    fitted = fit_covariance(system)
    assert cost(np.log([*fitted.sills, *fitted.ranges[1:]])) < optimize.minimize(cost, prior).fun + 0.05


@pytest.mark.parametrize(("low", "high"), [(-1, 0.5), (3, 4), (-30, -29), (25, 25.5), (-50, 50)])
def test_truncated_moments_match_scipy_far_into_the_tails(low, high):
    mean, variance = truncated_moments(np.array([0.2]), np.array([0.64]), np.array([low]), np.array([high]))
    expected = stats.truncnorm((low - 0.2) / 0.8, (high - 0.2) / 0.8, 0.2, 0.8)
    assert (mean[0], variance[0]) == pytest.approx((expected.mean(), expected.var()), rel=1e-4)


def test_intervals_match_rejection_sampling():
    system = replace(drawn(3, side=8), values=np.array([2.0, -0.5, 0.5]))
    draws = np.random.default_rng(0).multivariate_normal(np.zeros(3), system.matrix(), 1_000_000)
    inside = draws[(np.abs(draws - system.values) < 1).all(axis=1)]
    mean, variance = fit_intervals(system, np.ones(3)).predict(system.x, system.y, system.features)
    np.testing.assert_allclose(mean, inside.mean(axis=0), atol=0.05)
    np.testing.assert_allclose(variance, inside.var(axis=0), rtol=0.15)


@pytest.mark.parametrize("shared", [False, True])
def test_leave_one_out_equals_solving_again(shared):
    system = drawn(25)
    if shared:
        system = replace(
            system, shared_errors=(SharedError(np.arange(25) % 2 * 0.7, Exponentials((1.0,), (30.0,))),)
        )
    mean, variance = Kriging.fit(system).leave_one_out()
    for index in range(25):
        one = system[np.array([index])]
        again = Kriging.fit(system[np.arange(25) != index]).predict(one.x, one.y, one.features)
        assert (mean[index], variance[index]) == pytest.approx(np.ravel(again))


def test_outliers_are_found_side_by_side_and_when_a_fifth_are_wrong():
    system = drawn(200)
    wrong = np.arange(0, 200, 5)
    system.x[5], system.y[5] = system.x[0] + 3, system.y[0]
    system.values[wrong] += 9
    found = find_outliers(system, np.full(200, 4.0), np.full(200, 4.0))
    found = {index: outlier.misfit for index, outlier in found.items() if outlier.severity == 1}
    assert sorted(found) == wrong.tolist()
    assert np.mean(list(found.values())) == pytest.approx(9, abs=0.5)
