"""Boundaries from several sources, the operator's own data, and stations' municipalities."""

import json

import numpy as np
import pytest
import shapely

import yuremap
from mirror import WARDS, census, polygons, run
from yuremap.formats.stations.register import load_register
from yuremap.geography.municipalities import load_municipalities
from yuremap.geography.population import load_population
from yuremap.settings import load_settings


def install(tmp_path, *command, content):
    (file := tmp_path / "given.dat").write_bytes(content)
    result = run(*command, file)
    assert result.exit_code == 0, result.output
    return result


def test_the_better_source_wins_in_any_order_and_the_lesser_fills_gaps(tmp_path, data):
    light = polygons(
        ((139, 35, 140, 36.05), {"code": "1310000", "name": "架空市", "enName": ""}),
        ((140, 35, 141, 35.5), {"code": "1220211", "name": "四日市市南部", "enName": ""}),
        ((140, 35.5, 141, 36), {"code": "1220212", "name": "四日市市北部", "enName": ""}),
    )
    fields = {"N03_001": "東京都", "N03_003": "架空市", "N03_004": "東区", "N03_007": "13102"}
    n03 = polygons(((139.45, 35, 140, 36), fields), ((142, 35, 143, 36), fields | {"N03_007": None}))
    for content in (n03, light, WARDS):
        install(tmp_path, "setup", "japan", "--from", content=content)
    areas = load_municipalities(data)
    assert [(a.code, a.name, a.prefecture) for a in areas.areas] == [
        ("13102", "架空市東区", "東京都"),
        ("13101", "架空市西区", "東京都"),
        ("12202", "四日市市", "千葉県"),
    ]
    lon, lat = np.array([139.47, 139.2, 140.5, 141.005, 142.5]), np.array([35.5, 35.5, 35.7, 35.5, 35.5])
    assert areas.at(lon, lat).tolist() == [0, 1, 2, -1, -1]
    assert areas.at(lon, lat, reach_km=1).tolist() == [0, 1, 2, 2, -1]
    install(tmp_path, "setup", "boundaries", content=polygons(((140, 35, 140.5, 36), {"名称": "第一地区"})))
    first, *_, last = load_municipalities(data).areas
    assert (first.name, first.code, last.shape.bounds) == ("第一地区", None, (140.5, 35, 141, 36))


def test_a_foreign_code_is_not_taken_for_a_japanese_one(tmp_path, data):
    county = polygons(((-119, 33, -118, 34), {"NAMELSAD": "Synthetic County", "code": "06203"}))
    with pytest.raises(yuremap.InputError, match=r"--name-field.*NAMELSAD"):
        install(tmp_path, "setup", "boundaries", content=county)
    install(tmp_path, "setup", "boundaries", "--name-field", "NAMELSAD", content=county)
    (area,) = load_municipalities(data).areas
    assert (area.code, area.prefecture) == ("06203", None)
    with pytest.raises(yuremap.InputError, match="not in degrees"):
        install(tmp_path, "setup", "boundaries", content=polygons(((0, 0, 9000, 9000), {"name": "Metres"})))


def test_own_population_covers_only_its_area_and_replaces_the_census_there(tmp_path, data):
    for mesh in (5339, 5340):
        install(tmp_path, "setup", "japan", "--from", content=census(mesh, 100))
    table = b"mesh,population\n53390000,1\n53390002,2\n54390000,4\n"
    install(tmp_path, "setup", "population", content=table)
    population = load_population(data)
    assert sum(cells.count.sum() for cells in population.cells()) == 107
    assert [cells.count.sum() for cells in population.cells((140.1, 35.4, 140.2, 35.5))] == [100]
    places = [shapely.box(139.001, 36.001, 139.01, 36.008), shapely.box(139.2, 36.2, 139.3, 36.3)]
    assert population.covered_share(places).tolist() == [1, 0]


def test_a_coarser_census_does_not_replace_a_finer(tmp_path, data):
    coarse = "KEY_CODE,T001100001\n,人口（総数）\n53390000,5\n".encode("cp932")
    for content in (coarse, census(5339, 100), coarse):
        install(tmp_path, "setup", "japan", "--from", content=content)
    assert [part.total for part in load_population(data).parts] == [100]


def test_a_list_s_own_columns_are_kept_through_a_later_import(tmp_path):
    table = "id,lat,lon,市町村名,市町村コード\nA,37.39,136.9,輪島市,172049\n".encode()
    assert "ignored" not in install(tmp_path, "register", "import", content=table).stderr
    install(tmp_path, "register", "import", content=b"id,lat,lon,avs30\nA,37.39,136.9,250\n")
    (entry,) = load_register(load_settings()).entries
    assert (entry.municipality, entry.municipality_code, entry.prefecture) == ("輪島市", "17204", "石川県")
    install(tmp_path, "register", "import", content="id,avs30,city\nA,260,珠洲市\n".encode())
    (entry,) = load_register(load_settings()).entries
    assert (entry.municipality, entry.municipality_code, entry.avs30) == ("珠洲市", None, 260)


def test_a_telegram_names_the_municipality_and_naming_it_later_is_no_news(tmp_path, client, real_data):
    listed = json.loads((real_data / "formats/jma-stations.json").read_text(encoding="utf-8"))
    bare = [{name: each[name] for name in ("name", "lat", "lon")} for each in listed]
    install(tmp_path, "register", "import", content=json.dumps(bare).encode())
    telegram = real_data / "formats/jma-xml/20210217165040_0_VXSE53_270000.xml"
    report = client.post("/v1/estimates", content=telegram.read_bytes()).json()["stations"][0]
    assert (report["municipality"], report["municipality_code"], report["prefecture"]) == (
        "知名町",
        "46534",
        "鹿児島県",
    )
    relayed = json.loads((real_data / "formats/p2pquake-2024-noto.json").read_text(encoding="utf-8"))
    relayed = min((r for r in relayed if r["issue"]["type"] == "DetailScale"), key=lambda r: len(r["points"]))
    first = client.post("/v1/triggers", json=relayed).json()
    run("register", "import", real_data / "formats/jma-stations.json")
    assert "updated" in json.dumps(first)
    assert "duplicate" in client.post("/v1/triggers", json=relayed).text
