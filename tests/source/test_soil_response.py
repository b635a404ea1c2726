"""Soil response against closed forms, on synthetic columns, and against KiK-net's pairs."""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

import yuremap
from source_cases import kiknet_errors
from yuremap.cli import app
from yuremap.formats.ground.soil_columns import read_columns
from yuremap.formats.request.assemble import read_request
from yuremap.settings import load_settings
from yuremap.source import soil

LAYERS = [{"thickness": 20, "vs": 200, "density": 1.7}, {"vs": 800, "density": 2.1}]
TIMES = np.arange(4000) / 100
BURST = np.random.default_rng(0).standard_normal(4000) * np.exp(-(((TIMES - 15) / 3) ** 2))
CURVES = [
    {"strain": s, "modulus": 1 / (1 + s / 1e-3), "damping": 0.2 * s / (s + 1e-3)}
    for s in np.logspace(-7, -1, 61)
]


def carry(gal, start, end, profile=LAYERS, **more):
    return yuremap.soil_response(gal, rate_hz=100, profile=profile, from_level=start, to_level=end, **more)


def gain(given, result):
    return np.fft.rfft(result["acceleration"]) / (np.fft.rfft(given) + 1e-300)


def test_one_layer_on_a_half_space_matches_the_closed_form():
    pulse = (TIMES - 15) * np.exp(-(((TIMES - 15) / 0.025) ** 2))
    soft, hard = 200 * np.sqrt(1 + 0.1j), 800 * np.sqrt(1 + 0.05j)
    phase, contrast = 2 * np.pi * np.fft.rfftfreq(4000, 0.01) * 20 / soft, 1.7 * soft / (2.1 * hard)
    outcrop = 1 / (np.cos(phase) + 1j * contrast * np.sin(phase))
    for start, depth, expected in (
        ("rock", None, outcrop),
        ("borehole", None, 1 / np.cos(phase)),
        ("borehole", 15, 1 / np.cos(0.75 * phase)),
    ):
        found = gain(pulse, carry(pulse, start, "surface", depth_m=depth))
        assert found[10:1200] == pytest.approx(expected[10:1200], rel=1e-4)


@pytest.mark.parametrize("curves", [None, CURVES])
def test_going_down_undoes_going_up(curves):
    rock = 300 * np.convolve(BURST, np.hanning(15) / 7, "same")
    up = carry(rock, "rock", "surface", curves=curves)
    down = carry(up["acceleration"], "surface", "rock", curves=curves)
    assert up["converged"]
    assert down["converged"]
    assert np.std(down["acceleration"] - rock) < (0.05 if curves else 0.001) * np.std(rock)


def test_weak_motion_stays_linear_and_strong_motion_lengthens_the_period():
    linear, weak = (
        carry(0.01 * BURST, "rock", "surface", curves=each)["acceleration"] for each in (None, CURVES)
    )
    assert weak == pytest.approx(linear, abs=0.01 * linear.max())
    strong = carry(600 * BURST, "rock", "surface", curves=CURVES)
    assert np.abs(gain(BURST, strong))[20:160].argmax() / 40 + 0.5 < 0.85 * 200 / (4 * 20)


def test_a_thin_layers_strain_balances_the_inertia_of_the_soil_above_it():
    slow = 100 * np.sin(2 * np.pi * 0.5 * TIMES) * np.hanning(4000)
    result = carry(slow, "surface", "rock", [{"thickness": 2, "vs": 200}, {"vs": 800}], curves=CURVES)
    assert result["peak_strain"] == pytest.approx(1.0 * 1.0 / 200**2, rel=0.03)


def test_failure_to_converge_is_critical(monkeypatch):
    monkeypatch.setattr(soil, "MOST_ITERATIONS", 2)
    result = carry(600 * BURST, "rock", "surface", curves=CURVES)
    assert not result["converged"]
    assert (result["warning_details"][0]["code"], result["warning_details"][0]["level"]) == (
        "soil_not_converged",
        "critical",
    )


def test_a_deep_column_neither_overflows_nor_raises_noise_without_bound():
    result = carry(BURST, "surface", "rock", [{"thickness": 3000, "vs": 50}, {"vs": 3000}])
    assert 0 < np.std(result["acceleration"]) <= 10 * np.std(BURST)
    assert "the gain was held" in result["warnings"][0]


def test_a_log_gives_its_layers_below_30_m_too(tmp_path):
    (tmp_path / "log.csv").write_text("id,lat,lon,top,bottom,vs\nB,35,135,1,12,150\nB,35,135,12,75,400\n")
    (column,) = read_columns([tmp_path / "log.csv"], load_settings(), [])
    assert [(round(each.thickness_m, 2), each.vs) for each in column.layers] == [
        (12, 150),
        (63, 400),
        (np.inf, 600),
    ]


@pytest.mark.parametrize(
    ("more", "reason"),
    [
        ({"profile": [{"thickness": 5, "vs": 0.2}]}, "vs of 0.2 is not between"),
        ({"profile": [{"vs": 200}, {"thickness": 5, "vs": 300}]}, "only the half-space"),
        ({"profile": [{"thickness": 5, "vs": 200, "damping": 5}]}, r"header with \(%\)"),
        ({"profile": [{"thickness": 1, "vs": 200}] * 201}, "the limit is 200"),
        ({"profile": []}, "needs the columns"),
        ({"curves": CURVES[:1]}, "two or more"),
        ({"depth_m": 5}, "neither end is a borehole"),
    ],
)
def test_it_refuses_with_the_reason(more, reason):
    with pytest.raises(yuremap.InputError, match=reason):
        carry(BURST, "rock", "surface", **more)


def test_the_command_takes_a_simulated_surface_record_back_to_its_base(tmp_path):
    profile, curves, output = tmp_path / "profile.csv", tmp_path / "curves.csv", tmp_path / "rock.csv"
    profile.write_text("層厚(m),Vs (m/s),土質\n8,150,シルト\n10,250,砂礫\n,600,\n", encoding="cp932")
    curves.write_text(
        "soil,strain (%),G/G0,h (%)\nclay,0.0001,1,2\n,0.1,0.6,8\n,1,0.2,16\n"
        "sand,0.0001,1,1\n,0.1,0.4,12\n,1,0.1,20\n"
    )
    event = {"lat": 35, "lon": 135, "depth_km": 10, "mw": 6.5, "type": "crustal"}
    motions = yuremap.simulate(
        {"event": event}, sites=[{"lat": 35.2, "lon": 135}], profile=profile, curves=curves, output=tmp_path
    )["motions"]
    arguments = [
        "soil",
        tmp_path / motions[1]["file"],
        "--profile",
        profile,
        "--curves",
        curves,
        "-o",
        output,
    ]
    done = CliRunner().invoke(app, [str(each) for each in arguments])
    assert json.loads(done.stdout)["method"] == "equivalent_linear"
    assert "no curve" not in done.output
    (station,) = read_request([{"event": event}, output], {}, load_settings()).stations
    assert station.pgv == pytest.approx(motions[0]["pgv"], rel=0.03)


def test_kiknet_surface_intensity_from_the_borehole(real_data):
    errors = kiknet_errors(real_data)
    assert len(errors) == 12
    assert np.sqrt(np.mean(errors**2)) <= 0.2
