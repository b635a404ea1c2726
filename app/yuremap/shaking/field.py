"""What a method gives once it is fitted to an event."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from yuremap.kriging.scattered import predict
from yuremap.kriging.solve import Kriging
from yuremap.model.arrays import Floats, Integers
from yuremap.model.places import Places
from yuremap.shaking.spots import Spots

# By name: a mean and a variance going into `combine`, a level and a sigma coming out.
Pairs = Mapping[str, tuple[Floats, Floats]]


@dataclass(frozen=True)
class KrigedLayer:
    """A kriging, with the row that each of the network's stations has in it, or -1."""

    kriging: Kriging
    rows: Integers

    @property
    def stations(self) -> int:
        return int((self.rows >= 0).sum())


class Field(Protocol):
    """Some kriged layers, and the rule that turns them into measures. Points and cells share both."""

    @property
    def layers(self) -> Mapping[str, KrigedLayer]: ...

    def features(self, layer: str, places: Places) -> Floats:
        """The layer's features at the places, one along the first axis for each."""

    def combine(self, places: Places, kriged: Pairs) -> Pairs:
        """Each measure's level at the surface, and its sigma."""

    def describe(self) -> dict[str, Any]:
        """The fitted values, as JSON."""


@dataclass(frozen=True)
class HeldField:
    """A field that also returns the suspect records, each in its own cell."""

    kriged: Field
    spots: Spots

    @property
    def layers(self) -> Mapping[str, KrigedLayer]:
        return self.kriged.layers

    def features(self, layer: str, places: Places) -> Floats:
        return self.kriged.features(layer, places)

    def combine(self, places: Places, kriged: Pairs) -> Pairs:
        levels = dict(self.kriged.combine(places, kriged))
        for name, shift in self.spots.at(places).items():
            levels[name] = levels[name][0] + shift, levels[name][1]
        return levels

    def describe(self) -> dict[str, Any]:
        return self.kriged.describe()


def at_points(field: Field, places: Places) -> Pairs:
    kriged = {
        name: predict(layer.kriging, places.x, places.y, field.features(name, places))
        for name, layer in field.layers.items()
    }
    return field.combine(places, kriged)


def levels_at_points(field: Field, places: Places) -> dict[str, Floats]:
    """With no sigmas. The costly variance is found only where it moves a level, as in strong shaking."""
    least, most = {}, {}
    for name, layer in field.layers.items():
        features = field.features(name, places)
        mean = layer.kriging.mean(places.x, places.y, features)
        least[name] = mean, np.zeros_like(mean)
        most[name] = mean, layer.kriging.system.covariance.variance + (features * features).sum(axis=0)
    levels, unsure = ({n: level for n, (level, _) in field.combine(places, e).items()} for e in (least, most))
    moved = np.flatnonzero(np.any([np.abs(levels[name] - unsure[name]) > 0 for name in levels], axis=0))
    if moved.size:
        for name, (level, _) in at_points(field, places[moved]).items():
            levels[name] = levels[name].copy()
            levels[name][moved] = level
    return levels


def leave_one_out(field: Field, stations: Places) -> Pairs:
    """The estimate at each of the network's stations from all the others, with the covariance as fitted."""
    field, kriged = field.kriged if isinstance(field, HeldField) else field, {}
    for name, layer in field.layers.items():
        result, member = np.empty((2, len(layer.rows))), layer.rows >= 0
        result[:, member] = np.array(layer.kriging.leave_one_out())[:, layer.rows[member]]
        others = stations[~member]
        result[:, ~member] = predict(layer.kriging, others.x, others.y, field.features(name, others))
        kriged[name] = result[0], result[1]
    return field.combine(stations, kriged)
