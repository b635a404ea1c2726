import json

from synthetic import body

EVENT = "/v1/events/quake"


def test_the_warning_stays_as_long_as_the_synthetic_stations_do(service):
    def put(**sent):
        version = service.put(EVENT, **sent).json()["version"]
        return "synthetic_records" in json.dumps(service.get(f"{EVENT}/versions/{version}").json())

    event = body()["event"]
    table = f"id,synthetic,lat,lon,pgv (cm/s)\na,true,{event['lat'] + 0.1},{event['lon']},20\n"
    assert put(files={"event": json.dumps(event), "stations": table})
    assert put(json={"event": event | {"depth_km": 13.5}})
    assert not put(json=body())
