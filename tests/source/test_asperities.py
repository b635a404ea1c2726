"""The inversion, on synthetic records and on Ridgecrest."""

import json

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

import yuremap
from source_cases import left_out_misfits, ridgecrest
from synthetic_rupture import EVENT, KM_NORTH, PLANE, correlation, density, write_records
from yuremap.cli import app


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    return write_records(tmp_path_factory.mktemp("synthetic"))


def codes(result):
    return {each["code"] for each in result["warning_details"]}


@pytest.mark.parametrize(("velocity", "asperities"), [(2.4, (13,)), (1.4, (19,))])
def test_a_known_asperity_comes_back_and_an_aftershock_is_cut_off(tmp_path, velocity, asperities):
    def power(north):
        return density(north, asperities)

    result = yuremap.find_asperities(
        {"event": EVENT}, write_records(tmp_path / "r", velocity, power=power, aftershock_s=35)
    )
    assert result["rupture_velocity_km_s"] == pytest.approx(velocity, abs=0.2001)
    assert correlation(result, power) >= 0.9
    assert 17 < result["end_s"] < 34
    assert result["misfit"] < result["uniform_misfit"]
    assert codes(result) == {"main_shock_end_found"}


def test_two_asperities_are_told_apart(tmp_path):
    folder = write_records(tmp_path / "r", 1.8, power=lambda north: density(north, (-8, 17)))
    subfaults = yuremap.find_asperities({"event": EVENT}, folder)["subfaults"]
    north = np.array([(each["lat"] - 35) * KM_NORTH for each in subfaults])
    shares = np.array([each["share"] for each in subfaults])
    first, between, second = (shares[abs(north - km) < 3].mean() for km in (-9, 5, 17))
    assert min(first, second) > 2 * between


def test_a_lull_between_asperities_does_not_end_the_main_shock(tmp_path):
    folder = write_records(tmp_path / "r", 1.2, power=lambda north: 1.0 * ((abs(north) < 2) | (north > 22)))
    assert yuremap.find_asperities({"event": EVENT}, folder)["end_s"] > 25 / 1.2


def test_the_command_writes_three_files_for_two_segments_and_simulate_takes_them(tmp_path, records):
    halves = [PLANE | {"length_km": 20}, PLANE | {"length_km": 20, "lat": 35 + 25 / KM_NORTH, "strike": 180}]
    event = EVENT | {"fault": halves, "name": "架空の地震 $x^$"}
    (tmp_path / "event.json").write_text(json.dumps(event))
    (tmp_path / "dead.csv").write_text(
        (records / "0.csv").read_text().replace("S00", "late").replace("03 04 20", "03 09 20")
    )
    inputs = [str(each) for each in (tmp_path / "event.json", records, tmp_path / "dead.csv")]
    done = CliRunner().invoke(app, ["asperities", *inputs, "-o", str(tmp_path / "a.json"), "--end", "30"])
    assert done.exit_code == 0, done.output
    result = json.loads((tmp_path / "a.json").read_text())
    assert (result["end_s"], result["stations_used"]) == (30, 10)
    assert "misses the S wave" in result["stations"][-1]["reason"]
    assert {each["segment"] for each in result["subfaults"]} == {0, 1}
    assert sum(each["share"] for each in result["subfaults"]) == pytest.approx(1, abs=1e-4)
    assert correlation(result) >= 0.9
    assert len(json.loads((tmp_path / "a.geojson").read_text())["features"]) == len(result["subfaults"]) + 10
    assert Image.open(tmp_path / "a.png").width > 1000

    sites = [{"lat": 35 + km / KM_NORTH, "lon": 135.03} for km in (13, -10)]
    plain, shared = (
        [each["pga"] for each in yuremap.simulate({"event": event}, sites=sites, asperities=given)["motions"]]
        for given in (None, tmp_path / "a.json")
    )
    assert shared[0] > plain[0]
    assert shared[1] < plain[1]
    with pytest.raises(yuremap.InputError, match="another fault"):
        yuremap.simulate({"event": EVENT | {"fault": PLANE | {"strike": 20}}}, sites=sites, asperities=result)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"time": "2030-01-02T03:04+09:00"}, "only to the minute"),
        ({"time": None}, "event.time: is required"),
        ({"time": "2030-01-02T03:04:25"}, "has no zone"),
        ({"fault": None}, "event.fault: is required"),
        ({"time": "2030-01-02T03:04:25Z"}, "too few stations.*misses the S wave"),
        ({}, "too few stations: 4 .* 3 stations"),
        ({"fault": [PLANE] * 301}, "the limit is 300"),
    ],
)
def test_it_refuses_with_the_reason(records, change, reason):
    with pytest.raises(yuremap.InputError, match=reason):
        yuremap.find_asperities({"event": EVENT | change}, *sorted(records.iterdir())[:3])


def test_an_origin_time_outranks_the_events_and_needs_its_seconds(records):
    inputs = {"event": EVENT | {"time": "2030-01-02T03:04+09:00"}}, *sorted(records.iterdir())[::2]
    assert yuremap.find_asperities(*inputs, origin_time="2030-01-02 03:04:25", timezone="JST")["misfit"] < 0.2
    with pytest.raises(yuremap.InputError, match="needs its seconds"):
        yuremap.find_asperities(*inputs, origin_time="2030-01-02T03:04+09:00")
    with pytest.raises(yuremap.InputError, match="misses the S wave"):
        yuremap.find_asperities(*inputs, origin_time="2030-01-02T03:04:00+09:00")


def test_it_warns_of_stations_to_one_side_and_of_a_velocity_at_its_limit(tmp_path):
    folder = write_records(tmp_path / "r", 6.0, azimuths=range(20, 170, 30))
    assert {"stations_to_one_side", "rupture_velocity_at_limit"} <= codes(
        yuremap.find_asperities({"event": EVENT}, folder)
    )


def test_ridgecrest_at_stations_left_out(real_data):
    found = ridgecrest(real_data)
    fitted, uniform = left_out_misfits(found).T
    assert len(fitted) == 11
    assert fitted.mean() <= 0.32
    assert np.count_nonzero(fitted < uniform) >= 8
    assert 1.2 <= found.fitted.rupture_velocity <= 2.2
