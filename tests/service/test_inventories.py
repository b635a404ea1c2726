import json
from urllib.parse import quote

import pytest

from synthetic import body
from yuremap.service.inventories import kept
from yuremap.service.inventories.documents import Inventory, InventoryList, RankedFeatures, RankedInventory

NAME = '<b>避難所 "=1" 100%'
URL, VERSION = f"/v1/inventories/{quote(NAME)}", "/v1/events/e/versions/1"
RANKED = f"{VERSION}/inventories/{quote(NAME)}"
PLACES = """name,WKT,beds
遠い館,POINT (135.19 35.09),12
=近い館,POINT (135 35),
橋,"LINESTRING (135.1 35, 135.15 35.05)",
園,"POLYGON ((134.82 34.92, 134.84 34.92, 134.84 34.94, 134.82 34.92))",
不明,nowhere,3
""".encode("cp932")
FORM = {"places": ("list.csv", PLACES)}


def mapped(service, **headers):
    service.put("/v1/events/e", json=body(), headers=headers)
    service.work()
    return service


def test_a_kept_list_is_ranked_as_exposure_ranks_it_after_a_restart(service, start):
    first = service.put(URL, content=PLACES)
    assert (first.status_code, first.json()["count"], first.json()["unusable"]) == (201, 5, 1)
    again = service.put(URL, files=FORM)
    assert (again.status_code, again.json()["created"]) == (200, first.json()["created"])
    service = mapped(start())
    ranked, posted = service.get(RANKED), service.post(f"{VERSION}/exposure", files=FORM)
    assert ranked.json() == posted.json() | {"inventory": NAME}
    assert RankedInventory.model_validate(ranked.json()).places[0].name == "=近い館"
    sheet = service.get(RANKED, headers={"Accept": "text/csv"})
    assert sheet.content == service.post(f"{VERSION}/exposure?format=csv", files=FORM).content
    drawn = service.get(f"{RANKED}?format=geojson")
    assert drawn.headers["content-type"] == "application/geo+json"
    features = RankedFeatures.model_validate(drawn.json()).features
    assert [feature["properties"] for feature in drawn.json()["features"]] == ranked.json()["places"]
    assert {f.properties.name: f.geometry and f.geometry.type for f in features} == {
        **{"遠い館": "Point", "=近い館": "Point", "橋": "MultiLineString", "園": "MultiPolygon", "不明": None}
    }
    assert features[0].geometry.coordinates == [135, 35]


def test_it_is_listed_read_replaced_and_deleted(service):
    service.put(URL, content=PLACES)
    (listed,) = InventoryList.model_validate(service.get("/v1/inventories").json()).inventories
    place = Inventory.model_validate(service.get(listed.links["self"]).json()).places[0]
    assert (listed.name, place.name, place.lat, place.properties) == (NAME, "遠い館", 35.09, {"beds": "12"})
    assert service.put(URL, content="name,lat,lon\nhall,35,135\n").json()["count"] == 1
    assert service.delete(URL).status_code == 204
    assert {service.delete(URL).status_code, service.get(URL).status_code} == {404}
    assert mapped(service).get(RANKED).status_code == 404


def test_bad_input_and_limits_leave_what_was_kept(start, monkeypatch):
    service = start(max_sites=5)
    before = service.put(URL, content=PLACES).json()
    for content, status, cause in (
        (b"", 422, ""),
        (b"name,lat,lon\nswapped,135,350000\n", 422, "nothing was stored"),
        (b"lat,lon\n" + b"35,135\n" * 6, 413, "the limit is 5"),
    ):
        answer = service.put(URL, content=content)
        assert (answer.status_code, cause in answer.json()["detail"]) == (status, True)
    for name in ("a" * 101, "a%0Ab", "%20"):
        assert service.put(f"/v1/inventories/{name}", content=PLACES).status_code == 422
    monkeypatch.setattr(kept, "MOST_INVENTORIES", 1)
    assert service.put("/v1/inventories/other", content=PLACES).status_code == 413
    assert service.get("/v1/inventories").json() == {"inventories": [before]}


@pytest.mark.parametrize("key", ["writer", "reader"])
def test_they_are_private_wherever_a_key_is_set(start, key):
    writer = {"X-API-Key": "writer"}
    service = start(api_keys="writer", read_keys="reader")
    service.put(URL, content=PLACES, headers=writer)
    mapped(service, **writer)
    for url in ("/v1/inventories", URL, RANKED, f"{RANKED}?format=csv", f"{RANKED}?format=geojson"):
        assert service.get(url).status_code == 401
        answer = service.get(url, headers={"X-API-Key": key})
        assert (answer.status_code, answer.headers["cache-control"]) == (200, "private, no-store")
    assert service.get("/v1/inventories/absent").status_code == 401
    for url in (VERSION, f"{VERSION}/summary.json", "/v1/notifications?follow=false", "/metrics"):
        text = service.get(url).raise_for_status().text
        assert not any(word in text or json.dumps(word)[1:-1] in text for word in ("避難所", "近い館"))


def test_wajima_s_shelters_keep_their_names(start, real_data):
    service, shelters = start(), (real_data / "places/shelters-wajima.json").read_bytes()
    service.put("/v1/inventories/shelters", content=shelters).raise_for_status()
    service.put("/v1/events/e", json=body(event={"lat": 37.5, "lon": 137.2}, bbox=[136.7, 37.2, 137.2, 37.5]))
    service.work()
    places = start().get(f"{VERSION}/inventories/shelters").json()["places"]
    names = [feature["properties"]["施設・場所名"] for feature in json.loads(shelters)["features"]]
    assert sorted(place["name"] for place in places) == sorted(names)
    assert all(place["rank"] for place in places)
