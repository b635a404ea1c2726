"""The boundaries and the population that a summary has to go on."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from yuremap.geography.municipalities import Municipalities, load_municipalities
from yuremap.geography.packed import DamagedDataError
from yuremap.geography.population import Population, load_population
from yuremap.messages import Message, say
from yuremap.model.arrays import Floats, Integers
from yuremap.model.assets import People
from yuremap.summary.model import Installed

# People on the shore are often this far outside a simplified boundary.
SHORE_KM = 3.0
NO_MUNICIPALITIES, NO_POPULATION = Municipalities(), Population()


@dataclass(frozen=True)
class Geography:
    """What does not depend on the earthquake is worked out once for an installation."""

    municipalities: Municipalities
    population: Population
    cells: tuple[People, ...]

    @property
    def installed(self) -> Installed:
        people = round(sum(part.total for part in self.population.parts))
        return Installed(municipalities=len(self.municipalities), people=people)

    @cached_property
    def shapes(self) -> NDArray[Any]:
        return np.array([area.shape for area in self.municipalities.areas], dtype=object)

    @cached_property
    def covered_shares(self) -> Floats:
        return self.population.covered_share(list(self.shapes))

    @cached_property
    def middles(self) -> Floats:
        """A longitude and a latitude inside each municipality, or NaN."""
        points: Floats = shapely.bounds(shapely.point_on_surface(self.shapes))[:, :2]
        return points

    @cached_property
    def cell_owners(self) -> list[Integers]:
        return [self.municipalities.at(part.lon, part.lat, SHORE_KM) for part in self.cells]

    def prepare(self) -> None:
        """Work it out ahead of the first earthquake."""
        _ = self.covered_shares, self.middles, self.cell_owners


def open_geography(data_dir: Path, warnings: list[Message]) -> Geography:
    """What is damaged is done without, with a warning."""
    municipalities = NO_MUNICIPALITIES
    try:
        municipalities = load_municipalities(data_dir) or municipalities
    except DamagedDataError:
        warnings.append(say("boundaries_damaged"))
    try:
        return _geography(municipalities, load_population(data_dir))
    except DamagedDataError:
        warnings.append(say("population_damaged"))
        return _geography(municipalities, NO_POPULATION)


@lru_cache(maxsize=1)
def _geography(municipalities: Municipalities, population: Population) -> Geography:
    return Geography(municipalities, population, tuple(population.cells()))
