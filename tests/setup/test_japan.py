"""`yuremap setup japan`, against a loopback server and from a folder."""

import csv
import io
import json
import shutil
import zipfile

import numpy as np
import pytest
import shapely

import yuremap
from mirror import ADDRESSES, JSHIS, STATIONS, census, jshis, polygons, run, shapefile, stations, zipped
from synthetic_ground import values_at
from yuremap.formats.stations.register import Entry, load_register
from yuremap.geography.municipalities import load_municipalities
from yuremap.geography.population import load_population
from yuremap.settings import Settings, load_settings, unknown_variables
from yuremap.setup.stations import municipality_of

SETUP = ("setup", "japan", "--accept-terms")
ABSENT = ["/census?code=5338", "/census?code=5439", "/census?code=5440"]
TOKYO = (139.7671, 35.6812)


def people(data):
    return sum(cells.count.sum() for cells in load_population(data).cells())


def names_at(data, *points):
    areas = load_municipalities(data)
    return [areas.areas[at].name if at >= 0 else None for at in areas.at(*np.array(points, float).T)]


def test_every_address_has_a_setting_that_these_tests_replace():
    addresses = {name for name, field in Settings.model_fields.items() if "://" in str(field.default)}
    assert addresses == {f"{name.lower()}_url" for name in ADDRESSES}


def test_nothing_is_fetched_until_the_terms_are_accepted(mirror):
    with pytest.raises(yuremap.InputError, match="not accepted"):
        run("setup", "japan", answer="n\n")
    assert mirror.asked == []


def test_all_is_installed_and_a_second_run_asks_only_for_what_is_missing(
    mirror, data, grids_dir, monkeypatch
):
    result = run("setup", "japan", answer="y\n")
    assert result.exit_code == 0, result.output
    assert "no census file for 3 of the meshes" in result.stderr
    assert values_at(grids_dir / "japan.tif", TOKYO) == [171.5]
    assert "Wakamatsu and Matsuoka (2013)" in run("grid", "list").stdout
    assert names_at(data, (139.2, 35.5), (130.7, 33.2), (150, 30)) == ["架空市西区", "第1市", None]
    assert people(data) == 37
    places = [shapely.box(139.2, 35.5, 139.3, 35.6), shapely.box(138.5, 35.5, 139.5, 35.6), shapely.Polygon()]
    assert load_population(data).covered_share(places).tolist() == [1, 0.5, 0]
    entries = load_register(load_settings()).entries
    assert [entry.municipality_code for entry in entries] == ["13101", "13102", "13102"]
    assert not (data / "downloads").exists()
    mirror.asked.clear()
    assert run(*SETUP).exit_code == 0
    assert mirror.paths() == ABSENT
    for line in result.stdout.splitlines():
        if line.startswith("  export "):
            monkeypatch.setenv(*line.split(maxsplit=1)[1].split("=", 1))
    assert load_settings().jma_feed_url
    assert (load_settings().trigger_intensity, unknown_variables()) == ("4", [])


@pytest.mark.parametrize("ranges", [True, False])
def test_a_cut_download_goes_on_where_it_stopped(mirror, grids_dir, ranges):
    mirror.faults[JSHIS], mirror.serves_ranges = ["cut", 503, "page"], ranges
    mirror.faults["/stations.json"] = [429]
    assert run(*SETUP).exit_code == 1
    assert not (grids_dir / "japan.tif").exists()
    mirror.asked.clear()
    assert run(*SETUP).exit_code == 0
    assert mirror.asked[0] == (JSHIS, f"bytes={len(mirror.files[JSHIS]) // 2}-")
    assert values_at(grids_dir / "japan.tif", TOKYO) == [171.5]


def test_a_download_that_keeps_gaining_outlasts_the_tries(mirror):
    mirror.faults["/wards.zip"] = ["cut"] * 6
    assert run(*SETUP).exit_code == 0


def test_a_file_that_changed_is_not_joined_to_the_start_of_the_old_one(mirror, grids_dir):
    mirror.faults[JSHIS] = ["cut", 500, 500]
    run(*SETUP)
    mirror.files[JSHIS] = jshis(333.5)
    assert run(*SETUP).exit_code == 0
    assert values_at(grids_dir / "japan.tif", TOKYO) == [333.5]


@pytest.mark.parametrize(
    ("path", "wrong", "said"),
    [
        ("/stations.json", b"\n<html>Sorry</html>", "sent a web page"),
        ("/stations.json", b'{"error": "moved"}', "not the expected file"),
        ("/code_p.zip", b"", "sent nothing"),
        ("/wards.zip", None, "answered 404 (its address is YUREMAP_WARDS_URL)"),
        ("/landslides_3.json", polygons(((1, 1, 2, 2), {}))[:-9], "not the expected file"),
        (JSHIS, jshis()[:-30], "damaged or incomplete"),
        ("/census?code=5339", census(5340, 1), "not the census of mesh 5339"),
        ("/census?code=5339", b"<html>Busy</html>", "sent a web page"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_answer_costs_only_its_own_file(mirror, data, path, wrong, said):
    right = mirror.files.pop(path)
    mirror.files |= {} if wrong is None else {path: wrong}
    result = run(*SETUP)
    assert (result.exit_code, result.stderr.count("error: ")) == (1, 1)
    assert said in result.stderr
    mirror.files[path], mirror.asked = right, []
    assert run(*SETUP).exit_code == 0
    assert sorted(mirror.paths()) == sorted([path, *ABSENT])
    assert people(data) == 37


def test_a_server_that_is_out_or_has_no_census_at_all_is_a_failure(mirror):
    mirror.faults |= {f"/landslides_{number}.json": [403] for number in range(10)}
    del mirror.files["/census?code=5339"], mirror.files["/census?code=5340"]
    result = run(*SETUP)
    assert "7 more files not tried" in result.stderr
    assert "no file for any mesh" in result.stderr


def test_an_oversized_answer_is_refused(mirror, monkeypatch, data):
    monkeypatch.setattr("yuremap.grids.jshis.LARGEST_MIB", 1)
    mirror.files[JSHIS] = b"PK" + bytes(2**20)
    assert "is over 1 MiB" in run(*SETUP).stderr
    assert not (data / "downloads").exists()


def test_the_operator_s_grid_called_japan_is_kept(mirror, grids_dir, tmp_path):
    (own := tmp_path / "own.csv").write_text("mesh,avs30\n5339461132,500\n")
    run("grid", "import", own, "--name", "japan")
    assert "beside japan" in run(*SETUP).stderr
    assert [values_at(grids_dir / name, TOKYO) for name in ("japan.tif", "japan-2.tif")] == [[500], [171.5]]


def test_a_folder_is_known_by_content_and_needs_no_network(mirror, data, grids_dir, tmp_path):
    (folder := tmp_path / "usb").mkdir()
    for number, content in enumerate(mirror.files.values()):
        (folder / f"download ({number})").write_bytes(content)
    (folder / "shelters.csv").write_text("name,lat,lon\nSchool,35,139\n")
    (folder / "flood.json").write_bytes(polygons(((139, 35, 140, 36), {"name": "Flood zone", "code": "A1"})))
    (folder / "cut.zip").write_bytes(census(5440, 1)[:-40])
    for _ in range(2):
        result = run("setup", "japan", "--from", folder)
        assert (result.exit_code, result.stderr.count("error: "), result.stderr.count("skipped")) == (1, 1, 2)
        assert (people(data), len(load_municipalities(data)), mirror.asked) == (37, 12, [])
        assert [path.name for path in grids_dir.iterdir()] == ["japan.tif"]
        assert len(load_register(load_settings()).entries) == 3


def test_a_station_that_leaves_jma_s_list_becomes_a_past_one(tmp_path):
    rows = [*STATIONS, *((f"架空西区{number}丁目", 139.1, 35.1 + number / 10) for number in range(5))]
    for listed in (rows, rows[1:], rows[1:3]):
        (file := tmp_path / "list.json").write_bytes(stations(*listed))
        run("setup", "japan", "--from", file)
    register = load_register(load_settings())
    assert (len(register.entries), [entry.name for entry in register.past]) == (7, ["架空西区本町"])


def test_past_stations_place_only_the_names_that_no_current_one_has(client):
    run(*SETUP)
    event = {"lat": 35.5, "lon": 139.3, "depth_km": 10, "mw": 6}
    given = [{"id": name, "intensity": 4.5} for name in ("架空西区本町", "架空西区元町")]
    answer = client.post("/v1/estimates", json={"event": event, "stations": given}).json()
    assert [(each["lon"], each["municipality"], each["prefecture"]) for each in answer["stations"]] == [
        (139.2, "架空市西区", "東京都"),
        (139.1, "架空市西区", "東京都"),
    ]
    codes = {warning["code"] for warning in answer["warning_details"]}
    assert "placed_by_past_list" in codes
    assert "unknown_fields" not in codes


def test_the_real_files_are_installed_through_a_faulty_server(mirror, data, real_data, tmp_path):
    places = real_data / "places"
    mirror.files |= {
        "/stations.json": (real_data / "formats/jma-stations.json").read_bytes(),
        "/code_p.zip": zipped({"code_p.dat": (places / "code_p.dat").read_bytes()}),
        "/landslides_4.json": zipfile.ZipFile(places / "jma-landslides_4.json.zip").read("landslides_4.json"),
        "/wards.zip": shapefile(
            (places / "jma-quake-municipalities.geojson").read_bytes(), tmp_path, "utf-8"
        ),
        **{f"/census?code={m}": (places / f"estat-2020-1km-{m}.zip").read_bytes() for m in (5338, 5339)},
    }
    mirror.faults |= {"/wards.zip": ["cut", "cut"], "/stations.json": ["page"], "/census?code=5339": ["cut"]}
    result = run(*SETUP)
    assert result.exit_code == 0, result.output
    assert "people there are unknown: 5439" in result.stderr
    assert names_at(data, (136.90, 37.38), (139.70, 35.70), (136.91, 35.17)) == [
        "輪島市",
        "新宿区",
        "名古屋市中区",
    ]
    total = 7
    for mesh in (5338, 5339):
        text = zipfile.ZipFile(places / f"estat-2020-1km-{mesh}.zip").read(f"tblT001100S{mesh}.txt")
        total += sum(int(row[4]) for row in list(csv.reader(io.StringIO(text.decode("cp932"))))[2:])
    assert people(data) == total


def test_the_real_folder_gives_each_municipality_once_and_finds_the_stations(data, real_data, tmp_path):
    folder = shutil.copytree(real_data / "places", tmp_path / "places", copy_function=shutil.copyfile)
    result = run("setup", "japan", "--from", folder)
    assert (result.exit_code, result.stderr.count("skipped")) == (0, 2), result.output
    areas = load_municipalities(data)
    assert len(areas.by_code) == len(areas) == 1892
    assert "23100" not in areas.by_code
    listed = json.loads((real_data / "formats/jma-stations.json").read_text(encoding="utf-8"))
    # The list has Hamamatsu's wards as they were before 2024, and the boundaries as they are since.
    listed = [each for each in listed if not each["name"].startswith("浜松")]
    found = [municipality_of(Entry(name=s["name"], lat=s["lat"], lon=s["lon"]), areas) for s in listed]
    wrong = [
        s["name"]
        for s, area in zip(listed, found, strict=True)
        if area and area.code != s["city"]["code"][:5]
    ]
    assert len(wrong) < 0.003 * len(listed)
    assert found.count(None) < 0.01 * len(listed)
