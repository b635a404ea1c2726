"""The built-in soil's errors in docs/ground.md: `python benchmarks/soil_accuracy.py DATA_FOLDER`."""

import runpy
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
from ground_accuracy import error

from yuremap.grids.folder import BUILTIN_SOIL
from yuremap.grids.raster import Raster
from yuremap.ground import terrain
from yuremap.shaking.exposure.finished_map import cells_under, in_cells

relief_of = runpy.run_path(str(Path(__file__).parents[1] / "scripts" / "make_builtin_soil.py"))["relief_of"]


def main(data):
    stations = pd.read_csv(data / "archive" / "stations.csv").dropna(subset=["avs30", "listed_lat"])
    lon, lat, truth = stations[["listed_lon", "listed_lat", "avs30"]].to_numpy().T
    lattice, height, tangent = relief_of(data / "ground" / "elevation-1km.csv")
    cells = cells_under(lattice, *in_cells(lattice, lon, lat))[:2]
    terms, level = terrain.japan_terms(height[cells], tangent[cells]), np.log10(truth)
    blocks, held_out = np.floor(lat) * 1000 + np.floor(lon), np.empty(len(truth))
    for block in np.unique(blocks):
        hidden = blocks == block
        held_out[hidden] = 10 ** (terms[hidden] @ np.linalg.lstsq(terms[~hidden], level[~hidden])[0])
    with closing(Raster(BUILTIN_SOIL)) as raster:
        shipped = raster.sample(lon, lat)[0]
    print(f"{len(truth):,} stations in {len(np.unique(blocks))} blocks of one degree")
    print("Coefficients from all of them:", np.linalg.lstsq(terms, level)[0].round(4))
    print("400 m/s                     ", error(400, truth))
    print("Slope alone                 ", error(terrain.avs30_from_slope(tangent[cells]), truth))
    print("The fit, in held-out blocks ", error(held_out, truth))
    print("The shipped file            ", error(shipped, truth))
    for label, some in {"under 200 m/s": truth < 200, "over 600 m/s": truth > 600}.items():
        print(f"Held out, {label:18}", error(held_out[some], truth[some]))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
