import csv

import numpy as np
import pytest
from scipy import signal

from synthetic_records import RATE, shaking
from yuremap.formats.files.reading import Reading
from yuremap.formats.waveforms.files import read_waveform, read_waveforms
from yuremap.model.measures import MEASURES
from yuremap.settings import load_settings
from yuremap.waveforms.measure import acceleration, measure, measure_motion
from yuremap.waveforms.motion import jma_intensity, peak_velocity, power_and_duration
from yuremap.waveforms.response import fatigue_index, spectrum_intensity
from yuremap.waveforms.rock import rock_factor


def steady(hertz, seconds=120):
    """A unit sine that fades in and out."""
    time = np.arange(round(seconds * RATE)) / RATE
    return np.sin(2 * np.pi * hertz * time) * signal.windows.tukey(len(time), 0.5)


def solved(gal, period, damping):
    """Peak relative velocity and absolute acceleration, from SciPy's own solver."""
    omega = 2 * np.pi / period
    restoring = [-(omega**2), -2 * damping * omega]
    system = ([[0, 1], restoring], [[0], [-1]], [[0, 1], restoring], [[0], [0]])
    return np.abs(signal.lsim(system, gal, np.arange(len(gal)) / RATE)[1]).max(axis=0)


def test_intensity_of_real_records(real_data):
    folder = real_data / "waveforms"
    with (folder / "official_intensity.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 10
    for row in rows:
        record = read_waveform(list(folder.glob(row["record"] + "*")), Reading(), load_settings(), [])
        assert measure(record).station["intensity"] == pytest.approx(float(row["computed_raw"]), abs=0.01)


def test_real_peaks_equal_their_headers_and_raise_no_doubt(real_data):
    records = read_waveforms(list((real_data / "waveforms").glob("k*")), Reading(), load_settings(), [])
    assert len(records) == 12
    for record in records:
        stated = [record.stated[name][1] for name in ("NS", "EW", "UD")]
        assert np.abs(acceleration(record)).max(axis=1) == pytest.approx(stated, abs=0.0006)
        assert not measure(record).warnings


def test_spectrum_and_si_agree_with_scipy():
    gal = shaking(seconds=20)
    values, _ = measure_motion(gal, RATE)
    for name in ("sa0.05", "sa0.3", "sa1.0", "sa3.0", "sa10.0"):
        expected = max(solved(row, MEASURES[name].period, 0.05)[1] for row in gal[:2])
        assert values[name] == pytest.approx(expected, rel=0.001)
    periods = np.linspace(0.1, 2.5, 121)
    expected = np.trapezoid([solved(gal[0], period, 0.2)[0] for period in periods], periods) / 2.4
    assert spectrum_intensity(gal[0], RATE) == pytest.approx(expected, rel=0.005)


def test_fatigue_index_of_an_impulse_as_worked_on_paper():
    # A kick of v0 sets every oscillator swinging from v0. Later swings peak at v0 exp(-h (k pi - 2 asin h) /
    # sqrt(1 - h^2)) whatever the period, so FSIv = 2.4 sum(p^3 - (v0 / 100)^3) / 6 over those above v0 / 100.
    # With h = 0.05 there are 29 of them, and their cubes sum to 1.684 v0^3: FSIv = 0.4 * 2.684 v0^3.
    rate, kick = 2000.0, 10.0
    gal = np.zeros(round(45 * rate))
    gal[10] = kick * rate
    assert fatigue_index(gal, rate) == pytest.approx(0.4 * 2.684 * kick**3, rel=0.005)


def test_sines_give_their_closed_forms():
    assert peak_velocity(100 * steady(1.0), RATE) == pytest.approx(100 / (2 * np.pi), rel=0.002)
    # At 1 Hz the filters pass 0.9964.
    assert jma_intensity(100 * steady(1.0)[None], RATE) == pytest.approx(
        2 * np.log10(99.64) + 0.94, abs=0.002
    )
    wave = 10 * np.sin(2 * np.pi * 5 * np.arange(2000) / RATE)
    assert power_and_duration(wave, RATE) == pytest.approx((10**2 / 2 * 20, 18), rel=0.005)


def test_rock_factor():
    assert rock_factor(800, 500) == pytest.approx(1.6**0.6)
    assert rock_factor(1100, 3000) == 1
    assert rock_factor(500, 2000) == pytest.approx(2.5 / 4.0838, rel=1e-4)
