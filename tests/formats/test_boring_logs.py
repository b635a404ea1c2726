import zipfile
from collections import Counter

import numpy as np
import pytest

from synthetic_ground import boring_xml, written
from yuremap.formats.ground.boring_xml import read_boring_xml
from yuremap.formats.ground.logs import read_logs
from yuremap.grids.log_selection import LogSelection
from yuremap.ground.profile import assess
from yuremap.ground.soil_names import soil_kind
from yuremap.model.borehole import Log, Penetration, Stratum


def from_xml(encoding="cp932", **fields):
    return assess(read_boring_xml(boring_xml(**fields).encode(encoding), "a.xml"))


def outcomes(*paths):
    return LogSelection(read_logs(paths)).outcomes


@pytest.mark.parametrize("encoding", ["cp932", "utf-8"])
@pytest.mark.parametrize(
    ("version", "length"), [("2.10", 30), ("3.00", 30), ("4.00", 300), ("4.00", 30), ("3.00", 300)]
)
def test_each_version_encoding_and_unit_gives_the_same_log(version, length, encoding):
    log = from_xml(encoding, version=version, length=length, soil="砂質シルト")
    assert (log.id, log.lon, log.lat, log.avs30) == pytest.approx(("SYNTHETIC①", 135.01, 35.01, 200))


@pytest.mark.parametrize(
    ("fields", "avs30"),
    [
        ({"blows": 0, "length": 45}, 50),
        ({"blows": 2, "length": 60}, 80),
        ({"blows": 50, "length": 0}, 80 * 50 ** (1 / 3)),
        ({"blows": 50, "length": 5, "soil": "粘土"}, 100 * 25 ** (1 / 3)),
        ({"blows": 50, "length": 5, "soil": "安山岩", "depth": 30}, 500),
        ({"blows": 50, "length": 5, "soil": "安山岩", "depth": 12}, 500),
        ({"depth": 20}, 10 ** (0.025439 + 1.0095 * np.log10(160))),
        ({"depth": 10}, 10 ** (0.042062 + 1.0292 * np.log10(160))),
    ],
)
def test_the_published_formulas_and_their_limits(fields, avs30):
    assert from_xml(**fields).avs30 == pytest.approx(avs30)


def test_measured_velocities_outrank_n_values():
    layer = "<S波試験><S波試験_上端深度>0</S波試験_上端深度><S波試験_下端深度>15</S波試験_下端深度>"
    log = from_xml(extra=layer + "<S波試験_速度>320</S波試験_速度></S波試験>")
    assert log.avs30 == pytest.approx(30 / (15 / 320 + 15 / 160))


def test_cored_rock_under_tested_soil_counts():
    tests = tuple(Penetration(z + 0.15, 8) for z in range(1, 6))
    log = Log("", "", 135, 35, tests, (Stratum(6, "sand"), Stratum(14, "granite")))
    # The last test speaks for the first 0.15 m of the rock.
    assert assess(log).avs30 == pytest.approx(30 / (6.15 / 160 + 23.85 / 500))


def test_the_tokyo_datum_is_moved_as_the_well_known_linear_formula_moves_it():
    log, lon, lat = from_xml(datum="0"), 135.01, 35.01
    assert log.lat == pytest.approx(lat - 0.00010695 * lat + 0.000017464 * lon + 0.0046017, abs=1e-4)
    assert log.lon == pytest.approx(lon - 0.000046038 * lat - 0.000083043 * lon + 0.010040, abs=1e-4)


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        (
            "sand",
            "シルト質砂|粘土混り礫質土|埋土(泥岩)|砂質土(ＳＦ)|clayey gravel|SM|sand, trace clay|sandy soil",
        ),
        (
            "clay",
            "盛土（砂質シルト）|ロ−ム|高有機質土(腐植土)|砂利・礫混り粘性土|Sandy Clay|CH|火山灰質粘性土",
        ),
        ("rock", "砂質泥岩|軟岩・風化岩|火山礫凝灰岩|シルト岩|weathered sandstone|Bedrock"),
        (None, "盛土|アスファルト|fill|"),
    ],
)
def test_soil_names(kind, names):
    assert {name: soil_kind(name) for name in names.split("|")} == dict.fromkeys(names.split("|"), kind)


def test_the_three_kinds_of_table(tmp_path):
    rows = [f"孔1,35,135,{depth},{'4/15' if depth % 2 else 8},粘土" for depth in range(1, 31)]
    written(tmp_path / "a.csv", "孔番,緯度,経度,深度(m),N値,土質", *rows, encoding="cp932")
    written(tmp_path / "b.csv", "id,lat,lon,top,bottom,vs", "B,35,135,0,10,100", ",,,10,40,400")
    written(tmp_path / "c.csv", "lat,lon,Vs30", "35,135,321", "35,135,123")
    written(tmp_path / "d.csv", "id,lat,lon,top,bottom,n,soil", "D,35,135,0,30,>50,gravel")
    expected = [200, 200, 321, 123, 80 * 50 ** (1 / 3)]
    assert [log.avs30 for log in outcomes(tmp_path)] == pytest.approx(expected)


def test_each_bad_log_is_skipped_for_its_own_reason_and_stops_nothing(tmp_path):
    files = {
        "a.xml": (boring_xml(), "N values to 30 m"),
        "b.xml": (boring_xml(), "repeats logs.zip/a.xml"),
        "c.xml": (boring_xml(depth=8), "end at 8 m"),
        "d.xml": (boring_xml(depth=1), "no N values"),
        "e.xml": (boring_xml(lat=3), "not in Japan"),
        "f.xml": (boring_xml(datum=""), "datum"),
        "g.xml": (boring_xml(blows="many"), "not a number: 'many'"),
        "h.xml": (boring_xml()[:-9], "not valid XML"),
        "i.xml": ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
        "j.xml": ("<index/>", "not a boring log"),
        "k.xml": (boring_xml(extra="<掘進角度>45</掘進角度>"), "45 degrees"),
        "l.pdf": ("", "not an XML or CSV"),
        "m.csv": ("x,y\n1,2", "needs the columns"),
        "n.csv": ("lat,lon,avs30\n135,35,200", "swapped"),
        "o.csv": ("lat,lon,avs30\n35,135,0.2", "not between 30 and 4000"),
        "p.csv": ("lat,lon,depth,n\n35,135,12,5\n35,135,13,5", "start at 12 m"),
        "q.csv": ("lat,lon,depth,n\n35,135,1,5\n35,135,430,5", "gap at 6 m"),
        "r.csv": ("lat,lon,top,bottom,vs\n35,135,0,20,100\n35,135,10,30,200", "overlap"),
    }
    with zipfile.ZipFile(tmp_path / "logs.zip", "w") as archive:
        for name, (text, _) in files.items():
            archive.writestr(name, text)
    (tmp_path / "torn.zip").write_bytes(b"PK")
    *logs, torn = outcomes(tmp_path / "logs.zip", tmp_path / "torn.zip")
    for log, (name, (_, reason)) in zip(logs, files.items(), strict=True):
        assert reason in log.reason, name
        assert (log.avs30 is not None) == (name == "a.xml")
    assert "not a whole zip" in torn.reason


def test_every_real_log_is_read(real_data):
    logs = outcomes(*(real_data / "ground").glob("boreholes-*"))
    kinds = Counter("used" if log.avs30 else " ".join(log.reason.split()[:3]) for log in logs)
    assert kinds == {
        "used": 462,
        "its data end": 78,
        "its data start": 21,
        "it has no": 24,
    }
