import io
import json
import shutil
import tarfile

import numpy as np
import pytest
from typer.testing import CliRunner

from synthetic_records import as_stream, knet_text, shaking, write_knet
from yuremap.cli import app
from yuremap.formats.files.document import Document
from yuremap.formats.request.assemble import read_request
from yuremap.formats.waveforms import seismic
from yuremap.model.errors import InputError
from yuremap.settings import load_settings

EVENT = {"event": {"lat": 36.0, "lon": 138.0, "depth_km": 10, "mw": 6.1}}


def read(*inputs, **options):
    return read_request(inputs, options, load_settings())


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def packed(files, mode):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=mode) as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


@pytest.fixture
def troubled(tmp_path):
    folder, gal = tmp_path / "records", shaking()
    spiked, dead = gal.copy(), gal * [[1], [0], [1]]
    spiked[0, 3000] = 900
    cases = {"GOOD": gal, "=CLIP": gal.clip(-50, 50), "SPIKE": spiked, "DEAD": dead, "NOUD": gal[:2]}
    cases |= {"ENDS": gal[:, :1000], "CUT": gal, "TAIL": gal, "JUNK": gal, "NOEW": gal[:1]}
    for number, (code, rows) in enumerate(cases.items()):
        write_knet(folder, rows, code, lat=36.125 + number / 8)
    for name, share in (("CUT.NS", 0.2), ("TAIL.NS", 0.9)):
        text = (folder / name).read_text()
        (folder / name).write_text(text[: int(len(text) * share)])
    (folder / "JUNK.EW").write_text((folder / "JUNK.EW").read_text() + "<html>\n")
    write_knet(folder, gal, "DEEP", "123")
    return folder


def test_each_fault_is_reported_by_station(troubled):
    request = read(troubled)
    stations = {station.id: station for station in request.stations}
    reasons = {"=CLIP": "clipped", "SPIKE": "spike", "DEAD": "EW is flat", "ENDS": "truncated"}
    reasons |= {"CUT": "NS is truncated", "JUNK": "JUNK.EW", "NOEW": "EW is missing", "DEEP": "borehole"}
    for code, reason in reasons.items():
        assert reason in stations[code].problems["station"].en
        assert not stations[code].measurements
    assert {key: why.en for key, why in stations["NOUD"].problems.items()} == {"intensity": "UD is missing"}
    assert stations["NOUD"].pgv == stations["GOOD"].pgv == pytest.approx(stations["TAIL"].pgv, rel=0.01)
    assert any(note.en.startswith("TAIL: NS is truncated") for note in request.notes)
    assert any("preliminary" in note.en for note in request.notes)
    assert (request.event.mj, request.event.time.isoformat()) == (6.5, "2030-01-01T12:00:00+09:00")


def test_the_table_reads_back_whole(troubled, tmp_path):
    run("measure", troubled, "-o", tmp_path / "stations.csv")
    direct, back = read(troubled), read(tmp_path / "stations.csv")
    assert (back.event, back.notes) == (direct.event, direct.notes)
    for first, second in zip(direct.stations, back.stations, strict=True):
        assert (second.id, second.lat, second.problems) == (first.id, first.lat, first.problems)
        assert second.measurements == pytest.approx(first.measurements, rel=1e-6)
    assert "\n'=CLIP," in (tmp_path / "stations.csv").read_text()


def test_the_surface_sensor_is_used_in_nested_archives():
    gal = shaking()
    rows = zip("123456", [*gal / 5, *gal], strict=True)
    inner = packed({f"SYN.{name}": knet_text(row, name).encode() for name, row in rows}, "w:gz")
    request = read(Document("all.tar.gz", packed({"event.kik.tar.gz": inner}, "w:gz")))
    assert [station.pga for station in request.stations] == pytest.approx([100], abs=0.01)


@pytest.mark.parametrize("through_table", [False, True])
def test_two_earthquakes_are_never_mixed(tmp_path, through_table):
    given = write_knet(tmp_path / "records", shaking())
    write_knet(given, shaking(peak=10), minute=1, mj=5.0)
    if through_table:
        run("measure", given, "-o", given := tmp_path / "stations.csv")
    assert [round(station.pga) for station in read(given).stations] == [100]
    assert [round(station.pga) for station in read(given, earthquake="20300101120100").stations] == [10]
    assert read(given, EVENT).event.mw == 6.1
    with pytest.raises(InputError, match="far in time or place"):
        read(given, {"event": EVENT["event"] | {"lat": 43.0}})


def test_rock_correction(tmp_path):
    run("measure", write_knet(tmp_path / "r", shaking()), "-o", tmp_path / "s.csv", "--from-vs", 800)
    (station,) = read(tmp_path / "s.csv").stations
    assert (station.pga, station.avs30) == pytest.approx((100 * 1.6**0.6, 500), rel=1e-4)


def test_jma_csv(tmp_path):
    header = (
        "SITE CODE= 0A1合成町,36.0,138.0,10,6.5,47484.5\n LAT.= 36.1\n LON.= 138.2\n SAMPLING RATE= 100Hz\n"
    )
    header += " UNIT  = gal(cm/s/s)\nINITIAL TIME = 2030 01 01 12 00 00\n NS,EW,UD\n"
    text = header + "".join("{:.3f},{:.3f},{:.3f}\n".format(*row) for row in shaking().T)
    request = read(Document("a.csv", text.replace("\n", "\r\n").encode("cp932")))
    (station,) = request.stations
    assert (station.id, station.name, station.lat, round(station.pga)) == ("0A1", "合成町", 36.1, 100)
    assert (request.event.lat, request.event.time.isoformat()) == (36.0, "2030-01-01T12:00:00+09:00")


def test_miniseed_needs_a_unit_or_station_xml(tmp_path):
    from obspy.core import inventory as inv

    as_stream(shaking() * 4000).write(tmp_path / "a.mseed")
    assert "unit is unknown" in read(tmp_path / "a.mseed", EVENT).stations[0].problems["station"].en
    response = inv.Response(instrument_sensitivity=inv.InstrumentSensitivity(4e5, 1, "M/S**2", "COUNTS"))
    channels = [inv.Channel(f"HN{axis}", "", 36.1, 138.1, 0, 0, response=response) for axis in "NEZ"]
    network = inv.Network("XX", [inv.Station("SYN", 36.1, 138.1, 0, channels)])
    inv.Inventory([network]).write(str(tmp_path / "a.xml"), "STATIONXML")
    (station,) = read(tmp_path / "a.mseed", tmp_path / "a.xml", EVENT).stations
    assert (station.pga, station.lat) == pytest.approx((100, 36.1))


def test_sac_gaps_and_velocity_sensors(tmp_path):
    (folder := tmp_path / "r").mkdir()
    for trace in as_stream(shaking() / 100, sac={"stla": 36.1, "stlo": 138.1}):
        trace.write(str(folder / trace.id), "SAC")
    as_stream(shaking(), "HH").write(folder / "velocity.mseed")
    broken = as_stream(shaking(), station="GAP")
    broken.cutout(broken[0].stats.starttime + 8, broken[0].stats.starttime + 9).write(folder / "gap.mseed")
    stations = {station.id: station for station in read(folder, EVENT, record_unit="m/s2").stations}
    assert (stations["XX.SYN"].pga, stations["XX.SYN"].lon) == pytest.approx((100, 138.1))
    assert "gaps" in stations["XX.GAP"].problems["station"].en


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    as_stream(shaking()).write(tmp_path / "a.mseed")
    monkeypatch.setattr(seismic, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"yuremap\[seismic\]"):
        read(tmp_path / "a.mseed", EVENT)


def test_a_file_cut_anywhere_costs_only_its_station(tmp_path):
    folder = write_knet(write_knet(tmp_path / "r", shaking(seconds=20)), shaking(seconds=20), "OTHER")
    text = (folder / "OTHER.NS").read_text()
    for length in np.arange(0, 700, 23):
        (folder / "OTHER.NS").write_text(text[:length])
        assert [station.id for station in read(folder).stations if station.measurements] == ["SYN001"]


def test_aomori_from_folder_and_zip(real_data, tmp_path, client):
    folder = real_data / "waveforms" / "knet_20180124_aomori"
    assert "9 used, 0 rejected" in run("map", folder, "-o", tmp_path / "map.tif", "--resolution", 1000).stdout
    shutil.make_archive(str(tmp_path / "aomori"), "zip", folder)
    files = {"stations": ("aomori.zip", (tmp_path / "aomori.zip").read_bytes())}
    response = client.post("/v1/maps", files=files, data={"options": json.dumps({"resolution_m": 1000})})
    assert response.content[:2] == b"II"
    assert [each["status"] for each in client.post("/v1/estimates", files=files).json()["stations"]] == [
        "used"
    ] * 9


def test_a_stored_event_never_loses_records_quietly(client):
    gal = zip(("N-S", "E-W", "U-D"), shaking(), strict=True)
    texts = {name: knet_text(row, name).encode() for name, row in gal}
    files = {"stations": ("records.tar", packed(texts, "w"))}
    options = {"options": json.dumps({"resolution_m": 1000})}
    assert client.put("/v1/events/synthetic", files=files, data=options).status_code == 202
    for response in (
        client.post("/v1/events/synthetic/observations", files=files),
        client.post("/v1/triggers", content=texts["N-S"]),
    ):
        assert response.is_client_error
        assert "waveform records" in response.text
