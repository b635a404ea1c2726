"""Where a new grid lies."""

from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.lattice import CELLS_PER_DEGREE, Lattice
from yuremap.model.layer import Bounds
from yuremap.model.text import quoted

MAX_CELLS = 400_000_000


def parse_bbox(text: str) -> Bounds:
    try:
        west, south, east, north = map(float, text.replace(",", " ").split())
        if -180 <= west < east <= 360 and -90 <= south < north <= 90:
            return west, south, east, north
    except ValueError:
        pass
    raise InputError(
        Problem("--bbox", "must be west,south,east,north in degrees: four numbers", quoted(text))
    )


def grid_lattice(wanted: Bounds, known: Bounds, resolution_m: int) -> Lattice:
    """The wanted area, less what the sources do not cover: maps would take that for sea."""
    if resolution_m not in CELLS_PER_DEGREE:
        raise InputError(Problem("--resolution", "must be 50, 250, 500 or 1000", str(resolution_m)))
    west, south = max(wanted[0], known[0]), max(wanted[1], known[1])
    east, north = min(wanted[2], known[2]), min(wanted[3], known[3])
    if west >= east or south >= north:
        message = f"{_shown(wanted)} is outside the source, which covers {_shown(known)}"
        raise InputError(Problem("the grid's area", message))
    lattice = Lattice.covering((west, south, east, north), resolution_m)
    if lattice.cells > MAX_CELLS:
        message = f"has {lattice.cells:,} cells, and the limit is {MAX_CELLS:,}; give a smaller --bbox"
        raise LimitError(Problem("the grid's area", message, _shown(lattice.bounds)))
    return lattice


def _shown(bounds: Bounds) -> str:
    return ",".join(f"{edge:g}" for edge in bounds)
