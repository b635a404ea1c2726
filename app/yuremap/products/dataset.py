"""The map as an xarray Dataset, held in memory."""

import numpy as np
import xarray as xr

from yuremap.products.metadata import flat_metadata
from yuremap.shaking.mapping import ShakingMap


def to_dataset(shaking_map: ShakingMap) -> xr.Dataset:
    lattice, bands = shaking_map.lattice, shaking_map.shaking.bands
    values = np.empty((len(bands), lattice.height, lattice.width), dtype=np.float32)
    for tile in shaking_map.tiles():
        values[:, tile.rows.start : tile.rows.stop, tile.columns.start : tile.columns.stop] = tile.bands
    summary = shaking_map.summary()
    counts = {name: value for name, value in summary.items() if isinstance(value, int)}
    # `warning_details` stays JSON text, since `to_netcdf` refuses a list of objects.
    return xr.Dataset(
        {
            name: (("lat", "lon"), band, {"units": unit})
            for (name, unit), band in zip(bands.items(), values, strict=True)
        },
        coords={
            "lat": ("lat", lattice.latitudes(range(lattice.height)), {"units": "degrees_north"}),
            "lon": ("lon", lattice.longitudes(range(lattice.width)), {"units": "degrees_east"}),
        },
        attrs=flat_metadata(summary) | counts | {"warnings": summary["warnings"], "crs": "EPSG:4326"},
    )
