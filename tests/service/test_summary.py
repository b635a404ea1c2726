"""Invented municipalities: five strips from west to east, the last beyond the map, and a tiny enclave."""

import csv
import io
import json

import numpy as np
import pytest
import rasterio
import shapely
from sqlalchemy import delete

from mirror import run
from service.agencies import register, telegram
from service.rig import notices
from synthetic import body, station
from yuremap.geography.municipalities import Municipalities, municipalities_path
from yuremap.geography.population import packed_part, population_folder
from yuremap.model.assets import People
from yuremap.model.measures.jma_intensity import JMA_CLASSES
from yuremap.model.municipality import Municipality
from yuremap.service.jobs import compute
from yuremap.service.store.tables import summaries
from yuremap.settings import load_settings
from yuremap.summary.installed import open_geography

SMALL = {"mw": 5.8}
FORMULA = '=HYPERLINK("x")市'
AREAS = [
    Municipality("28999", "飛地村", "兵庫県", shapely.box(135.0003, 35.0003, 135.0013, 35.0013)),
    Municipality("28201", "西市", "兵庫県", shapely.box(134.8, 34.9, 134.9, 35.1)),
    Municipality("28202", "中市", "兵庫県", shapely.box(134.9, 34.9, 135.05, 35.1)),
    Municipality("28203", FORMULA, "兵庫県", shapely.box(135.05, 34.9, 135.15, 35.1)),
    Municipality("26201", "境町", "京都府", shapely.box(135.15, 34.9, 135.25, 35.1)),
    Municipality("26202", "外町", "京都府", shapely.box(135.25, 34.9, 135.3, 35.1)),
    Municipality("26203", "島村", "京都府", shapely.Polygon()),
]


def install_boundaries(areas=AREAS):
    (path := municipalities_path(load_settings().data_dir)).parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(Municipalities(areas, ["Synthetic borders"]).packed())
    return path


def install_people(west=134.9, east=135.3):
    """100 people in each 1 km mesh."""
    across, down = np.arange(round(west * 80), round(east * 80)), np.arange(4188, 4212)
    lon, lat = (axis.ravel() for axis in np.meshgrid((across + 0.5) / 80, (down + 0.5) / 120))
    cells = People(lon, lat, *(np.full(len(lon), value) for value in (1 / 80, 1 / 120, 100.0)))
    (folder := population_folder(load_settings().data_dir)).mkdir(parents=True, exist_ok=True)
    (folder / "own.npz").write_bytes(packed_part(cells, shapely.box(west, 34.9, east, 35.1), "Synthetic"))
    return folder / "own.npz"


def summarise(service, request, event_id="e"):
    service.put(f"/v1/events/{event_id}", json=request).raise_for_status()
    service.work()
    return service.get(f"/v1/events/{event_id}/versions/latest/summary.json").raise_for_status().json()


def by_name(summary):
    return {each["name"]: each for each in summary["municipalities"]}


def codes(summary):
    return {each["code"] for each in summary["warning_details"]}


@pytest.mark.parametrize("resolution_m", [250, 1000])
def test_people_and_classes_agree_with_the_map_s_own_cells(service, resolution_m):
    install_boundaries(), install_people()
    summary = summarise(service, body(event={"mw": 6.5, "depth_km": 3}, resolution_m=resolution_m))
    with rasterio.MemoryFile(service.get("/v1/events/e/versions/1/map.tif").content).open() as raster:
        cells = raster.read(raster.descriptions.index("intensity") + 1)
    per_km, places = 1000 // resolution_m, by_name(summary)
    middle = [JMA_CLASSES.label_of(value) for value in cells[:, 8 * per_km : 20 * per_km].ravel()]
    expected = {label: middle.count(label) * 100 / per_km**2 for label in set(middle)}
    assert len(expected) > 1
    assert places["中市"]["people_by_class"] == pytest.approx(expected, abs=1)
    assert places["中市"]["estimated_class"] == max(expected, key=JMA_CLASSES.labels.index)
    assert places["飛地村"]["estimated_class"] == places["中市"]["estimated_class"]
    assert (places["飛地村"]["people"], places["西市"]["people"]) == (None, None)
    assert (places["境町"]["coverage"], places["境町"]["people_by_class"]["outside"]) == ("part", 9600)
    assert (places["外町"]["coverage"], places["外町"]["people_by_class"]) == ("none", {"outside": 9600})
    assert sum(each["people"] or 0 for each in places.values()) == summary["population"]["total"] == 76_800
    assert (summary["population"]["outside"], summary["population_partial"]) == (19_200, True)
    assert [(p["name"], p["people"], p["people_partial"]) for p in summary["prefectures"]] == [
        ("兵庫県", 48_000, True),
        ("京都府", 28_800, True),
    ]


def test_stations_count_by_code_and_then_by_position(start):
    install_boundaries()
    stations = [
        station("coded", 35.0, 135.0, intensity_class="5+", municipality_code="28201"),
        station("old ward", 35.05, 135.1, intensity_class="5-", municipality_code="28250"),
        station("left out", 35.06, 135.1, intensity_class="7", use=False),
        station("guess", 34.95, 135.1, intensity=5.6, sigma=0.3),
        station("island", 35.05, 135.19, intensity=3.6, municipality_code="26203"),
        {"id": "unplaced", "intensity_class": "6-", "municipality_code": "26202"},
    ]
    summary = summarise(start(), body(stations, SMALL))
    observed = {name: each["observed_class"] for name, each in by_name(summary).items() if each["stations"]}
    assert observed == {"西市": "5+", FORMULA: "5-", "島村": "4", "外町": "6-"}
    assert (summary["municipalities"][0]["name"], summary["max_observed_class"]) == ("外町", "6-")
    assert by_name(summary)["島村"]["estimated_class"] is not None
    assert (summary["population"], codes(summary)) == (None, {"summary_without_people"})


def test_without_boundaries_it_lists_stations_municipalities_or_towns_until_some_are_installed(start):
    service, named = start(), station(intensity_class="6-", municipality="中市", prefecture="兵庫県")
    by_stations, by_towns = summarise(service, body([named])), summarise(service, body(), "bare")
    assert (by_stations["basis"], [*by_name(by_stations)]) == ("stations", ["中市"])
    assert by_towns["basis"] == "towns"
    assert "Nishiwaki" in {each["name_en"] for each in by_towns["municipalities"]}
    assert all("yuremap setup japan" in each["warnings"][0] for each in (by_stations, by_towns))
    install_boundaries()
    assert service.get("/v1/events/bare/versions/1/summary.json").json()["basis"] == "boundaries"


def test_damage_costs_the_summary_its_detail_and_never_the_map(start, monkeypatch):
    install_boundaries().write_bytes(b"damaged"), install_people().write_bytes(b"damaged")
    service = start()
    assert codes(summarise(service, body())) == {"boundaries_damaged", "population_damaged"}
    monkeypatch.setattr(compute, "summarise", lambda *_: 1 / 0)
    assert summarise(service, body(), "other")["max_estimated_class"] is not None


def test_changes_are_since_the_last_finished_version_even_one_with_no_summary(service):
    install_boundaries()
    first = summarise(service, body(event=SMALL))
    assert first["changes"] is None
    with service.store.database.write() as db:
        db.execute(delete(summaries))
    service.put("/v1/events/e", json=body(event={"mw": 6.0}))
    third = summarise(service, body([station(intensity_class="7")], {"mw": 7.2}))
    changes = third["changes"]
    assert (third["version"], changes["since_version"], changes["ground"], changes["fell"]) == (
        3,
        1,
        None,
        [],
    )
    assert [changes["magnitude"][when]["mw"] for when in ("before", "after")] == [5.8, 7.2]
    assert changes["stations"] == {"before": 0, "after": 1}
    rose = {each["name"]: (each["before"], each["after"]) for each in changes["rose"]}
    assert rose["中市"] == (by_name(first)["中市"]["worst_class"], "7")
    assert service.get("/v1/events/e/versions/1/summary.json").json() == first
    assert notices(service)[-1]["data"]["max_observed_class"] == "7"
    assert service.get("/v1/events/e/versions/2/summary.json").status_code == 404


@pytest.mark.parametrize("options", [{"crs": "EPSG:6673"}, {"measures": ["pgv"]}])
def test_a_map_s_form_does_not_change_its_summary(start, options):
    install_boundaries(), install_people()
    service = start()
    plain, other = (
        summarise(service, body(event=SMALL)),
        summarise(service, body(event=SMALL, **options), "f"),
    )
    assert other["municipalities"] == plain["municipalities"]


def test_abroad_and_across_the_date_line_its_classes_are_mmi(start):
    install_boundaries([*AREAS, Municipality("T", "Taveuni", None, shapely.box(-179.95, -17, -179.8, -16.8))])
    install_people()
    recorded = station("A", -16.9, -179.9, intensity=5.2)
    summary = summarise(
        start(), body([recorded], {"lat": -16.9, "lon": 179.95}, bbox=[179.8, -17.1, 180.3, -16.7])
    )
    (only,) = summary["municipalities"]
    assert (summary["scale"], summary["max_observed_class"], summary["population"]) == ("mmi", None, None)
    assert (only["name"], only["coverage"], only["observed_class"]) == ("Taveuni", "whole", None)
    assert only["estimated_class"] in ("VII", "VIII", "IX")
    assert sum(only["area_km2_by_class"].values()) == pytest.approx(354, rel=0.02)


def test_the_agency_s_own_maximum_counts(start):
    register()
    service = start()
    report = telegram(53, 5, classes=["4", "5-"]).replace(b"<MaxInt>5-", b"<MaxInt>7")
    event_id = service.post("/v1/triggers", content=report).json()["reports"][0]["event_id"]
    service.work()
    assert service.get(f"/v1/events/{event_id}/versions/1/summary.json").json()["max_observed_class"] == "7"


def test_the_sheet_opens_in_excel(start):
    install_boundaries(), install_people()
    service = start()
    summary = summarise(service, body([station(lon=135.1, intensity_class="5-")], SMALL | {"drill": True}))
    answer = service.get(url := "/v1/events/e/versions/1/municipalities.csv")
    assert answer.content.startswith(b"\xef\xbb\xbf")
    rows = {row["code"]: row for row in csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig")))}
    assert [*rows] == [each["code"] for each in summary["municipalities"]]
    assert [rows["28203"][name] for name in ("notice", "name", "observed_class", "people")] == [
        *("DRILL", f"'{FORMULA}", "5弱", "19200")
    ]
    assert {rows["28201"][name] for name in rows["28201"] if name in ("people", "people_4")} == {""}
    assert service.get(url, headers={"If-None-Match": answer.headers["etag"]}).status_code == 304


def test_a_map_with_no_place_on_it_has_an_empty_list(start):
    service, at_sea = start(), {"lat": -40, "lon": -130}
    assert summarise(service, body(event=at_sea, bbox=[-130.1, -40.1, -130, -40]))["municipalities"] == []
    assert service.get("/v1/events/e/versions/1/municipalities.csv").text.split(",")[1] == "rank"


def test_the_command_gives_the_same_summary(start, tmp_path):
    install_boundaries(), install_people()
    (given := tmp_path / "request.json").write_text(json.dumps(request := body([station(intensity=5.1)])))
    for name in ("summary.json", "summary.csv"):
        assert run("map", given, "-o", tmp_path / "map.tif", "--summary", tmp_path / name).exit_code == 0
    written = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert written.items() <= summarise(start(), request).items()
    assert "中市" in (tmp_path / "summary.csv").read_text(encoding="utf-8-sig")


def test_noto_and_a_drill_under_tokyo(start, real_data):
    for source in ("places", "formats/jma-stations.json"):
        assert run("setup", "japan", "--accept-terms", "--from", real_data / source).exit_code == 0
    service = start(trigger_options={"resolution_m": 1000})
    for report in json.loads((real_data / "formats/p2pquake-2024-noto.json").read_text(encoding="utf-8")):
        service.post("/v1/triggers", json=report)
    service.work()
    noto = service.get("/v1/events/p2pquake-202401011610/versions/latest/summary.json").json()
    worst = {each["name"]: each for each in noto["municipalities"][:6]}
    assert [worst[name]["people"] for name in ("志賀町", "輪島市", "珠洲市")] == [None] * 3
    assert noto["max_observed_class"] == "7"
    assert (worst["輪島市"]["not_received"], noto["not_received"][0]["municipality"]) == (1, "輪島市")
    drill = {"lat": 35.6, "lon": 139.75, "depth_km": 30, "mw": 7.3, "drill": True}
    tokyo = summarise(service, {"event": drill, "options": {"bbox": [139.5, 35.5, 140.2, 35.8]}})
    census = tokyo["installed"]["people"]
    assert sum(each["people"] or 0 for each in tokyo["municipalities"]) == pytest.approx(census, rel=1e-4)
    geography = open_geography(load_settings().data_dir, [])
    setagaya, exact = geography.shapes[geography.municipalities.by_code["13112"]], 0
    for part in geography.cells:
        centre, half = np.array([part.lon, part.lat]), np.array([part.width, part.height]) / 2
        boxes = shapely.box(*(centre - half), *(centre + half))
        exact += (shapely.area(shapely.intersection(boxes, setagaya)) / shapely.area(boxes)) @ part.count
    assert by_name(tokyo)["世田谷区"]["people"] == pytest.approx(exact, rel=0.01)
