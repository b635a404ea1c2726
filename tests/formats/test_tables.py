import pytest
from pyproj import Transformer

from samples import collection, feature, fields, read, read_beside_event, said, workbook
from synthetic import EVENT
from yuremap.model.errors import InputError, LimitError

A = {"id": "A", "lat": 35.5, "lon": 135.25}
EXPECTED = [A | {"pgv": 12.5}, {"id": "B", "lat": 35.75, "lon": 135.5, "pgv": 3.0}]
CSV = "id,lat,lon,pgv\nA,35.5,135.25,12.5\nB,35.75,135.5,3\n"
ROWS = [["id", "lat", "lon", "pgv"], ["A", 35.5, 135.25, 12.5], ["B", 35.75, 135.5, 3]]
JAPANESE = CSV.replace("id,lat,lon,pgv", "観測点コード,緯度,経度,最大速度（ｋｉｎｅ）")
SAVED_AS = {
    "bom": CSV.encode("utf-8-sig"),
    "unicode text": CSV.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "cp932": JAPANESE.encode("cp932"),
    "old mac": CSV.replace("\n", "\r"),
    "decimal commas": "sep=;\n" + CSV.replace(",", ";").replace(".", ","),
    "title and gaps": "[速報] 地震の記録\nlat,35\n\n" + CSV.replace("\nB", "\n,,,\n\nB") + "※ 合成\n",
    "quoted": '"Station ID", "LATITUDE", "Longitude", "PGV\n[cm/s]"\n' + CSV.partition("\n")[2],
    "spaces": "# " + CSV.replace(",", "   "),
    "markdown": "|id|lat|lon|pgv|\n|--|--|--|--|\n| A | 35.5 | 135.25 | 12.5 |\n|B|35.75|135.5|3|\n",
    "full width": CSV.replace("35.5,135.25,12.5", "３５．５,１３５．２５,１２．５"),
    "units row": "id,lat,lon,pgv\n-,deg,deg,m/s\nA,35.5,135.25,0.125\nB,35.75,135.5,3e-2\n",
    "units in cells": CSV.replace("12.5", "125 mm/s").replace(",3\n", ",3kine\n"),
    "minutes": CSV.replace("35.5,135.25", "35°30′N,東経135度15分0秒").replace("35.75", "35 45"),
    "run-on minutes": "id,緯度(度分),lon (dddmmss),pgv\nA,3530,1351500,12.5\nB,3545.0,1353000,3\n",
    "split minutes": "id,緯度,,経度,,pgv\n,度,分,度,分,\nA,35,30,135,15,12.5\nB,35,45,135,30,3\n",
    "components": ",,,最大速度(cm/s)\nid,lat,lon,NS,EW,UD\nA,35.5,135.25,-12.5,4,99\nB,35.75,135.5,1,3,99\n",
    "mean row": CSV + "平均,35.6,135.4,7.75\n",
    "no units row": CSV.replace("\nA", "\n,-,-,-\nA"),
    "padded and fenced": "```csv\n" + CSV.replace("A,", "A\x00,") + "```\n",
    "hypocentre above": "name,lat,lon,code,x\n震源,35,135,1,1\n\n" + CSV,
    "header again": CSV.replace("\nB", "\nid,lat,lon,pgv\nB"),
    "xlsx": workbook(notes=[["synthetic"]], data=[["title"], [], *([None, *row] for row in ROWS)]),
    "geojson": collection(
        feature([135.25, 35.5], ID="A", PGV=12.5), feature([135.5, 35.75, 9], ID="B", PGV="3")
    ),
    "records": [dict(zip(["Code", "Latitude", "lng", "pgv"], row, strict=True)) for row in ROWS[1:]],
}


def one(header, cell, **options):
    station = fields(read_beside_event(f"id\tlat\tlon\t{header}\nA\t35.5\t135.25\t{cell}\n", **options))[0]
    return {name: value for name, value in station.items() if name not in A}


def column(header, *cells, **options):
    rows = "".join(f"S{n};35.{n}1;135.5;{cell}\n" for n, cell in enumerate(cells))
    return read_beside_event(f"id;lat;lon;{header}\n{rows}", **options)


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_table_reads_the_same_however_it_was_saved(form):
    assert fields(read_beside_event(SAVED_AS[form])) == EXPECTED


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("最大加速度(gal)", {"pga": 2}),
        ("PGA (g)", {"pga": 1961.33}),
        ("最大加速度 PGA (gal=cm/s/s)", {"pga": 2}),
        ("pga_g", {"pga": 1961.33}),
        ("PGA_VALUE", {"pga": 1961.33}),
        ("PGA [%g]", {"pga": 19.6133}),
        ("pga (mg)", {"pga": 1.96133}),
        ("Peak Ground Acceleration (m/s²)", {"pga": 200}),
        ("pga m/s^2", {"pga": 200}),
        ("pga_cm_s2", {"pga": 2}),
        ("PGA in g", {"pga": 1961.33}),
        ("pgv (m/sec)", {"pgv": 200}),
        ("pgv (in/s)", {"pgv": 5.08}),
        ("PGV_VALUE", {"pgv": 2}),
        ("SI値(kine)", {"si": 2}),
        ("SA(0.3)_VALUE", {"sa0.3": 1961.33}),
        ("sa1", {"sa1.0": 2}),
        ("psa30 (%g)", {"sa3.0": 19.6133}),
        ("計測震度", {"intensity": 2}),
        ("JMA Intensity", {"intensity": 2}),
        ("震度階級", {"intensity_class": "2"}),
    ],
)
def test_a_header_gives_the_measure_and_its_unit(header, expected):
    assert one(header, 2) == expected


@pytest.mark.parametrize("cell", ["-", "NA", "n/a", "#N/A", "欠測", "－", "NaN"])
def test_a_missing_value_is_absent(cell):
    assert one("pgv", cell) == {}


@pytest.mark.parametrize("cell", ["<0.1", "12 gal", "1.2.3", "inf", "#DIV/0!", "12?", "12-", "(12)", "1e999"])
def test_an_unreadable_cell_costs_only_its_value(cell):
    assert one("pgv", cell).keys() == {"problems"}
    assert "file1, row 2" in one("pgv", cell)["problems"]["pgv"]["en"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["5弱", "5-", "５強", "6 lower", "震度7", "4"], ["5-", "5-", "5+", "6-", "7", "4"]),
        (["4.6", "5", "4"], [4.6, 5, 4]),
        (["4,6", "5"], [4.6, 5]),
        (["5.0", "4.0"], [5, 4]),
        (["3", "4", "7"], ["3", "4", "7"]),
        (["5強", "4.6", "4", "5"], ["5+", 4.6, "4", None]),
    ],
)
def test_shindo_holds_classes_or_instrumental_values(cells, expected):
    assert [s.intensity_class or s.intensity for s in column("震度", *cells).stations] == expected


def test_thousands_are_told_from_decimals_or_refused():
    assert [s.pga for s in column("pga", "1,234", "12.5").stations] == [1234, 12.5]
    assert [s.pga for s in column("pga", "1,234", "12,5", "1.234,5", "1 234,5").stations] == [
        1.234,
        12.5,
        1234.5,
        1234.5,
    ]
    assert "thousands" in column("pga", "1.234", "12,5").stations[0].problems["pga"].en


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("震度", ["4", "5"], "5弱"),
        ("pga", ["0.3", "0.1", "0.02"], r"pga \(g\)"),
        ("pga;pgv", ["300;0.3", "100;0.1", "20;0.02"], r"pgv \(m/s\)"),
        ("pga (ft/s2)", ["3"], "not understood"),
        ("pga;最大加速度", ["30;50"], "disagree"),
        ("EMS", ["7"], "has no column of PGV"),
        ("pgv;note", ['3;"open', "4;x"], "quotation mark"),
        ("pgv", ["3\nid;lat;lon;pga", "4"], "second table"),
    ],
)
def test_an_ambiguous_table_names_the_cause_and_the_fix(header, cells, message):
    with pytest.raises(InputError, match=message):
        column(header, *cells)


def test_the_option_columns_settles_a_header():
    assert one("Amp", 0.1, columns={"amp": "pga (g)"}) == {"pga": 98.0665}
    assert one("pga\t最大加速度", "3\t5", columns={"pga": "ignore"}) == {"pga": 5}


def test_ignored_columns_and_felt_reports_are_reported():
    request = column(
        "STATION_TYPE;MMI_VALUE;pgv;site_class;signal", "seismic;7;3;C;1", "macroseismic;6;9;D;1"
    )
    assert [(s.pgv, s.intensity, s.si) for s in request.stations] == [(3, None, None)]
    assert [(each.mmi, each.pgv) for each in request.felt_stations] == [(6, None)]
    assert "ignored: STATION_TYPE, site_class, signal." in said(request)


def test_shakemaps_stations_saved_as_a_table_keep_their_units():
    request = column("pga;intensity;intensity_flag;commType", "10;7.1;0;UNK")
    assert (round(request.stations[0].pga, 4), request.stations[0].intensity) == (98.0665, None)


def test_a_row_with_stray_cells_is_rejected_alone():
    stations = read_beside_event(CSV.replace("12.5", "12,5")).stations
    assert (stations[0].pgv, stations[1].pgv) == (None, 3)
    assert "row 2" in stations[0].problems["station"].en


def test_a_first_row_that_looks_like_units_is_still_a_station():
    assert fields(read_beside_event("id,lat,lon,pgv\nG,N35.5,E135.25,欠測\n")) == [A | {"id": "G"}]


def test_a_short_row_is_reported():
    assert "last cells: 2." in said(read_beside_event(CSV.replace(",12.5", "")))


def test_a_workbook_with_two_tables_asks_which():
    book = workbook(first=ROWS[:2], second=ROWS)
    with pytest.raises(InputError, match="first, second; name one in the option sheet"):
        read_beside_event(book)
    assert fields(read_beside_event(book, sheet="second")) == EXPECTED


def test_projected_geojson_is_brought_to_degrees():
    position = Transformer.from_crs(4326, 6674, always_xy=True).transform(135.25, 35.5)
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::6674"}}
    assert fields(read_beside_event(collection(feature(position, id="A", pgv=12.5), crs=crs))) == EXPECTED[:1]


def test_a_table_past_the_limits_is_refused():
    with pytest.raises(LimitError, match="500 columns"):
        read_beside_event("id,lat,lon,pgv" + ",x" * 500)


def test_files_merge_by_id_and_place_and_the_later_wins():
    later = "id,lat,lon,pgv,pga\na,35.501,135.25,20,100\nB,36.5,135.5,4,40\n"
    request = read_beside_event(CSV, later, "id,計測震度\nA,4.5\n")
    assert [(s.id, s.pgv, s.pga, s.intensity) for s in request.stations] == [
        ("A", 20, 100, 4.5),
        ("B", 3, None, None),
        ("B", 4, 40, None),
    ]
    assert not request.stations[0].problems
    assert "A pgv (12.5 in file1, 20 in file2)" in said(request)
    assert "register" not in said(request)


def test_sites_come_as_a_table(client):
    def estimate(sites):
        files = {
            "event": ("e.json", read(EVENT).event.model_dump_json()),
            "sites": ("s.csv", sites.encode("cp932")),
        }
        return client.post("/v1/estimates", files=files).json()

    answer = estimate("施設名,緯度,経度,病床\n架空病院,35.1,135.1,200\n")
    assert (answer["sites"][0]["name"], answer["stations"]) == ("架空病院", [])
    assert "s.csv, row 3" in estimate("id,lat,lon\nA,35,135\nB,north,135\n")["detail"]
