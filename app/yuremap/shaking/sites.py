"""Estimates at the places that a request lists."""

from collections import Counter

import numpy as np

from yuremap.ground.soil import COAST_REACH_KM
from yuremap.messages import Message, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.grid import WATER
from yuremap.model.measures import MEASURES
from yuremap.shaking.fitted import Shaking
from yuremap.shaking.report import Json, number, station_lists, summary
from yuremap.shaking.screening import REACH_KM, looks_swapped


def estimates(shaking: Shaking) -> Json:
    """The sites in the order given, the stations, and the summary."""
    about = site_estimates(shaking)
    return {"sites": about.pop("sites"), **station_lists(shaking), **about}


def site_estimates(shaking: Shaking) -> Json:
    """The sites and the summary alone."""
    sites, frame, soil = shaking.request.sites, shaking.trend.source.frame, shaking.network.soil
    lon, lat, own = np.array([(site.lon, site.lat, site.avs30) for site in sites], float).reshape(-1, 3).T
    places, ground = shaking.locate.points(lon, lat, own)
    from_epicentre = np.hypot(places.x, places.y)
    for index in np.flatnonzero(from_epicentre > REACH_KM)[:1]:
        swapped = looks_swapped(frame, lon[index], lat[index])
        advice = "latitude and longitude look swapped" if swapped else f"the limit is {REACH_KM:,.0f} km"
        message = f"is {from_epicentre[index]:,.0f} km from the epicentre, and {advice}"
        raise InputError(Problem(f"sites[{index}]", message, f"lat {lat[index]:g}, lon {lon[index]:g}"))
    bands = shaking.at(places)
    rows = []
    for index, site in enumerate(sites):
        row: Json = {"id": site.id, "name": site.name, "lat": site.lat, "lon": site.lon}
        row |= {name: number(values[index]) for name, values in bands.items()}
        for name in shaking.request.options.measures:
            if classes := MEASURES[name].classes:
                row[f"{name}_class"] = None if row[name] is None else classes.label_of(row[name])
        origin = int(ground.origin[index])
        note = site_note(origin, float(ground.moved_km[index]))
        row |= {
            "distance_km": number(places.distance[index]),
            "avs30": number(ground.avs30[index]),
            "avs30_source": soil.describe(origin),
            "note": note.en if note else None,
            "note_details": [note.details] if note else [],
        }
        rows.append(row)
    warnings = shaking.distance_warnings(places.distance, "site")
    if ashore := int(np.count_nonzero(ground.moved_km)):
        warnings.append(say("sites_take_nearest_land", count=ashore))
    return {"sites": rows, **summary(shaking, Counter(ground.origin.tolist()), "site", warnings)}


def site_note(origin: int, moved_km: float) -> Message | None:
    if origin == WATER:
        return say("site_far_from_land", km=COAST_REACH_KM)
    return say("avs30_of_nearest_land", km=moved_km) if moved_km else None
