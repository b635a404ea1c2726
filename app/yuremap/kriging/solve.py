"""The one dense solve, and predictions at scattered points."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import DTypeLike

from yuremap.kriging.cores import on_cores
from yuremap.kriging.covariance import Floats
from yuremap.kriging.precision import Precision
from yuremap.kriging.system import System, chunks


@dataclass(frozen=True)
class Kriging:
    """Simple kriging with zero mean: mean = k' K^-1 z, and variance = c - k' K^-1 k.

    >>> from yuremap.kriging.covariance import Exponentials
    >>> zero, one, none = np.zeros(1), np.ones(1), np.empty((0, 1))
    >>> field = Kriging.fit(System(zero, zero, one, Exponentials((1.0,), (20.0,)), none, noise=zero))
    >>> [float(value[0].round(3)) for value in field.predict(20 * one, zero, none)]
    [0.368, 0.865]
    """

    system: System
    precision: Precision
    weights: Floats

    @classmethod
    def fit(cls, system: System) -> "Kriging":
        return cls.of(system, Precision.of(system))

    @classmethod
    def of(cls, system: System, precision: Precision) -> "Kriging":
        return cls(system, precision, precision.times(system.values.astype(float)))

    @property
    def coefficients(self) -> Floats:
        """The fitted coefficient of each feature."""
        return self.system.features @ self.weights

    @property
    def type_for_points(self) -> DTypeLike:
        return self.precision.type_for_points(self.system)

    def predict(self, x: Floats, y: Floats, features: Floats) -> tuple[Floats, Floats]:
        """The mean and the variance at points."""
        system = self.system
        mean, variance = np.empty(len(x)), system.covariance.variance + (features * features).sum(axis=0)

        def fill(part: slice) -> None:
            spatial = system.spatial(x[part], y[part]).T
            mean[part] = spatial @ self.weights + self.coefficients @ features[:, part]
            spatial = spatial.astype(self.type_for_points, copy=False)
            variance[part] -= self.precision.explained(spatial, features[:, part])

        on_cores(fill, chunks(len(x), len(system)))
        return mean, np.maximum(variance, 0)

    def mean(self, x: Floats, y: Floats, features: Floats) -> Floats:
        """The mean alone, whose cost does not grow with the square of the observations."""

        system, kind = self.system, self.type_for_points
        system = replace(system, x=system.x.astype(kind), y=system.y.astype(kind))

        def spatial(part: slice) -> Floats:
            return self.weights.astype(kind) @ system.spatial(x[part].astype(kind), y[part].astype(kind))

        parts = on_cores(spatial, chunks(len(x), 2 * len(self.system)))
        return np.concatenate([np.empty(0), *parts]) + self.coefficients @ features

    def leave_one_out(self) -> tuple[Floats, Floats]:
        """The mean and the variance of the field at each observation, from all the others."""
        system, diagonal = self.system, self.precision.diagonal()
        if not system.shared_errors:
            return system.values - self.weights / diagonal, np.maximum(1 / diagonal - system.noise, 0)
        # The others also know part of an observation's error, so predict with it struck out of the inverse.
        mean, variance = self.predict(system.x, system.y, system.features)
        for part in chunks(len(system), len(system)):
            between = system.between(system.x[part], system.y[part], system.features[:, part]).T
            own_weight = np.einsum("ij,ij->i", between, self.precision.matrix[part])
            mean[part] -= own_weight * self.weights[part] / diagonal[part]
            variance[part] += own_weight**2 / diagonal[part]
        return mean, variance
