"""What a method gives once it is fitted to an event."""

from collections.abc import Mapping
from typing import Protocol

from yuremap.kriging.solve import Kriging
from yuremap.model.arrays import Floats
from yuremap.model.places import Places

# By name: a mean and a variance going into `combine`, a level and a sigma coming out.
Pairs = Mapping[str, tuple[Floats, Floats]]


class Field(Protocol):
    """Some kriged layers, and the rule that turns them into measures. Points and cells share both."""

    @property
    def layers(self) -> Mapping[str, Kriging]: ...

    def features(self, layer: str, places: Places) -> Floats:
        """The layer's features at the places, one along the first axis for each."""

    def combine(self, places: Places, kriged: Pairs) -> Pairs:
        """Each measure's level at the surface, and its sigma."""


def at_points(field: Field, places: Places) -> Pairs:
    kriged = {
        name: kriging.predict(places.x, places.y, field.features(name, places))
        for name, kriging in field.layers.items()
    }
    return field.combine(places, kriged)
