"""The installed population: its cells, and the area that they cover, beyond which people are unknown."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from yuremap.formats.files.stamp import file_stamp
from yuremap.geography.packed import pack, unpack
from yuremap.model.arrays import Floats
from yuremap.model.assets import People
from yuremap.model.layer import Bounds

# The operator's own part. Each other part is named after the first-level mesh whose census it holds.
OWN = "own"
_COLUMNS = tuple(column.name for column in fields(People))


@dataclass(frozen=True)
class Part:
    path: Path
    # Inside it, a place with no cell has nobody.
    coverage: Any
    credit: str
    total: float
    cell_degrees: float

    def cells(self) -> People:
        return People(**unpack(self.path, *_COLUMNS)[1])


class Population:
    """Within the operator's own part, the census is not used."""

    def __init__(self, parts: Sequence[Part] = ()) -> None:
        self.parts = list(parts)
        self.credits = list(dict.fromkeys(part.credit for part in parts if part.credit))

    @cached_property
    def coverage(self) -> Any:
        return shapely.union_all([part.coverage for part in self.parts])

    def covered_share(self, shapes: Sequence[Any]) -> Floats:
        """How much of each polygon's area is covered, from 0 to 1. An empty one has 0."""
        polygons = np.array(shapes, dtype=object)
        whole = shapely.area(polygons)
        inside = shapely.area(shapely.intersection(polygons, self.coverage))
        shares: Floats = np.divide(inside, whole, out=np.zeros(len(whole)), where=whole > 0)
        return shares.round(6)

    def cells(self, bounds: Bounds | None = None) -> Iterator[People]:
        """The cells with people, a part at a time: every part, or the whole of those that touch `bounds`."""
        own = next((part for part in self.parts if part.path.stem == OWN), None)
        for part in self.parts:
            if bounds is not None and not part.coverage.intersects(shapely.box(*bounds)):
                continue
            cells = part.cells()
            if own is not None and part is not own:
                kept = ~shapely.contains_xy(shapely.from_wkb(own.coverage.wkb), cells.lon, cells.lat)
                cells = People(*(getattr(cells, name)[kept] for name in _COLUMNS))
            yield cells


def packed_part(cells: People, coverage: Any, credit: str) -> bytes:
    columns = {name: getattr(cells, name)[cells.count > 0] for name in _COLUMNS}
    return pack([coverage], credit=credit, total=cells.count.sum(), cell=cells.width.max(), **columns)


def read_part(path: Path) -> Part:
    (coverage,), stored = unpack(path, "credit", "total", "cell")
    return Part(path, coverage, str(stored["credit"]), float(stored["total"]), float(stored["cell"]))


def population_folder(data_dir: Path) -> Path:
    return data_dir / "geography" / "population"


def load_population(data_dir: Path) -> Population:
    """It has no parts if none is installed. Raises DamagedDataError. A new installation is seen at once."""
    paths = tuple(sorted(population_folder(data_dir).resolve().glob("*.npz")))
    return _load(paths, file_stamp(*paths))


@lru_cache(maxsize=1)
def _load(paths: tuple[Path, ...], _stamp: tuple[int, ...]) -> Population:
    return Population([read_part(path) for path in paths])
