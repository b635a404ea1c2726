"""The places that a summary ranks: municipalities by their boundaries or by their stations, or else towns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from yuremap.geography.municipalities import NOWHERE
from yuremap.geography.towns import towns_in
from yuremap.model.arrays import Floats, Integers
from yuremap.model.lattice import Lattice
from yuremap.model.measures.steps import Classes
from yuremap.shaking.exposure.finished_map import cell_areas, cells_under, in_cells, near
from yuremap.summary.cells import Counts, claimed_step, placements
from yuremap.summary.installed import Geography
from yuremap.summary.observed import Observer, is_placed
from yuremap.summary.ranking import Place, step_of

MOST_TOWNS = 100
_WHOLE = 0.999
_AROUND = np.array([-1, 0, 1])


@dataclass(frozen=True)
class ClassMap:
    """Each cell's step."""

    lattice: Lattice
    steps: Integers
    classes: Classes

    @property
    def cell_km2(self) -> float:
        return float(cell_areas(self.lattice).mean())

    def around(self, lon: Floats, lat: Floats) -> Integers:
        """The middle class of the land in the nine cells at each point, or -1 for a point beyond the map."""
        lattice = self.lattice
        rows, columns, inside = cells_under(lattice, *in_cells(lattice, near(lattice, lon), lat))
        rows = np.clip(rows[:, None] + _AROUND.repeat(3), 0, lattice.height - 1)
        columns = np.clip(columns[:, None] + np.tile(_AROUND, 3), 0, lattice.width - 1)
        nine = np.sort(self.steps[rows, columns]).astype(int)
        middle = np.minimum((9 + (nine == 0).sum(axis=1)) // 2, 8)
        return np.where(inside, nine[np.arange(len(nine)), middle], -1)

    def at_stations(self, stations: Sequence[Observer]) -> list[int]:
        placed = np.array([is_placed(each.report) for each in stations], dtype=bool)
        lon, lat = (
            np.array([each.report[axis] for each in stations], float)[placed] for axis in ("lon", "lat")
        )
        steps = np.full(len(stations), -1)
        steps[placed] = self.around(lon, lat)
        return list(steps.tolist())


def bounded_places(mapped: ClassMap, counts: Counts, geography: Geography) -> list[Place]:
    """Every installed municipality, in their order."""
    box = shapely.union_all([box for _, box in placements(mapped.lattice)])
    shapely.prepare(box)
    touched, whole = shapely.intersects(box, geography.shapes), shapely.covers(box, geography.shapes)
    lon, lat = geography.middles.round(5).T
    places, cell_km2 = [], mapped.cell_km2
    for at, area in enumerate(geography.municipalities.areas):
        place = Place(area.name, area.code, area.prefecture)
        if not area.shape.is_empty:
            place.lon, place.lat, place.km2 = float(lon[at]), float(lat[at]), counts.km2[at]
            place.coverage = "whole" if whole[at] else "part" if touched[at] else "none"
        if touched[at]:
            # One that is too small to hold the centre of a cell has the class around it.
            own = claimed_step(counts.km2[at], cell_km2)
            place.estimated = own or (int(mapped.around(lon[[at]], lat[[at]])[0]) if whole[at] else 0)
        people, is_covered = np.append(counts.people[at], counts.outside[at]), geography.covered_shares[at]
        is_counted = is_covered >= _WHOLE and (counts.km2[at].any() or not whole[at])
        if is_counted or (is_covered > 0 and people.sum() >= 1):
            place.people, place.people_partial = people, not is_counted
        places.append(place)
    return places


def add_stations(places: list[Place], stations: Sequence[Observer], mapped: ClassMap) -> list[Place]:
    """Count the stations in. Returns the further places that they name, which have no boundary."""
    named: dict[tuple[str | None, ...], Place] = {}
    for station, step in zip(stations, mapped.at_stations(stations), strict=True):
        name, code, prefecture = map(station.report.get, ("municipality", "municipality_code", "prefecture"))
        if station.owner != NOWHERE:
            place = places[station.owner]
        else:
            key = (code,) if code else (prefecture, name)
            place = named.setdefault(key, Place(name or code or "", code, prefecture))
        place.observed = max(place.observed, step_of(station.observed_class, mapped.classes))
        place.stations += station.observed_class is not None
        place.not_received += station.not_received
        if place.km2 is None and is_placed(station.report):
            if place.lat is None:
                place.lon, place.lat = station.report["lon"], station.report["lat"]
                place.coverage = "none" if step < 0 else "whole"
            elif place.coverage != ("none" if step < 0 else "whole"):
                place.coverage = "part"
            place.estimated = max(place.estimated, step)
    return list(named.values())


def towns(mapped: ClassMap) -> Iterable[Place]:
    """The most shaken, and among equals the most prominent."""
    found = towns_in(mapped.lattice.bounds)
    steps = mapped.around(np.array([town.lon for town in found]), np.array([town.lat for town in found]))
    for at in np.argsort(-steps, kind="stable")[:MOST_TOWNS].tolist():
        town, lon = found[at], round((found[at].lon + 180) % 360 - 180, 4)
        if steps[at] > 0:
            name = town.name("ja" if town.in_japan else "en")
            yield Place(name, None, None, town.latin, lon, town.lat, "whole", estimated=int(steps[at]))
