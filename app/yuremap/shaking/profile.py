"""The trend against distance, to draw among the stations' records."""

import numpy as np

from yuremap.model.measures import MEASURES
from yuremap.shaking.fitted import Shaking
from yuremap.shaking.report import Json, number
from yuremap.shaking.screening import REACH_KM

_POINTS = 40


def distance_profile(shaking: Shaking) -> Json:
    """The equation's value on the stations' median ground, and how far off each rejected station is."""
    network, source = shaking.network, shaking.trend.source
    stations, rejected = network.places, Json()
    avs30 = float(np.median(stations.avs30)) if network.verdicts else network.soil.default_avs30
    km = np.geomspace(1, max(float(stations.distance.max(initial=0)), 100), _POINTS)
    places = shaking.locate.profile(km, avs30)
    for index, verdict in enumerate(shaking.verdicts):
        lon, lat = verdict.station.lon, verdict.station.lat
        if not verdict.used and lon is not None and lat is not None and abs(lat) <= 90:
            distance = source.rupture.distance(*source.frame.project([lon], [lat]))[0]
            rejected |= {str(index): number(distance)} if distance < REACH_KM else {}
    curves = {
        name: [number(value) for value in MEASURES[name].from_level(shaking.trend.surface(name, places))]
        for name in dict.fromkeys([*shaking.request.options.measures, *network.measures])
    }
    return {
        "distance_km": [number(value) for value in km],
        "avs30": number(avs30, digits=3),
        "trend": curves,
        "rejected_distance_km": rejected,
    }
