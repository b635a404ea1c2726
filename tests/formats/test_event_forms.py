import gzip
import io
import tarfile
import zipfile

import pytest

from samples import (
    EVENT_XML,
    FAULT_TEXT,
    QUAKEML,
    REGISTER,
    STATION_XML,
    as_bytes,
    collection,
    feature,
    fields,
    p2pquake,
    read,
    read_beside_event,
    said,
    stationlist,
    telegram,
    usgs,
)
from synthetic import EVENT
from yuremap.formats.files.document import Document
from yuremap.formats.files.reading import Reading
from yuremap.formats.reports.grouping import by_earthquake
from yuremap.formats.request.assemble import read_request
from yuremap.formats.request.bulletins import read_bulletins
from yuremap.formats.stations.register import load_register, register_path, register_stamp
from yuremap.formats.stations.register_import import import_lists
from yuremap.model.errors import InputError, LimitError
from yuremap.settings import Settings, load_settings

STATIONS = [("架空市本町＊", "0100001", "5+")]


@pytest.fixture
def register(tmp_path):
    def add(text, **how):
        (tmp_path / "list.csv").write_text(text, encoding="utf-8")
        return import_lists([tmp_path / "list.csv"], Reading(), load_settings(), [], **how)

    add(REGISTER)
    return add


def zipped(**members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return saved.getvalue()


def test_station_xml_gives_the_larger_horizontal_in_gal_and_no_mmi():
    request = read(EVENT_XML, STATION_XML)
    first, second = fields(request)
    assert (first["pga"], first["pgv"], first["sa0.3"], "intensity" in first) == (196.133, 12, 196.133, False)
    reasons = {name: why["en"] for name, why in second["problems"].items()}
    assert (second["pga"], reasons) == (98.0665, {"pgv": "pgv of channel HN1 is flagged G"})
    assert [each.measurements for each in request.felt_stations] == [{}]


def test_stationlist_flags_reject_only_faults():
    request = read_beside_event(stationlist("0", "UnknownOrientation,0", "Outlier,0", "Glitch,0,Outlier"))
    assert [station.get("pga") for station in fields(request)] == [98.0665] * 3 + [None]
    assert "Outlier flag was disregarded at 1 station" in said(request)


def test_an_old_event_xml_has_its_time_in_pieces():
    pieces = 'year="1999" month="1" day="2" hour="3" minute="4" second="5.5" timezone="GMT"'
    event = read(
        f'<shakemap-data><earthquake lat="35" lon="135" depth="9" mag="6" {pieces}/></shakemap-data>'
    ).event
    assert event.time.isoformat() == "1999-01-02T03:04:05.500000+00:00"


@pytest.mark.parametrize("start", range(6))
@pytest.mark.parametrize("step", [1, -1])
def test_a_fault_ring_starts_anywhere_with_either_coordinate_first(start, step):
    top = [(134.9, 35.0, 1.0), (135.0, 35.02, 2.0), (135.1, 35.0, 1.0)]
    bottom = [(lon, 35.1, 15.0) for lon, _, _ in top]
    ring = (top + bottom[::-1])[::step]
    lines = [f"{' '.join(map(str, point[:2][::step]))} {point[2]}" for point in (ring * 2)[start : start + 7]]
    planes = {frozenset(segment.corners) for segment in read(EVENT_XML, "\n".join(lines)).event.fault}
    assert planes == {frozenset(top[i : i + 2] + bottom[i : i + 2]) for i in (0, 1)}


def test_a_fault_that_fits_in_both_orders_must_say_which():
    event, text = EVENT | {"lon": 35.0}, FAULT_TEXT.replace("134.", "34.").replace("135.", "35.")
    with pytest.raises(InputError, match="# lon lat depth"):
        read(event, text)
    assert read(event, "# lat lon depth\n" + text).event.fault[0].corners[0] == (35, 34.9, 1)


def test_every_ring_of_a_rupture_is_a_segment_and_event_xml_outranks_its_origin():
    rings = [
        [[x, 35, 1], [x + 0.1, 35, 1], [x + 0.1, 35.1, 9], [x, 35.1, 9], [x, 35, 1]] for x in (134.9, 135)
    ]
    origin = {"id": "q1", "lat": 35, "lon": 135, "depth": 8, "mag": 6.2}
    rupture = collection(feature([rings], "MultiPolygon"), metadata=origin)
    assert (len(read(rupture).event.fault), read(rupture).event.mw) == (2, 6.2)
    assert read(EVENT_XML, rupture).event.mw == 6.8


def test_quakeml_gives_the_preferred_origin_in_km_and_the_moment_magnitude():
    event = read(QUAKEML).event
    assert (event.id, event.lat, event.depth_km, event.mw) == ("q1", 35, 12, 6.6)


def test_a_feed_maps_the_strongest_and_lets_the_user_choose():
    feed = collection(usgs("a", 5, 140), usgs("b", 6.4), usgs("c", 7, 120, type="explosion"))
    assert read(feed).event.id == "b"
    assert "a (M 5)" in said(read(feed))
    assert read(feed, earthquake="yya").event.lon == 140
    for wanted, message in (("c", "explosion"), ("d", r"holds b \(M 6.4\), a")):
        with pytest.raises(InputError, match=message):
            read(feed, earthquake=wanted)


def test_the_newest_report_of_the_strongest_earthquake_is_mapped(register):
    reports = [p2pquake(issued="09:09", magnitude=6.7), p2pquake(), p2pquake("09:20", "09:25", 6.9, scale=30)]
    request = read(reports)
    assert (request.event.mj, request.event.time.isoformat()) == (6.7, "2030-01-01T09:00:00+09:00")
    assert [(s.intensity_class, s.lat, s.avs30) for s in request.stations] == [
        ("5+", 35.01, 250),
        (None, 35.02, None),
    ]
    assert "nothing was received" in request.stations[1].problems["station"].en
    assert "2 earthquakes" in said(read([p2pquake(), p2pquake(lat=40)]))


def test_a_withdrawal_cancels_only_its_own_kind(register):
    first, revised = telegram(stations=STATIONS), telegram("VXSE61", 30, "6.9", at="+3503.0+13506.0-8000/")
    request = read(revised, first)
    assert (request.event.lat, request.event.lon, request.event.mj, len(request.stations)) == (
        35.05,
        135.1,
        6.9,
        1,
    )
    assert read(revised, telegram("VXSE61", 40, type="取消"), first).event.mj == 6.5
    with pytest.raises(InputError, match="withdrawal"):
        read(first, telegram(minute=6, type="取消"))


def test_above_magnitude_8_is_a_stated_assumption():
    request = read(telegram("VXSE52", magnitude="NaN", said="Ｍ８を超える巨大地震"))
    assert (request.event.mw, "Mw 8.5 was assumed" in said(request)) == (8.5, True)
    with pytest.raises(InputError, match="unknown magnitude"):
        read(telegram("VXSE52", magnitude="NaN", said="Ｍ不明"))


def test_a_drill_is_marked_and_yields_to_a_real_earthquake():
    drill = telegram(magnitude="7.9", status="訓練")
    assert (read(drill).event.drill, read(drill, telegram()).event.mj) == (True, 6.5)


def test_stations_join_an_event_from_elsewhere_only_if_it_is_the_same_earthquake(register):
    # An event of one's own replaces JMA's. Another agency only lends its moment magnitude.
    for event, mj, mw in ((EVENT, None, 6.8), (EVENT_XML, 6.5, 6.8), (usgs(), 6.5, 6.4)):
        request = read(event, telegram(stations=STATIONS))
        assert (request.event.mj, request.event.mw, len(request.stations)) == (mj, mw, 1)
    with pytest.raises(InputError, match="far in time or place"):
        read(EVENT | {"lat": 40}, telegram(stations=STATIONS))


def test_the_register_matches_by_name_then_by_unique_code(register):
    given = [
        ("仮想町山手", "0100001"),
        ("改名前", "0100003"),
        ("不明", "0100002"),
        ("架空市港（旧）＊", "9"),
        ("無", "8"),
    ]
    request = read(telegram(stations=[(*station, "4") for station in given]))
    assert [station.lat for station in request.stations] == [35.3, 35.04, None, 35.02, None]
    assert "2 of 5 stations" in said(request)
    assert [s.lat for s in read_beside_event("id,震度\n100001,5弱\n仮想町役場,4\n").stations] == [
        35.01,
        35.04,
    ]


def test_a_table_and_a_telegram_merge_through_the_register(register):
    request = read(telegram(stations=STATIONS), "code,pgv\n0100001,30\n")
    assert [(s.intensity_class, s.pgv) for s in request.stations] == [("5+", 30)]


def test_without_a_register_the_warning_names_the_command():
    assert not register_stamp(load_settings())
    assert "yuremap register import" in said(read(telegram(stations=STATIONS)))


def test_an_import_updates_adds_or_replaces_and_a_failed_one_loses_nothing(register):
    assert register(REGISTER) == (4, 4)
    assert register("name,avs30\n架空市港,180\n") == (1, 4)
    assert register("id,lat,lon\nK1,35.5,135.5\nK2,135,35\n") == (1, 5)
    with pytest.raises(InputError, match="holds no station"):
        register("id,lat,lon\n", replace=True)
    assert load_register(load_settings()).find("架空市港", None)[0].avs30 == 180
    assert register("id,lat,lon\nK1,35.5,135.5\n", replace=True) == (1, 1)


def test_a_register_of_version_1_opens_and_a_later_one_is_refused(register):
    stored = '{"version": 1, "stations": [{"id": "A", "name": "a", "lat": 35, "lon": 135, "avs30": 200}]}'
    register_path(load_settings()).write_text(stored)
    assert read_beside_event("id,pgv\nA,3").stations[0].avs30 == 200
    register_path(load_settings()).write_text(stored.replace('": 1,', '": 99,'))
    with pytest.raises(InputError, match="later release"):
        read_beside_event("id,pgv\nA,3")


def test_every_form_of_event_is_a_bulletin(register):
    def first(content):
        return read_bulletins(Document("a", as_bytes(content)), load_settings())[0]

    forms = [telegram(stations=STATIONS), p2pquake(), usgs(), QUAKEML, EVENT_XML, {"event": EVENT}]
    bulletins = [first(form) for form in forms]
    assert [each.agency for each in bulletins] == [
        "jma",
        "p2pquake",
        "usgs",
        "quakeml",
        "shakemap",
        "yuremap",
    ]
    assert len(by_earthquake(bulletins)) == 1
    assert (bulletins[0].kind, bulletins[0].max_class, bulletins[0].stations[0]["lat"]) == (
        "VXSE53",
        "5+",
        35.01,
    )
    assert (first(telegram("VXSE51")).event, "areas" in first(telegram("VXSE51")).about.en) == (None, True)
    assert first(usgs(status="deleted")).withdrawal


@pytest.mark.parametrize(
    "time",
    [
        "2030-01-13T16:10:00+09:00",
        "2030-01-13 07:10Z",
        "2030/1/13 16:10:00 JST",
        "２０３０年１月１３日（日）１６時１０分頃（日本時間）",
        "令和12年1月13日 午後4時10分 JST",
        "Sun, 13 Jan 2030 07:10:00 GMT",
        "January 13, 2030 4:10 PM +0900",
        "13.01.2030 07:10:00.000 UTC",
        "20300113T161000+09",
        1894518600,
        1894518600000,
    ],
)
def test_times_in_the_usual_spellings(time):
    assert read(EVENT | {"time": time}).event.time.timestamp() == 1894518600


@pytest.mark.parametrize("time", ["2030-01-13 16:10", "20300113161000", 203001131610])
def test_a_time_gets_a_zone_only_from_the_user(time):
    event = EVENT | {"time": time}
    assert read(event).event.time.isoformat() == "2030-01-13T16:10:00"
    assert read({"event": event, "options": {"timezone": "Asia/Tokyo"}}).event.time.timestamp() == 1894518600


@pytest.mark.parametrize("time", ["01/02/2030 10:00", 47496.5, "2030-01-13 16:10 CST", "2030-13-45"])
def test_an_ambiguous_time_is_refused_with_an_example(time):
    with pytest.raises(InputError, match=r"event\.time.*write it like"):
        read(EVENT | {"time": time})


def test_archives_and_folders_read_like_their_files(tmp_path):
    files = {
        "event.xml": EVENT_XML,
        "a_dat.xml": STATION_XML,
        "a_fault.txt": FAULT_TEXT,
        "notes.txt": "hello",
    }
    (tmp_path / "q1" / "current").mkdir(parents=True)
    for name, text in files.items():
        (tmp_path / "q1" / "current" / name).write_text(text)
    with tarfile.open(tmp_path / "q1.tgz", "w:gz") as archive:
        archive.add(tmp_path / "q1", "q1")
    plain = read(EVENT_XML, STATION_XML, FAULT_TEXT)
    for given in (tmp_path / "q1", tmp_path / "q1.tgz", Document("q1.zip", zipped(**files))):
        request = read_request([given], {}, load_settings())
        assert (request.event, request.stations) == (plain.event, plain.stations)
        assert "notes.txt" in said(request)


def test_a_folder_whose_only_table_is_unreadable_is_no_scenario():
    with pytest.raises(InputError, match=r"stations\.csv"):
        read(zipped(**{"event.xml": EVENT_XML, "stations.csv": "a,b,c\n1,2,3\n"}))


def test_archives_have_limits():
    with pytest.raises(LimitError, match="40,000 bytes"):
        read_request([Document("a.gz", gzip.compress(b" " * 50_000))], {}, Settings(max_bytes=10_000))
    with pytest.raises(LimitError, match="3 archives"):
        read(zipped(a=zipped(b=zipped(c=zipped(d=EVENT_XML)))))
