"""JMA's yearly intensity files. The lines here are synthetic."""

import json
import zipfile

import pytest
from typer.testing import CliRunner

from yuremap.cli import app
from yuremap.formats.agencies.jma_yearly import read_yearly_files
from yuremap.model.errors import InputError

STATIONS = "".join(f"900000{n}\t架空市{n}\t36{10 + 3 * n}\t13615\t199699999999\t\r\n" for n in range(8))


def hypocentre(day, depth=" 1050", magnitude="45"):
    return f"A200203{day:02}12003050 004 363000 016 1361500 018{depth}080{magnitude}V   5112  4145架空地方"


def record(station, label="2", value="19"):
    return f"900000{station} 011200420 {label} {value} ///// 00161"


def files(folder, *lines):
    (folder / "i2002.dat").write_bytes("\r\n".join(lines).encode("cp932"))
    (folder / "code_p.dat").write_bytes(STATIONS.encode("cp932"))
    return [folder / "i2002.dat", folder / "code_p.dat"]


def read(paths, excluded=()):
    notes = []
    return list(read_yearly_files(paths, excluded, 10**8, notes)), [note.code for note in notes]


def test_fields_whole_kilometres_and_bare_classes(tmp_path):
    lines = hypocentre(1), record(1), record(2, "B", "//"), hypocentre(2, depth=" 87  "), record(1)
    (first, second), notes = read(files(tmp_path, *lines))
    event = first.event
    assert (event.lat, event.lon, event.depth_km, event.mj) == (36.5, 136.25, 10.5, 4.5)
    assert event.time.isoformat() == "2002-03-01T12:00:30.500000+09:00"
    assert first.stations[0].measurements == {"intensity": 1.9}
    assert first.stations[1].intensity_class == "5+"
    assert (second.event.depth_km, notes) == (87, [])


def test_whatever_is_left_out_is_said(tmp_path):
    shared, unsized = (hypocentre(1), hypocentre(2), record(1)), (hypocentre(3, magnitude="  "), record(1))
    (only,), notes = read(
        files(tmp_path, *shared, *unsized, hypocentre(4), record(1), record(9), record(2, "9", "//"))
    )
    assert [station.id for station in only.stations] == ["9000001"]
    assert notes == [
        "yearly_events_share_records",
        "yearly_events_incomplete",
        "yearly_stations_unplaced",
        "yearly_records_without_value",
    ]


def test_refusals_name_their_cause(tmp_path):
    paths = files(tmp_path, hypocentre(1), record(1))
    assert len(read([*paths, tmp_path])[0]) == 1
    assert read(paths, ["2002"])[0] == []
    with pytest.raises(InputError, match="--exclude"):
        read(paths, ["1999"])
    with pytest.raises(InputError, match=r"code_p\.dat"):
        read(paths[:1])
    with pytest.raises(InputError, match="row 2"):
        read(files(tmp_path, hypocentre(1), "90000"))


def test_the_command_learns_from_them_zipped(tmp_path, monkeypatch):
    monkeypatch.setenv("YUREMAP_DATA_DIR", str(tmp_path / "data"))
    days = (
        [hypocentre(day), *(record(n, value="30" if n == 3 else "20") for n in range(8))] for day in (1, 2, 3)
    )
    yearly, stations = files(tmp_path, *(line for day in days for line in day))
    with zipfile.ZipFile(tmp_path / "i2002.zip", "w") as archive:
        archive.write(yearly, yearly.name)
    result = CliRunner().invoke(app, ["learn", str(stations), str(tmp_path / "i2002.zip"), "--name", "jma"])
    assert result.exit_code == 0, result.output
    learned = json.loads((tmp_path / "data" / "terms" / "jma" / "1.json").read_text())
    terms = learned["measures"]["intensity"]["terms"]
    assert (learned["trend"], terms.index(max(terms))) == ("si_midorikawa_1999", 3)


def test_the_published_file_of_2002(real_data):
    requests, _ = read([real_data / "formats" / "i2002.dat.gz", real_data / "places" / "code_p.dat"])
    assert len(requests) > 1150
    assert next(each.event.depth_km for each in requests if each.event.id.startswith("200202020655")) == 407
