"""Estimates at the places that a request lists."""

from collections import Counter

import numpy as np

from yuremap.ground.soil import COAST_REACH_KM
from yuremap.model.errors import InputError, Problem
from yuremap.model.grid import WATER
from yuremap.model.measures.jma_intensity import JMA_CLASSES
from yuremap.model.text import counted
from yuremap.shaking.fitted import Shaking
from yuremap.shaking.report import Json, number, silent_reports, station_reports, summary
from yuremap.shaking.screening import REACH_KM, looks_swapped


def estimates(shaking: Shaking) -> Json:
    """The sites in the order given, the stations, and the summary."""
    sites, frame, soil = shaking.request.sites, shaking.trend.source.frame, shaking.network.soil
    lon, lat, own = np.array([(site.lon, site.lat, site.avs30) for site in sites], float).reshape(-1, 3).T
    x, y = frame.project(lon, lat)
    for index in np.flatnonzero(np.hypot(x, y) > REACH_KM)[:1]:
        swapped = looks_swapped(frame, lon[index], lat[index])
        advice = "latitude and longitude look swapped" if swapped else f"the limit is {REACH_KM:,.0f} km"
        message = f"is {np.hypot(x[index], y[index]):,.0f} km from the epicentre, and {advice}"
        raise InputError(Problem(f"sites[{index}]", message, f"lat {lat[index]:g}, lon {lon[index]:g}"))
    ground = soil.at_points(lon, lat, x, y, own)
    places = shaking.locate(lon, lat, x, y, ground.avs30)
    bands = shaking.at(places)
    rows = []
    for index, site in enumerate(sites):
        row: Json = {"id": site.id, "name": site.name, "lat": site.lat, "lon": site.lon}
        row |= {name: number(values[index]) for name, values in bands.items()}
        if "intensity" in row:
            row["intensity_class"] = (
                None if row["intensity"] is None else JMA_CLASSES.label_of(row["intensity"])
            )
        origin = int(ground.origin[index])
        row |= {
            "distance_km": number(places.distance[index]),
            "avs30": number(ground.avs30[index]),
            "avs30_source": soil.describe(origin),
            "note": site_note(origin, float(ground.moved_km[index])),
        }
        rows.append(row)
    warnings = shaking.distance_warnings(places.distance, "Some sites are")
    if ashore := int(np.count_nonzero(ground.moved_km)):
        warnings.append(f"The nearest land's AVS30 is used for {counted(ashore, 'site')} in water cells.")
    about = summary(shaking, Counter(ground.origin.tolist()), "site", warnings)
    return {
        "sites": rows,
        "stations": station_reports(shaking),
        "silent_stations": silent_reports(shaking),
        **about,
    }


def site_note(origin: int, moved_km: float) -> str | None:
    if origin == WATER:
        return f"the grid has no land within {COAST_REACH_KM:g} km; give the site an avs30 to get an estimate"
    return f"its cell is water, so it has the AVS30 of land {moved_km:.2g} km away" if moved_km else None
