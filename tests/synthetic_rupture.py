"""Synthetic records of a known rupture. They share no code or pulse shape with the model that is fitted."""

from datetime import datetime, timedelta

import numpy as np

ORIGIN = datetime.fromisoformat("2030-01-02T03:04:25+09:00")
KM_NORTH, KM_EAST = 110.94, 91.29
PLANE = {
    "lat": 35 - 15 / KM_NORTH,
    "lon": 135,
    "top_km": 2,
    "length_km": 40,
    "width_km": 12,
    "strike": 0,
    "dip": 90,
}
EVENT = {
    "time": ORIGIN.isoformat(),
    "lat": 35,
    "lon": 135,
    "depth_km": 10,
    "mw": 6.8,
    "type": "crustal",
    "fault": PLANE,
}
AROUND = range(10, 360, 36)


def density(north, asperities=(13,)):
    return 1 + sum(8 * np.exp(-(((north - at) / 4) ** 2)) for at in asperities)


def write_records(folder, velocity=2.4, azimuths=AROUND, power=density, aftershock_s=None, seed=0):
    """Synthetic JMA files: 400 scattered points each send a burst of noise that decays, at 3.4 km/s."""
    folder.mkdir(exist_ok=True)
    random, times = np.random.default_rng(seed), np.arange(4500) / 50 - 5
    north, depth = np.linspace(-15, 25, 400), random.uniform(2, 14, 400)
    breaks, strength = np.hypot(north, depth - 10) / velocity, power(north)
    if aftershock_s:
        north, depth = np.append(north, 0), np.append(depth, 10)
        breaks, strength = np.append(breaks, aftershock_s), np.append(strength, strength.sum() / 2)
    for number, azimuth in enumerate(np.radians(azimuths)):
        km = random.uniform(25, 50)
        x, y = km * np.sin(azimuth), 5 + km * np.cos(azimuth)
        distance = np.sqrt(x**2 + (y - north) ** 2 + depth**2)
        since = np.maximum(times[::10, None] - breaks - distance / 3.4, 0)
        bursts = (1 - np.exp(-since / 0.8)) * (np.exp(-since / 1.2) + 0.02 * np.exp(-since / 5))
        amplitude = np.sqrt(
            np.interp(times, times[::10], bursts @ (strength / distance**2)) + 1e-7
        ) * 10 ** random.uniform(2, 3)
        header = (
            f"SITE CODE= S{number:02}\n LAT.= {35 + y / KM_NORTH}\n LON.= {135 + x / KM_EAST}\n"
            " SAMPLING RATE= 50Hz\n"
            f" UNIT = gal\nINITIAL TIME = {ORIGIN - timedelta(seconds=5):%Y %m %d %H %M %S}\n NS,EW,UD"
        )
        gal = amplitude[:, None] * random.standard_normal((len(times), 3))
        np.savetxt(folder / f"{number}.csv", gal, "%.4f", ",", header=header, comments="")
    return folder


def correlation(result, power=density):
    north = np.round([(each["lat"] - 35) * KM_NORTH for each in result["subfaults"]], 1)
    shares, columns = np.array([each["share"] for each in result["subfaults"]]), np.unique(north)
    true = [power(at + np.linspace(-2, 2, 9)).mean() for at in columns]
    return np.corrcoef([shares[north == at].sum() for at in columns], true)[0, 1]
