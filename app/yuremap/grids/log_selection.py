"""Which logs a grid uses, where it lies, and the report on every log."""

import csv
import math
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from yuremap.ground.background import Background
from yuremap.ground.blend import Boreholes, km_per_degree
from yuremap.ground.profile import assess
from yuremap.model.arrays import Floats
from yuremap.model.borehole import Log, LogOutcome
from yuremap.model.frame import Frame
from yuremap.model.lattice import CELLS_PER_DEGREE, Lattice
from yuremap.model.layer import TILE, Bounds, padded
from yuremap.model.text import printable

_STRAY_KM = 100.0


class LogSelection:
    """The outcome of each log, in the order read."""

    def __init__(self, logs: Iterable[Log | LogOutcome]) -> None:
        self.outcomes: list[LogOutcome] = []
        seen: dict[Log, str] = {}
        for log in logs:
            outcome = log if isinstance(log, LogOutcome) else assess(log)
            if isinstance(log, Log) and outcome.avs30 is not None:
                if log in seen:
                    outcome = replace(outcome, avs30=None, reason=f"it repeats {seen[log]}")
                seen.setdefault(log, log.source)
            self.outcomes.append(outcome)

    @property
    def used(self) -> list[int]:
        return [index for index, outcome in enumerate(self.outcomes) if outcome.avs30 is not None]

    def _columns(self) -> Floats:
        rows = [(o.lon, o.lat, o.avs30) for o in self.outcomes if o.avs30 is not None]
        return np.array(rows, dtype=float).reshape(-1, 3).T

    def _skip(self, index: int, reason: str) -> None:
        self.outcomes[index] = replace(self.outcomes[index], avs30=None, reason=reason)

    def skip_strays(self) -> None:
        """One mistyped position must not stretch the grid across the country."""
        lon, lat, _ = self._columns()
        if len(lon) >= 5:
            km = Frame(float(np.median(lon)), float(np.median(lat))).distance(lon, lat)
            limit = max(_STRAY_KM, 5 * float(np.quantile(km, 0.95, method="lower")))
            for index, distance in zip(self.used, km, strict=True):
                if distance > limit:
                    self._skip(index, f"it is {distance:,.0f} km from the other logs; --bbox can take it in")

    def bounds(self, margin_km: float) -> Bounds:
        lon, lat, _ = self._columns()
        across, up = (margin_km / length for length in km_per_degree(min(np.abs(lat).max(), 85)))
        return (
            float(lon.min() - across),
            float(lat.min() - up),
            float(lon.max() + across),
            float(lat.max() + up),
        )

    def skip_beyond(self, lattice: Lattice, reach_km: float) -> None:
        west, south, east, north = lattice.bounds
        for index, (lon, lat, _) in zip(self.used, self._columns().T, strict=True):
            per_lon, per_lat = km_per_degree(lat)
            km = math.hypot(
                max(west - lon, lon - east, 0) * per_lon, max(south - lat, lat - north, 0) * per_lat
            )
            if km >= reach_km:
                self._skip(index, f"it is {km:,.1f} km outside the grid, and a log reaches {reach_km:g} km")

    def boreholes(self, background: Background, resolution_m: int, reach_km: float) -> Boreholes:
        """The used logs with the background under each. One in a water cell takes the nearest land's."""
        (lon, lat, avs30), used = self._columns(), self.used
        per_lon, per_lat = CELLS_PER_DEGREE[resolution_m]
        east, north = np.floor(lon * per_lon).astype(int), np.floor(lat * per_lat).astype(int)
        under, groups = avs30.copy(), np.column_stack([east // TILE, north // TILE])
        margin = math.ceil(min(reach_km, 10) * 1000 / resolution_m)
        for group in np.unique(groups, axis=0):
            members = np.flatnonzero((groups == group).all(axis=1))
            size = int(np.ptp(east[members])) + 1, int(np.ptp(north[members])) + 1
            corner = int(east[members].min()), int(north[members].max()) + 1
            tile = padded(Lattice(resolution_m, *corner, *size), margin)
            values = background.on(tile)
            for at in members:
                row, column = tile.north_index - 1 - north[at], east[at] - tile.west_index
                if np.isfinite(values[row, column]):
                    under[at] = values[row, column]
                    continue
                near = values[row - margin : row + margin + 1, column - margin : column + margin + 1]
                rows, columns = np.nonzero(np.isfinite(near))
                if rows.size:
                    nearest = np.hypot(rows - margin, columns - margin).argmin()
                    under[at] = near[rows[nearest], columns[nearest]]
                elif reach_km <= 10:
                    self._skip(used[at], "the background has no land within its reach")
        kept = np.isin(used, self.used)
        return Boreholes(lon[kept], lat[kept], avs30[kept], under[kept])

    def write_report(self, path: Path) -> None:
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            table = csv.writer(file)
            table.writerow(["source", "id", "status", "lat", "lon", "avs30", "reason"])
            for log in self.outcomes:
                numbers = [
                    v and round(v, places) for v, places in ((log.lat, 6), (log.lon, 6), (log.avs30, 1))
                ]
                status = "skipped" if log.avs30 is None else "used"
                table.writerow([_text(log.source), _text(log.id), status, *numbers, _text(log.reason)])


def _text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return ("'" if text.lstrip().startswith(("=", "+", "-", "@")) else "") + printable(text)
