"""Five-fold scoring through the public API, apart from the package's own validation."""

import copy
from dataclasses import dataclass

import numpy as np

import yuremap
from yuremap.model.measures.jma_intensity import JMA_CLASSES

EVENTS = {
    "2016-kumamoto": "pgv",
    "2011-tohoku": "pgv",
    "2018-iburi-pgv": "pgv",
    "2004-chuetsu": "intensity",
    "2007-chuetsu-oki": "intensity",
    "2007-noto": "intensity",
    "2018-iburi": "intensity",
}


def level(measure, rows):
    values = np.array([row[measure] for row in rows])
    return values if measure == "intensity" else np.log10(values)


def rms(errors):
    return float(np.sqrt(np.mean(np.square(errors))))


@dataclass
class Score:
    rmse: float
    coverage: float
    top_rmse: float
    top_bias: float


def five_fold(request, measure, training=None, options_for=None, **options):
    """Station i is hidden in fold i mod 5. `training` replaces what the others are said to have recorded."""
    stations = request["stations"]
    estimate, sigma = np.empty((2, len(stations)))
    for fold in range(5):
        others = [entry for index, entry in enumerate(training or stations) if index % 5 != fold]
        sites = [{key: entry[key] for key in ("id", "lat", "lon", "avs30")} for entry in stations[fold::5]]
        chosen = options | (options_for(sites) if options_for else {})
        body = {"event": request["event"], "stations": others}
        rows = yuremap.estimate(body, sites=sites, measures=[measure], **chosen)["sites"]
        estimate[fold::5], sigma[fold::5] = level(measure, rows), [row[f"{measure}_sigma"] for row in rows]
    observed = level(measure, stations)
    errors = estimate - observed
    top = errors[np.argsort(-observed, kind="stable")[: len(errors) // 10]]
    return Score(rms(errors), float(np.mean(np.abs(errors) <= 1.645 * sigma)), rms(top), float(top.mean()))


def corrupted(stations, measure, seed):
    """2 % of the stations multiplied or divided by 100, or moved by 3 in intensity."""
    stations, random = copy.deepcopy(stations), np.random.default_rng(seed)
    for index in random.choice(len(stations), round(0.02 * len(stations)), replace=False):
        sign, value = int(random.choice([-1, 1])), stations[index][measure]
        stations[index][measure] = value + 3 * sign if measure == "intensity" else value * 100.0**sign
    return stations


def as_classes(stations):
    return [
        entry | {"intensity": None, "intensity_class": JMA_CLASSES.label_of(entry["intensity"])}
        for entry in stations
    ]


def pgv_from_intensity(intensity_request, pgv_request):
    """RMSE at the PGV stations from the intensity stations and from the trend: all, then those 5 km away."""
    event, targets, sources = pgv_request["event"], pgv_request["stations"], intensity_request["stations"]
    (lat, lon), (other_lat, other_lon) = (
        np.array([(s["lat"], s["lon"]) for s in group]).T for group in (targets, sources)
    )
    east = (lon[:, None] - other_lon) * np.cos(np.radians(lat[:, None]))
    apart = 111.2 * np.hypot(east, lat[:, None] - other_lat).min(axis=1) > 5
    errors = [
        level("pgv", yuremap.estimate({"event": event, "stations": given}, sites=targets)["sites"])
        - level("pgv", targets)
        for given in (sources, [])
    ]
    return [rms(error) for error in errors], [rms(error[apart]) for error in errors]
