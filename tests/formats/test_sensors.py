"""Directions, several sensors at a station, and several earthquakes in a record. All are synthetic."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from yuremap.formats.files.reading import Reading
from yuremap.formats.waveforms.files import read_waveforms
from yuremap.model.record import DIRECTIONS, Record, Sensor
from yuremap.settings import load_settings
from yuremap.waveforms.measure import measure, measure_records

pytest.importorskip("obspy")
CASES = Path(__file__).parent / "cases"


def measured(folder):
    (row,) = measure_records(read_waveforms([CASES / folder], Reading(), load_settings(), []))
    return row


def notes(row):
    return {note.code: note for note in row.notes}


def edited(folder, tmp_path, change):
    copy = shutil.copytree(CASES / folder, tmp_path / "copy")
    (copy / "station.xml").write_text(change((copy / "station.xml").read_text()))
    return measured(copy)


@pytest.mark.parametrize("name", ["one-is-vertical", "two-three-z"])
def test_the_stated_dip_outranks_the_name(name):
    assert measured(f"stationxml-dip-ignored/{name}").station["pga"] == pytest.approx(300, rel=0.01)


def test_dips_that_are_all_alike_yield_to_the_names(tmp_path):
    row = edited("stationxml-dip-ignored/two-three-z", tmp_path, lambda text: text.replace(">-90.0<", ">0<"))
    assert row.station["pga"] == pytest.approx(300, rel=0.01)
    assert "dips_contradicted" in notes(row)


def test_the_sensor_that_others_support_is_taken_and_named():
    row = measured("strongest-sensor-of-array/array")
    assert row.station["pga"] < 500
    assert re.fullmatch(r"A\d\.HN", notes(row)["sensor_chosen"].params["sensor"])


def test_open_ground_comes_first(tmp_path):
    def raised(text):
        return re.sub(r'(locationCode="A[^0]">.*?<Depth[^>]*>)0\.0', r"\g<1>-20", text, flags=re.S)

    row = edited("strongest-sensor-of-array/array", tmp_path, raised)
    assert notes(row)["sensor_chosen"].params["sensor"] == "A0.HN"


def test_channels_with_a_location_each_are_one_sensor():
    station = measured("location-code-per-channel/record").station
    assert not station["problems"]
    assert {"pgv", "intensity"} <= station.keys()


@pytest.mark.parametrize(("aftershock", "warned"), [(0, False), (0.02, False), (0.5, True)])
def test_a_second_earthquake_in_a_record_is_reported(aftershock, warned):
    time, random = np.arange(0, 240, 0.02), np.random.default_rng(1)
    envelope = 0.001 + np.exp(-(((time - 25) / 6) ** 2)) + aftershock * np.exp(-(((time - 190) / 4) ** 2))
    components = {name: 100 * envelope * random.normal(size=len(time)) for name in DIRECTIONS}
    assert (
        "record_holds_several_earthquakes" in notes(measure(Record(Sensor("A"), 50, components)))
    ) == warned
