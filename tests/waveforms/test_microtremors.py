import json
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

from synthetic_records import RATE, as_stream, microtremors, shaking, write_knet
from yuremap.cli import app
from yuremap.formats.request.assemble import read_request
from yuremap.model.errors import InputError
from yuremap.model.event import Event
from yuremap.model.record import DIRECTIONS, Measured, Record, Sensor
from yuremap.model.source import resolve_source
from yuremap.settings import load_settings
from yuremap.waveforms.hv import HvSettings, hv_curve
from yuremap.waveforms.response import spectral_acceleration
from yuremap.waveforms.transfer import (
    Reference,
    amplitude_correction,
    distance_correction,
    period_correction,
    transfer,
)


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def curve_of(rows):
    return hv_curve(Record(Sensor("synthetic"), RATE, dict(zip(DIRECTIONS, rows, strict=True))), HvSettings())


@pytest.fixture(scope="module")
def reference():
    return Reference(Measured({}), shaking(), RATE, curve_of(microtremors(1)))


@pytest.mark.parametrize(("station", "hertz"), [("STN11", 0.708), ("STN12", 0.716)])
def test_wellington_agrees_with_geopsy(real_data, tmp_path, station, hertz):
    folder = real_data / "waveforms" / "microtremor_wellington"
    settings = ["--window", 60, "--smoothing", "konno-ohmachi", "--horizontal", "quadratic"]
    result = run("hv", folder / f"UT.{station}.A2_C50.miniseed", *settings, "-o", tmp_path / "hv.csv")
    assert json.loads(result.stdout)["peak_hz"] == pytest.approx(hertz, rel=0.05)
    ours = np.loadtxt(tmp_path / "hv.csv", delimiter=",", skiprows=1)
    theirs = np.loadtxt(folder / f"UT_{station}_c050.hv")
    theirs = theirs[theirs[:, 0] < 20]
    assert np.interp(theirs[:, 0], ours[:, 0], ours[:, 1]) == pytest.approx(theirs[:, 1], rel=0.05)


def test_hv_command_finds_the_layer_and_draws_it(tmp_path):
    as_stream(microtremors(2, soil=True)).write(tmp_path / "a.mseed")
    result = run("hv", tmp_path / "a.mseed", "--png", tmp_path / "hv.png")
    assert json.loads(result.stdout)["peak_period_s"] == pytest.approx(0.5, rel=0.05)
    assert (tmp_path / "hv.png").read_bytes().startswith(b"\x89PNG")


def test_bursts_and_gaps_are_left_out():
    rows = microtremors(2, soil=True)
    rows[:, 5000:5500] *= 50
    rows[2, 20000] = np.nan
    assert curve_of(rows).windows == 6
    with pytest.raises(InputError, match="every window"):
        curve_of(rows * [[1], [1], [0]])


def test_identical_sites_return_the_record(reference):
    assert transfer(reference, reference.curve) == pytest.approx(reference.gal, abs=1e-9)


def test_a_layer_is_recovered_in_its_peak_period(reference):
    gal = transfer(reference, curve_of(microtremors(2, soil=True)))
    periods = np.geomspace(0.1, 2, 150)
    gains = [
        spectral_acceleration(gal[:2], RATE, t) / spectral_acceleration(reference.gal[:2], RATE, t)
        for t in periods
    ]
    assert periods[np.argmax(gains)] == pytest.approx(0.5, rel=0.1)
    spectral = np.abs(np.fft.rfft(gal[0]) / np.fft.rfft(reference.gal[0]))[20:400]
    assert np.fft.rfftfreq(4000, 1 / RATE)[20:400][spectral.argmax()] == pytest.approx(2, rel=0.05)


def test_corrections_by_hand(reference):
    curve = reference.curve
    gamma = period_correction(curve, curve, curve.peak_hz * np.array([1e6, 1, 1e-6]))
    assert gamma == pytest.approx([2.585, 1.9, 1], abs=0.001)
    harder = replace(curve, peak_hz=2 * curve.peak_hz, peak_ratio=curve.peak_ratio / 2)
    assert period_correction(curve, harder, np.array([curve.peak_hz])) == pytest.approx([1 / 2.5])
    assert amplitude_correction(reference, harder) == pytest.approx(0.5)
    source = resolve_source(Event(lat=0, lon=138, depth_km=10, mj=7), [])
    # 0.2 degrees is 22.26 km here, and Kamiyama's near-field term is 34.67 km.
    alpha = distance_correction(source, {"lat": 0, "lon": 138}, {"lat": 0, "lon": 138.2})
    assert alpha == pytest.approx(((np.hypot(22.26, 10) + 34.67) / 44.67) ** -1.64, rel=1e-3)


def test_a_survey_reaches_a_50_m_map(tmp_path):
    record = write_knet(tmp_path / "record", shaking())
    as_stream(microtremors(1)).write(tmp_path / "rock.mseed")
    as_stream(microtremors(2, soil=True)).write(tmp_path / "soil.mseed")
    points = ["id,lat,lon,file", "same,36.1,138.125,rock.mseed", "soil,36.104,138.125,soil.*"]
    (tmp_path / "survey.csv").write_text(
        "\n".join([*points, "lost,36.102,138.12,none.mseed", "bad,x,138.1,"])
    )
    table = tmp_path / "estimates.csv"
    inputs = ["--microtremor", tmp_path / "rock.mseed", "--survey", tmp_path / "survey.csv"]
    run("transfer", record, *inputs, "-o", table, "--waveforms", tmp_path / "waves")
    recorded, same, soil, lost, bad = read_request([table], {}, load_settings()).stations
    assert same.measurements == pytest.approx(recorded.measurements, rel=1e-6)
    assert (recorded.sigma, soil.sigma, soil.estimated_from) == (None, 0.2, "SYN001")
    assert "none.mseed" in lost.problems["station"].en
    assert "lat" in bad.problems["station"].en
    waveform = np.loadtxt(tmp_path / "waves" / "002-soil.csv", delimiter=",", skiprows=1)
    assert np.abs(waveform[:, 1:3]).max() == pytest.approx(soil.pga, rel=1e-5)
    box = ["--resolution", 50, "--bbox", "138.11,36.09,138.14,36.11", "--report", tmp_path / "report.json"]
    assert "3 used, 2 rejected" in run("map", table, "-o", tmp_path / "map.tif", *box).stdout
    assert "estimated from SYN001" in (tmp_path / "report.json").read_text()
