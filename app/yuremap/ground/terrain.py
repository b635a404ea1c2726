"""Slope from elevation, and a rough AVS30 from the two."""

import numpy as np
from scipy.ndimage import map_coordinates

from yuremap.ground.blend import km_per_degree
from yuremap.model.arrays import Floats, Mask
from yuremap.model.lattice import CELLS_PER_DEGREE, Lattice
from yuremap.model.layer import Layer, cell_means, centres, padded

# Wald and Allen's (2007) proxy for active regions, with the bounds of Allen and Wald (2009) that USGS uses.
_LOG_SLOPES = np.log([3e-4, 3.5e-3, 0.01, 0.018, 0.05, 0.10, 0.14])
_LOG_VS30 = np.log([180, 240, 300, 360, 490, 620, 760])
_STIFFEST = 900.0
# The proxy was fitted to slopes over 30 arc-seconds. Finer ones are steeper, and would give stiffer ground.
_PROXY_SCALE_M = 1000

# Of `japan_terms`, fitted to J-SHIS's AVS30 at JMA's stations. `benchmarks/soil_accuracy.py` fits them again.
JAPAN_COEFFICIENTS = np.array([2.155, 0.1404, 0.1086])


def japan_terms(height: Floats, tangent: Floats) -> Floats:
    """What log10 AVS30 is linear in, along the last axis."""
    terms = np.ones_like(height), np.log10(1 + np.maximum(height, 0)), np.log10(1 + 1000 * tangent)
    return np.stack(terms, axis=-1)


def avs30_in_japan(height: Floats, tangent: Floats) -> Floats:
    """From the elevation in m and the slope over 1 km cells.

    >>> avs30_in_japan(np.array([3.0, 999.0]), np.array([0.001, 0.099])).round().tolist()
    [187.0, 621.0]
    """
    avs30: Floats = np.minimum(10 ** (japan_terms(height, tangent) @ JAPAN_COEFFICIENTS), _STIFFEST)
    return avs30


def avs30_from_slope(tangent: Floats) -> Floats:
    """Straight lines between the published bounds on log axes, held to 180 to 900 m/s.

    >>> avs30_from_slope(np.array([0, 0.01, 0.14, 0.5])).round().tolist()
    [180.0, 300.0, 760.0, 900.0]
    """
    log_slope = np.log(np.maximum(tangent, 1e-9))
    last_gradient = np.diff(_LOG_VS30)[-1] / np.diff(_LOG_SLOPES)[-1]
    beyond = last_gradient * np.maximum(log_slope - _LOG_SLOPES[-1], 0)
    avs30: Floats = np.minimum(np.exp(np.interp(log_slope, _LOG_SLOPES, _LOG_VS30) + beyond), _STIFFEST)
    return avs30


def terrain_avs30(elevation: Layer, tile: Lattice, in_japan: Mask | bool) -> Floats:
    """The rough estimate, on the cells that have an elevation."""
    land = np.isfinite(elevation.block(*centres(tile)))
    if not land.any():
        return np.full(land.shape, np.nan)
    coarse, height, tangent = relief(elevation, tile, _PROXY_SCALE_M)
    fitted, proxy = (
        _interpolated(np.log(avs30), coarse, tile)
        for avs30 in (avs30_in_japan(height, tangent), avs30_from_slope(tangent))
    )
    return np.where(land, np.exp(np.where(in_japan, fitted, proxy)), np.nan)


def slope(elevation: Layer, tile: Lattice) -> Floats:
    """The slope's tangent over 250 m, as the landform equations expect, or over a coarser layer's cells."""
    scale_m = 250 if elevation.cell_m < 350 else 500 if elevation.cell_m < 700 else 1000
    coarse, _, tangent = relief(elevation, tile, scale_m)
    return _interpolated(tangent, coarse, tile)


def relief(elevation: Layer, tile: Lattice, scale_m: int) -> tuple[Lattice, Floats, Floats]:
    """Cells of this size over the tile and one beyond, with their mean elevations and their slopes."""
    coarse = padded(Lattice.covering(tile.bounds, scale_m), 1)
    height = cell_means(elevation, padded(coarse, 1))
    lengths = 1000 * np.array([km_per_degree(lat) for lat in centres(coarse)[1]]) / CELLS_PER_DEGREE[scale_m]
    middle = height[1:-1, 1:-1]
    east = _rise(height[1:-1, :-2], middle, height[1:-1, 2:]) / lengths[:, :1]
    north = _rise(height[2:, 1:-1], middle, height[:-2, 1:-1]) / lengths[:, 1:]
    # An islet of one cell has no neighbour to compare with, and falls to the sea within that cell.
    alone = np.isnan(east) & np.isnan(north)
    tangent = np.where(alone, np.abs(middle) / scale_m, np.hypot(np.nan_to_num(east), np.nan_to_num(north)))
    return coarse, middle, np.where(np.isnan(middle), np.nan, tangent)


def _rise(before: Floats, middle: Floats, after: Floats) -> Floats:
    """A central difference, or a one-sided one beside the sea or the layer's edge."""
    one_sided = np.where(np.isnan(before), after - middle, middle - before)
    return np.where(np.isnan(before + after), one_sided, (after - before) / 2)


def _interpolated(values: Floats, coarse: Lattice, tile: Lattice) -> Floats:
    """Bilinear, among the coarse cells that have data."""
    (lon, lat), (per_lon, per_lat) = centres(tile), CELLS_PER_DEGREE[coarse.resolution_m]
    rows, columns = coarse.north_index - 0.5 - lat * per_lat, lon * per_lon - coarse.west_index - 0.5
    at = np.array(np.meshgrid(rows, columns, indexing="ij"))
    total, weight = (
        map_coordinates(a, at, order=1) for a in (np.nan_to_num(values), np.isfinite(values) * 1.0)
    )
    return np.where(weight > 0, total / np.maximum(weight, 1e-300), np.nan)
