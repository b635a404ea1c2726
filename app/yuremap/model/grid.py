"""Site grids as the science sees them: something to sample, with no file in sight."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from yuremap.messages import Message
from yuremap.model.arrays import Floats, Integers, Mask

# In place of a grid's index: covered by a grid but with no data, or covered by none.
WATER = -1
UNCOVERED = -2


@dataclass(frozen=True)
class GridInfo:
    name: str
    cell_m: float
    credit: str | None = None
    # What every map made on this grid must say, such as that it is synthetic. Each names the grid.
    cautions: tuple[Message, ...] = ()
    # Changes when the grid's values do, and survives copying and renaming.
    identity: str = ""
    # A rough grid knows neither the coast nor a valley from its hillside.
    rough: bool = False
    # The estimate that comes with Yuremap. Like the default, it gives way near a station's own AVS30.
    builtin: bool = False


class Grids(Protocol):
    @property
    def infos(self) -> Sequence[GridInfo]:
        """The grids, finest first."""

    def sample(self, lon: Floats, lat: Floats) -> tuple[Floats, Integers]:
        """The finest value at each point, NaN if none, and the index of its grid, WATER or UNCOVERED.

        `lon` and `lat` broadcast. A row of longitudes with a column of latitudes is the fast case.
        """


class Land(Protocol):
    """The coast."""

    @property
    def credit(self) -> str: ...

    def is_land(self, lon: Floats, lat: Floats) -> Mask:
        """`lon` and `lat` broadcast."""

    def has_land(self, lon: Floats, lat: Floats, resolution_m: int) -> Mask:
        """Which cells of a block hold any land, given the centres of its columns and of its rows."""


class ValueGrids(Protocol):
    """The grids of a site value other than AVS30, such as D1400."""

    names: list[str]

    def sample(self, lon: Floats, lat: Floats) -> Floats:
        """The value at each point, NaN if none."""
