"""What JMA and ShakeMap say of a station besides its record."""

import json

import pytest

import yuremap
from synthetic import BBOX, EVENT, write_grid
from yuremap.formats.stations.register import Entry, save_register
from yuremap.settings import load_settings


def relayed(path, scales):
    """A synthetic report in P2PQuake's form."""
    place = {"name": "架空", "latitude": 35, "longitude": 135, "depth": 10, "magnitude": 6.5}
    report = {
        "code": 551,
        "issue": {"type": "DetailScale", "time": "2030/01/01 12:05:00"},
        "earthquake": {"time": "2030/01/01 12:00:00", "hypocenter": place},
        "points": [{"addr": name, "scale": scale} for name, scale in scales.items()],
    }
    path.write_text(json.dumps(report))
    return path


def test_nothing_received_is_reported_apart_from_bad_data(tmp_path, client):
    entries = [Entry(name=name, lat=35.1 + n / 10, lon=135) for n, name in enumerate("甲乙丙")]
    save_register(entries, load_settings())
    report = relayed(tmp_path / "report.json", {"甲": 50, "乙": 46, "丙": 99, "丁": 46})
    result = yuremap.estimate(report)
    expected = [("乙", "乙", pytest.approx(35.2), 135), ("丁", "丁", None, None)]
    assert [(s["id"], s["name"], s["lat"], s["lon"]) for s in result["not_received"]] == expected
    assert [s["status"] for s in result["stations"]] == ["used", "rejected", "rejected", "rejected"]
    said = {each["code"]: each for each in result["warning_details"]}
    assert (said["stations_not_received"]["level"], said["stations_rejected"]["params"]["count"]) == (
        "critical",
        1,
    )
    (outcome,) = client.post("/v1/triggers", content=report.read_bytes()).json()["reports"]
    version = f"/v1/events/{outcome['event_id']}/versions/1"
    stored = client.get(f"{version}/request.json").json()
    assert stored["stations"][0]["published_class"] == "5+"
    assert yuremap.estimate(stored)["not_received"] == result["not_received"]


def test_shakemap_s_vs30_yields_to_a_grid_and_its_fillers_are_never_used(tmp_path, grids_dir):
    write_grid(grids_dir / "soft.tif", [[200.0]], BBOX)
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [135, lat]},
            "properties": {"code": str(lat), "station_type": "seismic", "pgv": 10, "vs30": vs30},
        }
        for lat, vs30 in ((35.05, 520), (35.2, 520), (35.3, 760), (35.4, None))
    ]
    (tmp_path / "stationlist.json").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    (tmp_path / "event.json").write_text(json.dumps({"event": EVENT}))
    stations = yuremap.estimate(tmp_path / "event.json", tmp_path / "stationlist.json")["stations"]
    assert [station["avs30"] for station in stations[:2]] == [200, 520]
    assert stations[2]["avs30"] != 760
    assert stations[2]["avs30_source"] == stations[3]["avs30_source"] != "own"
