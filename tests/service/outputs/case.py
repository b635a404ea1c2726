"""A synthetic earthquake beside a coast. The sea is west of 134.6."""

import rasterio

from service.rig import finished
from synthetic import PLANE, body, clustered_stations, station

BOX = (134.5, 34.625, 135.5, 35.375)
MARKUP = '<img src=x onerror="document.title=1">益城'
COASTAL = body(
    [*clustered_stations(30, spread=0.3), station("BROKEN", 35.2, 135.3, pgv=9999) | {"name": MARKUP}],
    {"name": "架空 <grid_data> -- quake", "time": "2020-01-02T03:04:05+09:00", "fault": [PLANE]},
    bbox=list(BOX),
    method="adaptive",
)


def store(client, event_id, request):
    number = client.put(f"/v1/events/{event_id}", json=request).raise_for_status().json()["version"]
    assert finished(client, event_id, number)["status"] == "done"
    return str(client.base_url.join(f"/v1/events/{event_id}/versions/{number}"))


def opened(client, url):
    return rasterio.MemoryFile(client.get(url).raise_for_status().content).open()


def band(client, version, name):
    with opened(client, f"{version}/map.tif") as raster:
        return raster.read(raster.descriptions.index(name) + 1), raster.transform
