"""OpenStreetMap's coast as a file that is mapped into memory, so that a map reads only its own part."""

import struct
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from yuremap.geography.cache import cached_array
from yuremap.model.arrays import Integers

Table = NDArray[np.int32]
# Coordinates are whole numbers of this many to a degree, as OpenStreetMap has them.
PER_DEGREE = 10_000_000
_FORMAT = 1
_RUN_EDGES = 128
_BANDS = 180


@dataclass(frozen=True)
class Shores:
    """Closed rings around the land, and an index of their edges by degree of latitude."""

    # Longitude, latitude.
    points: Table
    # First point, end, west, south, east, north, polygon. A polygon's first ring is its outside.
    rings: Table
    # Runs of a ring's edges, band by band: first point, last point, west, south, the ring's east, north.
    runs: Table
    # Where each band's runs start.
    bands: Table

    @classmethod
    def unpacked(cls, packed: Table) -> "Shores":
        points, rings, runs, bands = np.split(packed[3:], np.cumsum(packed[:3]))
        return cls(points.reshape(-1, 2), rings.reshape(-1, 7), runs.reshape(-1, 6), bands)


def band_of(lat: Integers | Table) -> Integers:
    return np.clip(lat // PER_DEGREE + _BANDS // 2, 0, _BANDS - 1).astype(np.intp)


def spans(starts: Integers | Table, counts: Integers | Table) -> Integers:
    """So many whole numbers from each start, end to end.

    >>> spans(np.array([5, 20]), np.array([2, 3])).tolist()
    [5, 6, 20, 21, 22]
    """
    numbers: Integers = np.arange(counts.sum()) + np.repeat(starts - np.cumsum(counts) + counts, counts)
    return numbers


def load_shores(folder: Path) -> Shores:
    """From the folder's file, which is made first if it is missing or cut short."""
    path = folder / f"coast-{_FORMAT}-{version('roaring-landmask')}.npy"
    return Shores.unpacked(cached_array(path, "coastline", _packed_world))


def _packed_world() -> Table:
    from roaring_landmask import LandmaskProvider, Shapes

    return pack(Shapes.wkb(LandmaskProvider.Osm))


def pack(wkb: bytes) -> Table:
    """The tables of `Shores` for a multipolygon, end to end after their sizes."""
    points, counts, polygons = _read_rings(wkb)
    ends = np.cumsum(counts)
    starts = ends - counts
    low, high = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    rings = np.column_stack([starts, ends, low, high, polygons])
    run_counts = -((1 - counts) // _RUN_EDGES)
    ring = np.repeat(np.arange(len(counts)), run_counts)
    first = starts[ring] + _RUN_EDGES * spans(0 * run_counts, run_counts)
    last = np.minimum(first + _RUN_EDGES, ends[ring] - 1)
    south_west = np.minimum(np.minimum.reduceat(points, first), points[last])
    north = np.maximum(np.maximum.reduceat(points[:, 1], first), points[last, 1])
    runs = np.column_stack([first, last, south_west, high[ring, 0], north])
    crossed = band_of(north) - band_of(south_west[:, 1]) + 1
    band = spans(band_of(south_west[:, 1]), crossed)
    order = np.argsort(band, kind="stable")
    runs = runs[np.repeat(np.arange(len(runs)), crossed)[order]]
    bands = np.searchsorted(band[order], np.arange(_BANDS + 1))
    sizes = np.array([points.size, rings.size, runs.size])
    return np.concatenate([part.ravel() for part in (sizes, points, rings, runs, bands)], dtype=np.int32)


def _read_rings(wkb: bytes) -> tuple[Table, Integers, Integers]:
    """Every point, and each ring's count of them and its polygon. Shapely would take a gigabyte for this."""
    little_endian, kind, total = struct.unpack_from("<BII", wkb)
    if (little_endian, kind) != (1, 6):
        raise ValueError("the coastline is not a little-endian multipolygon")
    coordinates, counts, polygons, at = bytearray(), [], [], 9
    for polygon in range(total):
        (rings,), at = struct.unpack_from("<I", wkb, at + 5), at + 9
        for _ in range(rings):
            (count,) = struct.unpack_from("<I", wkb, at)
            coordinates += wkb[at + 4 : at + 4 + 16 * count]
            counts.append(count)
            polygons.append(polygon)
            at += 4 + 16 * count
    degrees = np.frombuffer(coordinates, "<f8")
    degrees *= PER_DEGREE
    return np.rint(degrees, out=degrees).astype(np.int32).reshape(-1, 2), np.array(counts), np.array(polygons)
