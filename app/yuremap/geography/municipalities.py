"""The installed municipalities, and which of them a point is in."""

from collections.abc import Iterable
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np
import shapely

from yuremap.formats.files.stamp import file_stamp
from yuremap.geography.packed import pack, unpack
from yuremap.model.arrays import Floats, Integers
from yuremap.model.frame import KM_PER_DEGREE
from yuremap.model.municipality import Municipality

NOWHERE = -1


class Municipalities:
    """Indices are into `areas`. Where two overlap, along a border drawn by two sources, the first counts."""

    def __init__(self, areas: Iterable[Municipality] = (), credits: Iterable[str] = ()) -> None:
        self.areas, self.credits = list(areas), list(dict.fromkeys(credits))

    def __len__(self) -> int:
        return len(self.areas)

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree([area.shape for area in self.areas])

    @cached_property
    def by_code(self) -> dict[str, int]:
        return {area.code: at for at, area in reversed(list(enumerate(self.areas))) if area.code}

    @cached_property
    def shapeless(self) -> list[Municipality]:
        """No point is in these, but stations may name them."""
        return [area for area in self.areas if area.shape.is_empty]

    def touching(self, shape: shapely.Geometry) -> list[int]:
        return sorted(self._tree.query(shape, predicate="intersects").tolist())

    def at(self, lon: Floats, lat: Floats, reach_km: float = 0.0) -> Integers:
        """Each point's municipality, or NOWHERE. A point in none takes the nearest within about `reach_km`.

        Boundaries are simplified, so people and stations on the shore are often just outside them.
        """
        shape = np.broadcast_shapes(np.shape(lon), np.shape(lat))
        x, y = (np.broadcast_to(axis, shape).ravel() for axis in ((lon + 180) % 360 - 180, lat))
        found = np.full(len(x), NOWHERE)
        if not len(x) or not self.areas:
            return found.reshape(shape)
        order = np.argsort(x)
        ordered_x, ordered_y = x[order], y[order]
        for at in self._tree.query(shapely.box(x.min(), y.min(), x.max(), y.max())).tolist():
            west, south, east, north = self.areas[at].shape.bounds
            strip = slice(*np.searchsorted(ordered_x, [west, east]).tolist())
            near = order[strip][(ordered_y[strip] >= south) & (ordered_y[strip] <= north)]
            near = near[(found[near] == NOWHERE) | (found[near] > at)]
            # GEOS's prepared shapes must not be shared between threads, so each call prepares a copy.
            own = shapely.from_wkb(self.areas[at].shape.wkb)
            shapely.prepare(own)
            found[near[shapely.intersects_xy(own, x[near], y[near])]] = at
        if reach_km > 0 and len(lost := np.flatnonzero(found == NOWHERE)):
            points, reach = shapely.points(x[lost], y[lost]), reach_km / KM_PER_DEGREE
            which, nearest = self._tree.query_nearest(points, max_distance=reach, all_matches=False)
            found[lost[which]] = nearest
        return found.reshape(shape)

    def packed(self) -> bytes:
        labels = np.array([(a.code or "", a.name, a.prefecture or "") for a in self.areas], dtype=str)
        return pack([area.shape for area in self.areas], labels=labels, credits=np.array(self.credits, str))


def read_municipalities(path: Path) -> Municipalities:
    shapes, stored = unpack(path, "labels", "credits")
    areas = [
        Municipality(code or None, name, prefecture or None, shape)
        for (code, name, prefecture), shape in zip(stored["labels"].tolist(), shapes, strict=True)
    ]
    return Municipalities(areas, stored["credits"].tolist())


def municipalities_path(data_dir: Path) -> Path:
    return data_dir / "geography" / "municipalities.npz"


def load_municipalities(data_dir: Path) -> Municipalities:
    """They are empty if none are installed. Raises DamagedDataError. A new installation is seen at once."""
    path = municipalities_path(data_dir)
    return _load(path.resolve(), file_stamp(path)) if path.is_file() else Municipalities()


@lru_cache(maxsize=1)
def _load(path: Path, _stamp: tuple[int, ...]) -> Municipalities:
    return read_municipalities(path)
