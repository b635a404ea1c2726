"""The map as NetCDF-4, by the CF conventions."""

import threading
from pathlib import Path

import netCDF4
import numpy as np
from pyproj import CRS

from yuremap.products.colours import scale_of
from yuremap.products.stored_map import StoredMap, notices
from yuremap.shaking.tiles import TILE_SIZE

# As UDUNITS spells them. An intensity and a logarithm have none.
_UNITS = {"cm/s": "cm s-1", "gal": "cm s-2"}
# The HDF5 library is not safe in threads.
_WRITING = threading.Lock()


def write_netcdf(stored: StoredMap, path: Path) -> None:
    lattice, tags, event = stored.lattice, stored.tags, stored.event
    axes = {
        "lat": ("latitude", "degrees_north", "Y", lattice.latitudes, lattice.height),
        "lon": ("longitude", "degrees_east", "X", lattice.longitudes, lattice.width),
    }
    with _WRITING, netCDF4.Dataset(path, "w") as file:
        title = " ".join([*notices(tags), f"Shaking of {event.name or event.id}"])
        own = {name: text for name, text in tags.items() if name not in ("units", "AREA_OR_POINT")}
        file.setncatts(own | {"Conventions": "CF-1.8", "title": title, "source": tags["software"]})
        file.createDimension("bounds", 2)
        for name, (standard_name, units, axis, centres, size) in axes.items():
            file.createDimension(name, size)
            along = file.createVariable(name, "f8", (name,))
            along.setncatts(
                {"standard_name": standard_name, "units": units, "axis": axis, "bounds": f"{name}_bounds"}
            )
            along[:] = centres(range(size))
            edges = centres(np.arange(size)[:, None] + np.array([-0.5, 0.5]))
            file.createVariable(f"{name}_bounds", "f8", (name, "bounds"))[:] = edges
        file.createVariable("crs", "i4").setncatts(CRS.from_epsg(4326).to_cf())
        chunks = min(TILE_SIZE, lattice.height), min(TILE_SIZE, lattice.width)
        for band, unit in stored.bands.items():
            variable = file.createVariable(
                _name(band), "f4", ("lat", "lon"), "zlib", complevel=1, chunksizes=chunks, fill_value=np.nan
            )
            long_name = scale_of(band).title + (", in log10 units" if unit == "log10" else "")
            variable.setncatts(
                {"long_name": long_name, "units": _UNITS.get(unit, "1"), "grid_mapping": "crs"}
            )
            if band in stored.measures:
                variable.setncatts({"ancillary_variables": _name(f"{band}_sigma")})
        for rows in stored.strips():
            for band in stored.bands:
                file[_name(band)][rows.start : rows.stop] = stored.strip(band, rows)


def _name(band: str) -> str:
    """CF allows no dot in a name, so sa1.0 is sa1p0."""
    return band.replace(".", "p")
