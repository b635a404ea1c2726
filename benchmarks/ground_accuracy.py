"""The errors in docs/ground.md: `python benchmarks/ground_accuracy.py DATA_FOLDER/ground`."""

import math
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from yuremap.formats.ground.logs import read_logs
from yuremap.formats.ground.mesh_csv import read_mesh_table
from yuremap.grids.log_selection import LogSelection
from yuremap.ground import profile
from yuremap.ground.background import Background, Ground
from yuremap.ground.blend import Weighting, blend, km_per_degree
from yuremap.model.borehole import Log
from yuremap.model.lattice import Lattice
from yuremap.model.layer import centres, padded

WEIGHTINGS = {
    "as printed": Weighting(reach_km=math.inf, contrast=math.inf),
    "reach 4 km alone": Weighting(contrast=math.inf),
    "default": Weighting(),
    **{f"reach {km} km": Weighting(reach_km=km) for km in (1, 2, 8)},
    **{f"contrast {ratio}": Weighting(contrast=ratio) for ratio in (1.5, 3)},
}


def error(estimate, truth):
    """RMSE and mean of log10(estimate / truth)."""
    residual = np.log10(np.divide(estimate, truth))
    return f"{np.sqrt(np.mean(residual**2)):.3f} ({residual.mean():+.3f})"


def predict(lon, lat, background, holes, weighting, hidden_km):
    """The blend at one point, from the holes more than `hidden_km` away."""
    per_lon, per_lat = km_per_degree(lat)
    squared = ((holes.lon - lon) * per_lon) ** 2 + ((holes.lat - lat) * per_lat) ** 2
    weight = weighting.relative(squared, np.log(background / holes.background)) * (squared > hidden_km**2)
    return (weight @ holes.avs30 + background) / (weight.sum() + 1)


def blend_errors(data):
    elevation = read_mesh_table(data / "elevation-1km.csv", "elevation").table
    ground = Ground(elevation=elevation, japan=elevation)
    terrain = Background(ground, Lattice.covering(ground.elevation.bounds, 250))
    sets = {}
    for name in ("boreholes-fukui-city", "spt-tokyo-bay.csv"):
        holes = sets[name] = LogSelection(read_logs([data / name])).boreholes(terrain, 50, 4)
        print(f"\n{name}: {len(holes.lon)} logs. Hidden: the hole's spot, all within 250 m, all within 1 km")
        print(f"  {'background alone':18}", error(holes.background, holes.avs30))
        points = list(zip(holes.lon, holes.lat, holes.background, strict=True))
        for label, weighting in WEIGHTINGS.items():
            runs = ([predict(*point, holes, weighting, km) for point in points] for km in (0, 0.25, 1))
            print(f"  {label:18}", *(error(run, holes.avs30) for run in runs))
    known = pd.read_csv(data / "fukui-landform-points.csv")
    cells = (Lattice.covering((x, y, x, y), 250) for x, y in zip(known.lon, known.lat, strict=True))
    known = known.assign(terrain=[terrain.on(cell).item() for cell in cells]).dropna()
    print(f"\nJ-SHIS's AVS30 at {len(known)} points of the region, from the Fukui city logs")
    print(f"  {'background alone':18}", error(known.terrain, known.avs30))
    for label, weighting in WEIGHTINGS.items():
        points = zip(known.lon, known.lat, known.terrain, strict=True)
        run = [predict(*point, sets["boreholes-fukui-city"], weighting, 0) for point in points]
        print(f"  {label:18}", error(run, known.avs30))
    holes = sets["boreholes-fukui-city"]
    city = Lattice.covering((holes.lon.min(), holes.lat.min(), holes.lon.max(), holes.lat.max()), 250)
    around = padded(city, 16)
    background = terrain.on(around)
    print("\nMedian AVS30 of the hills around Fukui city (terrain above 490 m/s)")
    print(f"  {'background alone':18} {np.median(background[background > 490]):.0f}")
    for label, weighting in WEIGHTINGS.items():
        blended, _ = blend(*centres(around), background, holes, weighting)
        hills = blended[background > 490]
        print(f"  {label:18} {np.median(hills):.0f}, softest {hills.min():.0f}")


def velocity_errors(data):
    logs = [log for log in read_logs(sorted(data.glob("boreholes-*"))) if isinstance(log, Log)]
    rows, rock, deep = [], [], []
    for log in (log for log in logs if log.velocities and log.tests):
        measured, derived = profile.measured_profile(log), profile.profile_from_tests(log)
        both = np.isfinite(measured + derived.vs)
        without_rule = np.where(derived.rock, profile.vs_from_n(50, "sand"), derived.vs)
        averages = [profile.average_vs(vs[both]) for vs in (measured, derived.vs, without_rule)]
        rows.append([*averages, derived.rock[both].any()])
        rock.append(measured[both & derived.rock])
        if np.isfinite(measured).all() and derived.rock.any():
            cut = max(round(10 / profile.STEP_M), int(derived.rock.argmax()) + round(2 / profile.STEP_M))
            continued = max(profile.continued(measured[:cut]), profile.extrapolated(measured[:cut]))
            deep.append([profile.average_vs(measured), continued, profile.extrapolated(measured[:cut])])
    measured, derived, without_rule, has_rock = np.array(rows).T
    print("\nN-derived against measured Vs, averaged over the logged depth: with the rock rule, and without")
    groups = {
        "all": measured > 0,
        "with rock": has_rock > 0,
        "no rock": has_rock == 0,
        "soft": measured < 250,
    }
    for label, some in groups.items():
        errors = (error(vs[some], measured[some]) for vs in (derived, without_rule))
        print(f"  {label:10} {some.sum():3} logs", *errors)
    print("  quartiles of measured Vs in hard rock:", np.percentile(np.concatenate(rock), [25, 50, 75]))
    truth, continued, boore = np.array(deep).T
    print(f"  {len(deep)} cut in rock: continued {error(continued, truth)}, Boore {error(boore, truth)}")


if __name__ == "__main__":
    velocity_errors(Path(sys.argv[1]))
    blend_errors(Path(sys.argv[1]))
