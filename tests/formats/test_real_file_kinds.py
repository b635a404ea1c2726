"""Synthetic stand-ins for the kinds of file that agencies and people really send."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
from pyproj import Geod, Transformer

from samples import EVENT_XML, collection, feature, fields, read, read_beside_event, said, workbook
from yuremap.formats.exposure.assets import read_assets
from yuremap.formats.exposure.population import read_population
from yuremap.formats.files.document import Content, Document
from yuremap.formats.files.reading import Reading
from yuremap.formats.ground.boring_xml import read_boring_xml
from yuremap.formats.request.assemble import read_request
from yuremap.formats.tables.reader import read_places
from yuremap.formats.values.times import parse_time
from yuremap.ground.profile import assess
from yuremap.model.borehole import Log, Stratum
from yuremap.model.errors import InputError
from yuremap.settings import load_settings

CASES = Path(__file__).parent / "cases"
G = 980.665
WAJIMA = pytest.approx((37 + 23 / 60 + 28 / 3600, 136 + 53 / 60 + 56 / 3600))


def case(folder, *names):
    return read_request([CASES / folder / name for name in names or ["."]], {}, load_settings())


def document(path):
    return Document(Path(path).name, (CASES / path).read_bytes())


def values(request, field):
    return [getattr(station, field) for station in request.stations]


def codes(request):
    return {note.code for note in request.notes}


def place(request):
    return request.stations[0].lat, request.stations[0].lon


def test_a_stated_peak_is_not_lowered_by_one_component():
    request = case("components-outrank-pga-value", "event.json", "silent.csv")
    assert values(request, "pga") == [400, 200]
    assert "peak_unlike_components" in codes(request)


@pytest.mark.parametrize(
    ("name", "in_g", "disagrees"),
    [("stations.csv", [0.25, 0.2], True), ("three-stations.csv", [0.25, 0.2, 0.12], False)],
)
def test_the_column_with_a_known_unit_wins(name, in_g, disagrees):
    request = case("components-outrank-pga-value", "event.json", name)
    assert values(request, "pga") == pytest.approx(np.multiply(in_g, G))
    assert bool(codes(request) & {"unitless_columns_disagree", "peak_unlike_components"}) == disagrees


def test_a_stated_sum_of_components_yields_to_the_larger_horizontal():
    request = read_beside_event("id,lat,lon,pga,pga NS,pga EW,pga UD\nA,35.1,135.1,510,300,200,400\n")
    assert values(request, "pga") == [300]
    assert "peak_unlike_components" in codes(request)


@pytest.mark.parametrize("names", ["NS EW UD", "L1 T3 V2", "HNE HNN HNZ", "南北動 東西動 上下動", "X Y Z"])
def test_columns_rows_and_channels_agree_on_the_vertical(names):
    peaks = list(zip(names.split(), (30, 52, 90), strict=True))
    columns = "id,lat,lon," + ",".join(f"pgv {name}" for name, _ in peaks) + "\nA,35.1,135.1,30,52,90\n"
    rows = "id,lat,lon,component,pgv\nA,35.1,135.1" + ",,".join(f",{name},{v}\n" for name, v in peaks)
    channels = "".join(f'<comp name="{name}"><vel value="{v}"/></comp>' for name, v in peaks)
    xml = f'<stationlist><station code="A" lat="35.1" lon="135.1">{channels}</station></stationlist>'
    assert [values(read_beside_event(form), "pgv") for form in (columns, rows, xml)] == [[52]] * 3


def test_station_table_forms():
    def table(name):
        return case("station-table-forms", "event.json", name)

    assert place(table("dms-merged.xlsx")) == WAJIMA
    assert place(table("dotted.csv")) == WAJIMA
    assert values(table("dotted.csv"), "lat")[1:] == pytest.approx([37.231111, 37.043056])
    assert values(table("components.csv"), "pgv") == [52]
    assert fields(table("three-rows.xlsx")) == [
        {"id": "輪島", "name": "輪島", "lat": 37.391, "lon": 136.899, "pga": 520}
    ]
    # The Tokyo datum lies about 11 seconds south and 11 seconds east there.
    assert place(table("tokyo-column.csv")) == pytest.approx((37.394, 136.896), abs=2e-4)


@pytest.mark.parametrize(
    "header",
    [
        "緯度,,,経度,,",
        "緯度,分,秒,経度,分,秒",
        "緯度,緯度,緯度,経度,経度,経度",
        "lat,lat_m,lat_s,lon,lon_m,lon_s",
    ],
)
def test_angles_split_over_cells(header):
    assert place(read_beside_event(f"id,pgv,{header}\nA,5,37,23,28,136,53,56\n")) == WAJIMA


def test_a_hemisphere_in_its_own_cell():
    assert place(read_beside_event("id,lat,N/S,lon,E/W,pgv\nA,33.5,S,70.5,W,5\n")) == (-33.5, -70.5)


def test_a_datum_in_a_title_or_unknown_or_a_date():
    table = "id,lat,lon,pgv{}\nA,37.391,136.899,5{}\n"
    assert place(read_beside_event("座標は日本測地系\n" + table.format("", "")))[0] > 37.393
    assert "ED50" in str(read_beside_event(table.format(",datum", ",ED50")).stations[0].problems["lat"])
    assert place(read_beside_event(table.format(",Datum", ",01.02.2030"))) == (37.391, 136.899)


def test_plane_rectangular_x_is_north():
    table = "id,X座標,Y座標,pgv\nA,11094.0,0,5\n"
    # Zone IX has its origin at 36 N, 139 50 E.
    assert place(read_beside_event(table, input_crs="EPSG:6677")) == pytest.approx((36.1, 139.8333), abs=1e-4)
    with pytest.raises(InputError, match="input_crs"):
        read_beside_event(table)
    with pytest.raises(InputError, match="EPSG code"):
        read_beside_event(table, input_crs="+proj=merc")
    x, y = Transformer.from_crs(4326, 32653, always_xy=True).transform(135.2, 35.1)
    assert place(read_beside_event(f"id,x,y,pgv\nA,{x},{y},5\n", input_crs="32653")) == pytest.approx(
        (35.1, 135.2)
    )


def test_whole_degrees_are_questioned():
    assert "positions_are_whole_degrees" in codes(read_beside_event("lat,lon,pgv\n35,135,5\n36,135,3\n"))
    assert "positions_are_whole_degrees" not in codes(
        read_beside_event("lat,lon,pgv\n35,135,5\n35.1,135,3\n")
    )


def test_shakemap_verticals_and_estimates():
    assert values(case("vertical-named-v2"), "pga") == pytest.approx([0.4 * G, 0.15 * G])
    first, second = case("shakemap-vertical").stations
    assert (first.pgv, first.sigma) == (25, None)
    assert second.sigma == pytest.approx(1.2 / np.log(10))


def test_source_text_overrides_the_event():
    event = case("shakemap-source-txt", "ev").event
    assert (event.mw, event.depth_km, event.lat, event.rake) == (7.3, 45, 35, 90)
    assert "corrections_outranked" in codes(read_beside_event("mag=7.3\n"))
    with pytest.raises(InputError, match="mag"):
        read(EVENT_XML, "mag=big\n")


def test_the_amplitude_workbook():
    request = case("shakemap-workbook")
    assert values(request, "pga")[:3] == pytest.approx([0.3 * G, 0.15 * G, 0.11 * G])
    assert values(request, "pgv") == [28, 14, 10, None]
    assert "flagged" in str(request.stations[3].problems["pgv"])
    rows = [
        ["REFERENCE", "synthetic"],
        ["STATION", "LAT", "LON", "NETID", "INTENSITY", "HNE", None, "HNZ"],
        [*[None] * 5, "PGV", "PSA03", "PGV", "PSA03"],
        ["A", 35.1, 135.1, "XX", 8, 20, 10, 70, 70],
        ["F", 35.2, 135.1, "XX", 6],
    ]
    expected = {"id": "A", "lat": 35.1, "lon": 135.1, "pgv": 20, "sa0.3": 98.0665}
    assert fields(read_beside_event(workbook(amps=rows))) == [expected]


def test_a_packet_gives_the_free_field_horizontal():
    def trace(code, dip, pga):
        axes = {"names": ["critical damping", "period"], "axis_values": [[2, 5], [0.3, 1.0]]}
        metrics = [
            {"properties": {"name": "PGA", "units": "g"}, "values": pga},
            {"properties": {"name": "SA", "units": "g"}, "dimensions": axes, "values": [[9, 9], [pga, 0.05]]},
        ]
        return {"properties": {"channel_code": code, "dip": dip, "as_recorded": True}, "metrics": metrics}

    def stream(code, *traces):
        return {"properties": {"stream_housing": {"cosmos_code": code}}, "traces": list(traces)}

    streams = [stream(10, trace("HNE", 0, 0.8)), stream(1, trace("HN1", -90, 0.5), trace("HN2", 0, 0.2))]
    event = feature([135, 35, -8000], id="q", magnitude=6.5, time="2030-01-01T00:00:00Z")
    request = read(collection(feature([135.1, 35.1], station_code="A", streams=streams), event=event))
    assert (request.event.depth_km, request.event.mw) == (8, 6.5)
    assert request.stations[0].measurements == pytest.approx(
        {"pga": 0.2 * G, "sa0.3": 0.2 * G, "sa1.0": 0.05 * G}
    )


def test_an_empty_station_list_is_a_warning():
    request = case("empty-stationlist")
    assert not request.stations
    assert "station_list_empty" in codes(request)


def test_shakemap_ids_are_only_labels():
    request = case("one-earthquake-counted-twice", "in")
    assert (request.event.id, values(request, "pgv")) == ("xx0001", [20])
    assert "several_earthquakes" not in codes(request)
    assert "several_earthquakes" in codes(
        read(EVENT_XML, EVENT_XML.replace("q1", "q2").replace(":00Z", ":40Z"))
    )


def test_a_ring_that_is_not_closed():
    with pytest.raises(InputError, match="first and last vertices differ"):
        case("fault-ring-not-closed")


@pytest.mark.parametrize(
    "drawing",
    [
        collection(feature([[135, 35], [135.2, 35.1]], "LineString")),
        collection(feature([[[135, 35], [135.2, 35], [135.2, 35.1], [135, 35]]], "Polygon")),
        collection(feature([[[135, 35, 0], [135.2, 35, 0], [135.2, 35.1, 0], [135, 35, 0]]], "Polygon")),
        ">\n135 35\n135.2 35\n135.2 35.1\n",
    ],
)
def test_a_fault_with_no_depths_says_so(drawing):
    with pytest.raises(InputError, match="has no depths"):
        read_beside_event(drawing)


def rupture(kind, shape):
    origin = '<magnitude>7</magnitude><rake>90</rake><hypocenter lon="135.1" lat="34.95" depth="8"/>'
    return read(f"<nrml><{kind}Rupture>{origin}{shape}</{kind}Rupture></nrml>").event


def test_openquake_planes():
    (plane,) = case("openquake-rupture-xml", "in").event.fault
    assert plane.corners == ((134.9, 35, 0), (135.4, 35, 0), (135.4, 35, 15), (134.9, 35, 15))
    text = (CASES / "openquake-rupture-xml/in/rupture.xml").read_text()
    surface = text[text.index("<planarSurface") : text.index("</singlePlane")]
    event = rupture("multiPlanes", surface + surface.replace("134.9", "135.8"))
    assert (len(event.fault), event.mw, event.rake) == (2, 7, 90)


def test_an_openquake_simple_fault_dips_to_the_right_of_its_trace():
    shape = "<posList>135 35 135.3 35</posList><dip>45</dip>"
    shape += "<upperSeismoDepth>2</upperSeismoDepth><lowerSeismoDepth>12</lowerSeismoDepth>"
    (plane,) = rupture("simpleFault", f"<simpleFaultGeometry>{shape}</simpleFaultGeometry>").fault
    for lon, lat, depth in (plane.corners[0], plane.corners[3]):
        azimuth, _, metres = Geod(ellps="WGS84").inv(135, 35, lon, lat)
        assert (abs(azimuth), metres) == pytest.approx((180, depth * 1000))


def test_an_openquake_complex_fault_joins_unlike_edges():
    shape = "<faultTopEdge><posList>135 35 1 135.1 35 1 135.4 35 1</posList></faultTopEdge>"
    shape += "<faultBottomEdge><posList>135 34.9 15 135.4 34.9 19</posList></faultBottomEdge>"
    first, _ = rupture("complexFault", f"<complexFaultGeometry>{shape}</complexFaultGeometry>").fault
    assert first.corners[2] == pytest.approx((135.1, 34.9, 16))


@pytest.mark.parametrize("header", ["施設・場所名", "避難所名", "避難所名称"])
def test_shelters_keep_their_ids_and_names(header):
    text = Content(document("japanese-downloads/shelters.csv"), Reading()).text.replace(
        "施設・場所名", header
    )
    assets = read_assets(Content(Document("a.csv", text.encode("cp932")), Reading()), 10)
    assert (assets.ids[0], assets.names[0]) == ("E9999900001111", "架空小学校")


def test_a_zipped_census_table():
    archive = io.BytesIO(document("japanese-downloads/census.zip").content)
    with zipfile.ZipFile(archive, "a") as zipped:
        zipped.writestr("readme.txt", "Synthetic.")
    for census in (document("japanese-downloads/census.zip"), Document("a.zip", archive.getvalue())):
        (people,) = read_population(census, [])
        assert (people.count.sum(), people.lon[0]) == (100, pytest.approx(135.003125))


@pytest.mark.parametrize(
    "content",
    [
        document("japanese-downloads/sitelist.csv").content,
        b"TST001,ALPHA,ALPHA,35.1,135.1,12,20,KEN,KEN,35.097,135.103,K-NET02\n",
        b"K-NET,TST001,ALPHA,ALPHA,35.1,135.1,5,-,KEN,K-NET11A,\n",
    ],
)
def test_nied_lists_have_no_header(content):
    _, places = read_places(Content(Document("a.csv", content), Reading()))
    assert places[0] == {"id": "TST001", "name": "ALPHA", "lat": 35.1, "lon": 135.1}


def test_xls():
    assert fields(read_beside_event(document("stations.xls").content)) == [
        {"id": "101", "name": "架空", "lat": 35.5, "lon": 135.25, "intensity": 5.2}
    ]
    with pytest.raises(InputError, match="damaged"):
        read_beside_event(document("stations.xls").content[:700])


@pytest.mark.parametrize(
    "event",
    [
        {
            "緯度": "北緯37.5度",
            "経度": "東経137度15分",
            "深さ": "約10km",
            "規模": "Ｍ７．６",
            "発生時刻": "R6.1.1 16時",
        },
        {"lat": "37.5N", "lon": 137.25, "depth": "10 km", "mw": "Mw 7.6", "time": 2024010116},
        "発生日時,緯度,経度,深さ(km),M,最大震度\n2024/1/1 16:00,37.5,137.25,10,7.6,7\n",
        "date,time,lat,lon,depth,mag,magType\n2024-01-01,16:00,37.5,137.25,10km,7.6,mww\n",
    ],
)
def test_events_as_people_type_them(event):
    event = read(event).event
    assert (event.lat, event.lon, event.depth_km, event.mw) == (37.5, 137.25, 10, 7.6)
    assert event.time == parse_time("2024-01-01T16:00")


def test_a_typed_magnitude_keeps_its_scale():
    given = {"lat": 37.5, "lon": 137.2, "depth": "ごく浅い"}
    request = read(given | {"mag": "Mj7.6"})
    assert (request.event.mj, request.event.mw, request.event.depth_km) == (7.6, None, 0)
    assert "0 km" in said(request)
    with pytest.raises(InputError, match="give it as mj"):
        read(given | {"mw": "Mj7.6"})


def test_cored_rock():
    short, deep, covered = (
        assess(read_boring_xml(document(f"cored-rock-logs/logs/{name}.xml").content, name)).avs30
        for name in ("rock10", "rock30", "topsoil-rock30")
    )
    assert short == pytest.approx(deep)
    assert 0.95 * deep < covered < deep
    thick = Log("a", "a", 136, 36, strata=(Stratum(8, "砂"), Stratum(30, "花崗岩")))
    assert assess(thick).avs30 is None
