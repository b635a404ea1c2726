"""A map in the making: its tiles, and afterwards its summary."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from yuremap.messages import Message, reason_fields
from yuremap.model.lattice import Lattice
from yuremap.shaking.excess import excess_warnings
from yuremap.shaking.extent import default_lattice
from yuremap.shaking.fitted import Shaking
from yuremap.shaking.report import Json, summary
from yuremap.shaking.tiles import Tile, evaluate_tiles

# Called with the cells done and the cells in all. Raising from it abandons the map.
Progress = Callable[[int, int], None]


class ShakingMap:
    def __init__(
        self, shaking: Shaking, lattice: Lattice | None, max_cells: int, progress: Progress | None = None
    ) -> None:
        self.shaking = shaking
        self._warnings: list[Message] = []
        self.lattice = lattice or default_lattice(shaking, max_cells, self._warnings)
        west, south, east, north = self.lattice.bounds
        source = shaking.trend.source
        corners = source.frame.project([west, east, east, west], [south, south, north, north])
        self._warnings += shaking.distance_warnings(source.rupture.distance(*corners), "cell")
        self._progress = progress
        self._origins: Counter[int] = Counter()
        self._peaks = np.full(len(shaking.request.options.measures), np.nan)

    def tiles(self) -> Iterator[Tile]:
        self._origins = Counter()
        for tile in evaluate_tiles(self.shaking, self.lattice):
            self._origins += tile.origins
            self._peaks = np.fmax(self._peaks, np.fmax.reduce(tile.bands[: len(self._peaks)], axis=(1, 2)))
            yield tile
            if self._progress is not None:
                self._progress(self._origins.total(), self.lattice.cells)

    def summary(self) -> Json:
        """How the map was made. Which grids it used is known only once every tile has been taken."""
        assert self._origins.total() == self.lattice.cells
        rejections = [
            {"id": verdict.id, "status": verdict.status, **reason_fields(verdict.reasons)}
            for verdict in self.shaking.verdicts
            if verdict.reasons
        ]
        peaks = dict(zip(self.shaking.request.options.measures, self._peaks.tolist(), strict=True))
        warnings = self._warnings + excess_warnings(self.shaking, peaks)
        return summary(self.shaking, self._origins, "cell", warnings) | {
            "resolution_m": self.lattice.resolution_m,
            "bbox": list(self.lattice.bounds),
            "rejections": rejections,
            "suspects": [verdict.id for verdict in self.shaking.verdicts if verdict.suspect],
        }
