"""Which cells to map."""

import math

import numpy as np

from yuremap.messages import Message, say
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.frame import KM_PER_DEGREE, Frame
from yuremap.model.lattice import Lattice
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import INTENSITY
from yuremap.model.request import Bounds, Request
from yuremap.shaking.fitted import Shaking
from yuremap.shaking.screening import REACH_KM, looks_swapped

# The default map holds intensity 4 on ordinary ground, every station estimated at 5- or more,
# and those within a class of the strongest.
_MATTERS = 3.5
_STRONG = 4.5
_ONE_CLASS = 1.0
_ORDINARY_AVS30 = 400.0
_INTENSITY_PER_LOG_PGV = 2.0
_MARGINS_KM = np.arange(30.0, 301.0, 5.0)
_STATION_MARGIN_KM = 15.0
# It also holds this many stations, or an offshore earthquake would give a map of the open sea.
_NEAREST = 10


def requested_lattice(request: Request, max_cells: int) -> Lattice | None:
    """The lattice of the request's bbox, if it has one. This refuses a wrong one before any work."""
    options, bbox = request.options, request.options.bbox
    if bbox is None:
        return None
    lattice = Lattice.covering(bbox, options.resolution_m)
    if lattice.cells > max_cells:
        message = (
            f"is {lattice.cells:,} cells at {options.resolution_m} m, and the limit is {max_cells:,}; "
            "choose a smaller box or a coarser resolution_m"
        )
        raise LimitError(Problem("options.bbox", message, str(list(bbox))))
    frame = Frame(request.event.lon, request.event.lat)
    lon, lat = np.meshgrid(np.linspace(bbox[0], bbox[2], 9), np.linspace(bbox[1], bbox[3], 9))
    distance = frame.distance(lon, lat)
    swapped = distance.min() > 1000 and looks_swapped(frame, float(lon.mean()), float(lat.mean()))
    if swapped or distance.max() > REACH_KM:
        advice = "latitude and longitude look swapped" if swapped else f"the limit is {REACH_KM:,.0f} km"
        message = (
            f"reaches {distance.max():,.0f} km from the epicentre, and {advice}; "
            "the order is west, south, east, north"
        )
        raise InputError(Problem("options.bbox", message, str(list(bbox))))
    return lattice


def default_lattice(shaking: Shaking, max_cells: int, warnings: list[Message]) -> Lattice:
    """A lattice over the fault and the shaking that matters, cut down to the limit if it must be."""
    trend, resolution_m = shaking.trend, shaking.request.options.resolution_m
    profile = shaking.locate.profile(np.hypot(_MARGINS_KM, trend.source.depth_km), _ORDINARY_AVS30)
    margin = _MARGINS_KM[trend.surface(INTENSITY.name, profile) >= _MATTERS].max(initial=_MARGINS_KM[0])
    discs = [(0.0, 0.0, margin)] + [(x, y, margin) for ring in trend.source.rupture.rings for x, y, _ in ring]
    stations = shaking.network.places
    wanted, nearest = _strongly_shaken(shaking), np.argsort(stations.distance)[:_NEAREST]
    wanted[nearest] |= stations.distance[nearest] <= _MARGINS_KM[-1]
    held = stations[wanted]
    discs += [(x, y, _STATION_MARGIN_KM) for x, y in zip(held.x, held.y, strict=True)]
    bounds = _enclose(trend.source.frame, np.array(discs))
    lattice = Lattice.covering(bounds, resolution_m)
    if lattice.cells <= max_cells:
        return lattice
    warnings.append(say("map_cut_down", cells=lattice.cells, resolution_m=resolution_m, limit=max_cells))
    while lattice.cells > max_cells:
        across, down = (bounds[2] - bounds[0]) / 100, (bounds[3] - bounds[1]) / 100
        bounds = bounds[0] + across, bounds[1] + down, bounds[2] - across, bounds[3] - down
        lattice = Lattice.covering(bounds, resolution_m)
    return lattice


def _strongly_shaken(shaking: Shaking) -> np.ndarray:
    """The strong stations and the strongest. Any measure counts, by how far it is above its trend."""
    network, trend = shaking.network, shaking.trend
    expected = trend.surface(INTENSITY.name, network.places)
    intensity = np.full(len(expected), -np.inf)
    # One period of a spectrum can be strong where the shaking is not.
    for measure in [name for name in network.measures if not MEASURES[name].is_spectral] or network.measures:
        excess = network.levels(measure) - trend.surface(measure, network.places)
        if measure != INTENSITY.name:
            excess *= _INTENSITY_PER_LOG_PGV / MEASURES[measure].per_log_pgv
        intensity = np.fmax(intensity, expected + excess)
    least = min(_STRONG, intensity.max(initial=-np.inf) - _ONE_CLASS - 1e-6)
    strong: np.ndarray = np.isfinite(intensity) & (intensity >= least)
    return strong


def _enclose(frame: Frame, discs: np.ndarray) -> Bounds:
    """The box around discs given as rows of x, y and radius in km."""
    lon, lat = frame.unproject(discs[:, 0], discs[:, 1])
    lon = frame.lon + (lon - frame.lon + 180) % 360 - 180
    radius = discs[:, 2] / KM_PER_DEGREE
    south, north = max(float((lat - radius).min()), -90.0), min(float((lat + radius).max()), 90.0)
    across = radius / math.cos(math.radians(min(max(-south, north), 89.99)))
    west, east = float((lon - across).min()), float((lon + across).max())
    return (west, south, east, north) if east - west < 360 else (-180.0, south, 180.0, north)
