"""The published method, dense and in float64, as printed. It shares no code with the package."""

import numpy as np
from pyproj import Proj

SIGMA = {"pgv": 0.23, "si": 0.23, "pga": 0.27, "intensity": 0.46}


def project(event, lon, lat):
    return Proj(proj="aeqd", lon_0=event["lon"], lat_0=event["lat"], ellps="WGS84", units="km")(lon, lat)


def trend(measure, event, r):
    m, h = min(event["mw"], 8.3), event["depth_km"]
    kind = ["crustal", "interface", "intraslab"].index(event["type"])
    if measure == "pga":
        d = (0, 0.01, 0.22)[kind]
        soil = 0.5 * m + 0.0043 * h + d + 0.61 - np.log10(r + 0.0055 * 10 ** (0.5 * m)) - 0.003 * r
        return soil - np.log10(1.4)
    d = (0, -0.02, 0.12)[kind]
    pgv = 0.58 * m + 0.0038 * h + d - 1.29 - np.log10(r + 0.0028 * 10 ** (0.5 * m)) - 0.002 * r
    return {"pgv": pgv, "si": pgv + np.log10(1.18), "intensity": 2.30 + 2.01 * pgv}[measure]


def amplify(measure, level, avs30):
    v = np.log10(np.clip(avs30, 100, 1500))
    if measure == "pgv":
        return level + 1.83 - 0.66 * v
    if measure == "intensity":
        a, i1, i2, limit = 2.699 - v, 0.8 + 2.25 * v, 1.15 + 2.4 * v, 2.2 + 2.0 * v
        b = (a - limit + i2) / (i2 - i1)
        return level + np.where(level <= i1, a, np.where(level <= i2, a - b * (level - i1), limit - level))
    a, x1, limit = 10 ** (2.024 - 0.75 * v), 10 ** (1.4 * v - 0.8), 10 ** (v + 0.778)
    if measure == "si":
        ratio = a * x1 / limit
        a, limit = 10 ** (1.889 - 0.7 * v), 10 ** (0.8 * v + 0.48)
        x1 = ratio * limit / a
    x, x2 = 10**level, 2 * limit / a - x1
    b = (limit - a * x1) / (x2 - x1) ** 2
    return np.log10(np.where(x <= x1, a * x, np.where(x < x2, limit - b * (x - x2) ** 2, limit)))


def deamplify(measure, surface, avs30):
    """By bisection: the least base level that reaches the record, or the limit if none does."""
    low, high = np.full(len(surface), -6.0), np.full(len(surface), 12.0)
    target = np.minimum(surface, amplify(measure, high, avs30) - 1e-13)
    for _ in range(70):
        middle = (low + high) / 2
        enough = amplify(measure, middle, avs30) >= target
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high


def estimate(measure, event, stations, lon, lat, avs30):
    """The value and sigma at points, for a point source."""
    column = {key: np.array([s[key] for s in stations]) for key in ("lon", "lat", "avs30", measure)}
    sx, sy = project(event, column["lon"], column["lat"])
    x, y = project(event, lon, lat)
    observed = column[measure] if measure == "intensity" else np.log10(column[measure])
    residual = deamplify(measure, observed, column["avs30"])
    residual -= trend(measure, event, np.sqrt(sx**2 + sy**2 + event["depth_km"] ** 2))
    among = np.exp(-np.hypot(sx[:, None] - sx, sy[:, None] - sy) / 20)
    between = np.exp(-np.hypot(sx[:, None] - x, sy[:, None] - y) / 20)
    weights = np.linalg.solve(among, between)
    base = trend(measure, event, np.sqrt(x**2 + y**2 + event["depth_km"] ** 2)) + residual @ weights
    level = amplify(measure, base, avs30)
    sigma = SIGMA[measure] * np.sqrt(np.maximum(1 - (weights * between).sum(axis=0), 0))
    return level if measure == "intensity" else 10**level, sigma
