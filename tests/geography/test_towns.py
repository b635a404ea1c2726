import json

import pytest
import shapely

from yuremap.geography.town_names import japanese_name
from yuremap.geography.towns import towns_in, towns_named, towns_to_label


@pytest.mark.parametrize(
    ("latin", "others", "expected"),
    [
        ("Kobe", "こうべし 神戶 神户市 神戸 神戸市", "神戸"),
        ("Kanazawa", "かなざわ 金澤市 金沢市", "金沢"),
        ("Iwaki", "磐城 磐城市 いわき いわき市", "いわき"),
        ("Saitama", "さいたま", "さいたま"),
        ("Yokkaichi", "四日市市", "四日市"),
        ("Yokkaichi", "四日市", "四日市"),
        ("Kotō", "ことう 江東区 湖東", "江東区"),
        ("Kurobe", "黒部新 黒部", "黒部"),
        ("Minato", "湊", None),
        ("Chōfu", "調布ヶ丘", None),
        ("Toyota", "丰田市", None),
        ("Kariya", "仮屋 刈谷", None),
    ],
)
def test_a_japanese_name_is_given_only_where_it_is_sound(latin, others, expected):
    assert japanese_name(latin, others.split(), in_japan=True) == expected


def test_a_chinese_name_is_never_taken_for_japanese_abroad():
    assert japanese_name("Los Angeles", ["洛杉磯"], in_japan=False) is None


def test_the_names_of_cities_are_those_of_jmas_municipalities(real_data):
    features = json.loads((real_data / "places" / "jma-quake-municipalities.geojson").read_text())["features"]
    features = [feature for feature in features if feature["geometry"]]
    tree = shapely.STRtree([shapely.geometry.shape(feature["geometry"]) for feature in features])
    cities = [town for town in towns_in((122, 24, 146, 46)) if town.in_japan and town.population > 100_000]
    agree = 0
    for city in cities:
        near = tree.query(shapely.Point(city.lon, city.lat), "dwithin", 0.02)
        agree += any(city.name("ja") in (features[at]["properties"]["regionname"] or "") for at in near)
    assert agree > 0.9 * len(cities) > 200


def test_small_towns_near_the_epicentre_outrank_larger_ones_far_from_it():
    view = (133, 34, 141, 40)
    assert "Suzu" not in [town.latin for town in towns_to_label(view, 700)]
    assert {"Suzu", "Tokyo"} < {town.latin for town in towns_to_label(view, 700, (137.27, 37.5))}


def test_towns_lie_on_the_boxs_side_of_the_180th_meridian():
    for west in (177, -183):
        found = {town.latin: town.lon for town in towns_to_label((west, -22, west + 10, -13), 800)}
        assert found["Suva"] == pytest.approx(west + 1.43, abs=0.05)
        assert found["Nuku‘alofa"] == pytest.approx(west + 7.8, abs=0.05)


@pytest.mark.parametrize("reach", [0.1, 0.4, 1, 2.5])
def test_a_city_is_named_and_not_a_part_of_it_nearer_the_epicentre(reach):
    lon, lat = 130.763, 32.755
    towns = towns_to_label((lon - reach, lat - reach, lon + reach, lat + reach), 800, (lon, lat))
    names = [town.name("ja") for town in towns]
    assert "熊本" in names[:3]
    assert "江東区" not in names


def test_towns_are_found_by_the_start_of_either_name():
    assert towns_named("輪島")[0].latin == "Wajima"
    assert towns_named(" KOCHI")[0].latin in ("Kochi", "Kōchi")
    assert towns_named("christch")[0].lat == pytest.approx(-43.5, abs=0.1)
    assert towns_named(" ") == towns_named(".*") == []


def test_the_open_sea_has_no_towns():
    assert towns_to_label((150, 29, 151, 30), 800, (150.5, 29.5)) == []


def test_no_name_is_labelled_twice():
    for lon, lat in [(136.6, 36.6), (138.5, 37.3), (130.8, 32.8), (140.9, 38.7)]:
        names = [
            town.name("ja") for town in towns_to_label((lon - 0.5, lat - 0.5, lon + 0.5, lat + 0.5), 1600)
        ]
        assert len(set(names)) == len(names) > 5
