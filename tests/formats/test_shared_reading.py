"""Every kind of table takes the same spellings and containers. All the data here is synthetic."""

import gzip
import io
import tarfile
import zipfile
from pathlib import Path

import pytest

from samples import read_beside_event, workbook
from yuremap.formats.exposure.assets import read_assets
from yuremap.formats.exposure.population import read_population
from yuremap.formats.files.document import Content, Document
from yuremap.formats.files.reading import Reading
from yuremap.formats.ground.coefficients import read_coefficients
from yuremap.formats.ground.log_table import read_log_table
from yuremap.formats.ground.logs import read_logs
from yuremap.formats.ground.mesh_csv import read_mesh_table
from yuremap.ground.profile import assess

CASES = Path(__file__).parent / "borehole_tables"
PLAIN = (CASES / "title.csv").read_text(encoding="utf-8").partition("\n")[2]
# 36.06 N, 136.22 E on the Tokyo datum, by the well-known linear formula.
MOVED = (
    136.22 - 0.000046038 * 36.06 - 0.000083043 * 136.22 + 0.010040,
    36.06 - 0.00010695 * 36.06 + 0.000017464 * 136.22 + 0.0046017,
)


def log_of(content):
    (log,) = read_log_table(content if isinstance(content, bytes) else content.encode(), "a")
    return log


def case(name):
    (log,) = read_logs([CASES / f"{name}.csv"])
    assert assess(log).avs30
    return log


@pytest.mark.parametrize("name", ["title", "mixed-width", "range"])
def test_a_spelling_does_not_change_a_hole(name):
    log = case(name)
    assert (log.id, log.lon, log.lat) == ("B-1", 136.22, 36.06)
    assert [test.n for test in log.tests] == list(range(1, len(PLAIN.splitlines())))
    assert [test.depth_m for test in log.tests] == pytest.approx([test.n + 0.15 for test in log.tests])


def test_a_dash_is_no_test_and_sinking_is_no_blows():
    assert [test.n for test in case("dash").tests[:4]] == [1, 2, 4, 5]
    assert case("dash").notes == ("row 4 has no value",)
    assert [test.n for test in case("jichin").tests[:4]] == [1, 2, 0, 4]


def test_a_holes_position_in_seconds_or_on_the_tokyo_datum():
    assert (case("dms").lon, case("dms").lat) == pytest.approx((136 + 796 / 3600, 36 + 220 / 3600))
    assert (case("tokyo").lon, case("tokyo").lat) == pytest.approx(MOVED, abs=1e-4)
    assert "Tokyo datum" in assess(case("tokyo")).reason


def test_penetration_scales_the_blows_in_its_own_unit():
    assert assess(case("penetration")).avs30 == pytest.approx(116, abs=0.5)
    in_mm = (CASES / "penetration.csv").read_text(encoding="utf-8").replace(",60,", ",600,")
    assert log_of(in_mm.replace("貫入量", "貫入量(mm)")).tests[0].n == pytest.approx(1)
    with pytest.raises(ValueError, match="too long for cm"):
        log_of(in_mm)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode("euc_jp"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace("土質\n", "土質\n,,,m,回,\n"),
        workbook(data=[["題"], *(line.split(",") for line in PLAIN.splitlines())]),
    ],
    ids=["euc", "tabs", "decimal commas", "units row", "xlsx"],
)
def test_boreholes_take_what_station_tables_take(content):
    assert log_of(content) == case("title")


def test_a_spoiled_position_costs_its_whole_hole():
    assert "row 4: 緯度 'x'" in log_of(PLAIN.replace("36.06,136.22,3.15", "x,136.22,3.15")).reason


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id,緯度(日本測地系),経度(日本測地系),pgv\nA,36.06,136.22,3", MOVED),
        ("id,lat (Tokyo datum),lon (Tokyo datum),pgv\nA,36.06,136.22,3", MOVED),
        ("id,緯度(日本測地系2011),経度(日本測地系2011),pgv\nA,36.06,136.22,3", (136.22, 36.06)),
        ("Tokyo\nid,lat,lon,pgv\nA,36.06,136.22,3", (136.22, 36.06)),
        ("id,緯度(旧測地系),経度(旧測地系),lat,lon,pgv\nA,36.057,136.223,36.06,136.22,3", (136.22, 36.06)),
    ],
)
def test_stations_and_places_are_moved_only_from_the_tokyo_datum(text, expected):
    (station,) = read_beside_event(text).stations
    places = read_assets(Content(Document("a", text.encode()), Reading()), 9)
    assert (station.lon, station.lat) == pytest.approx(expected, abs=1e-4)
    assert (places.lon[0], places.lat[0]) == pytest.approx(expected, abs=1e-4)


def test_logs_are_found_in_any_archive(tmp_path):
    inner = io.BytesIO()
    with zipfile.ZipFile(inner, "w") as archive:
        archive.writestr("a.csv", PLAIN)
        archive.writestr("__MACOSX/a.csv", "")
    with zipfile.ZipFile(tmp_path / "outer.zip", "w") as archive:
        archive.writestr("inner.zip", inner.getvalue())
    with tarfile.open(tmp_path / "b.tgz", "w:gz") as archive:
        archive.add(CASES / "title.csv", "b.csv")
    (tmp_path / "c.csv.gz").write_bytes(gzip.compress(PLAIN.encode()))
    assert list(read_logs([tmp_path])) == [case("title")] * 3


def test_tables_by_mesh_take_titles_and_handwritten_numbers(tmp_path):
    text = "題\n\nメッシュ;標高(m);人口\n53394611;１２;1,600\n53394612;欠測;*\n53394613;2,5;7\n"
    (tmp_path / "a.csv").write_bytes(text.encode("euc_jp"))
    (tmp_path / "b.csv").write_text("mesh,elevation\n53394611,12\n53394612,\n53394613,2.5\n")
    (people,) = read_population(Document("a", text.encode()), [])
    assert people.count.tolist() == [1600, 0, 7]
    for name in ("a.csv", "b.csv"):
        heights = read_mesh_table(tmp_path / name, "elevation").table.block(people.lon, people.lat[:1])
        assert heights[0].tolist() == pytest.approx([12, float("nan"), 2.5], nan_ok=True)


def test_coefficients_take_a_title_and_decimal_commas(tmp_path):
    (tmp_path / "a.csv").write_text("Our fit\njcode;a;b;c;d\n8;2,206;0,093;0,065;0\n")
    assert read_coefficients(tmp_path / "a.csv") == {8: (2.206, 0.093, 0.065, 0)}


def test_rows_above_a_mesh_tables_header_are_not_lost_in_silence():
    with pytest.raises(ValueError, match=r"row 1.*above the header"):
        list(read_population(Document("a", b"53394611,5\nmesh,population\n53394612,7\n"), []))
