"""Simulated motion, on a synthetic event: its strength, its seed, its files and its mark."""

import csv
import json

import numpy as np
import pytest
from typer.testing import CliRunner

import yuremap
from source_cases import pgv_errors
from yuremap.cli import app

FAULT = {"length_km": 25, "width_km": 12, "strike": 30, "dip": 60}
EVENT = {"time": "2030-01-02T03:04:25Z", "lat": 35, "lon": 135, "depth_km": 10, "mw": 6.5, "type": "crustal"}
BODY = {"event": EVENT | {"fault": FAULT}}
SITES = [{"id": "a", "lat": 35.2, "lon": 135.2}, {"id": "b", "lat": 34.9, "lon": 135.3}]
PROFILE = [{"site": "a", "thickness": 20, "vs": 150}, {"site": "a", "vs": 600}]
CURVES = [
    {"strain": s, "modulus": 1 / (1 + s / 1e-3), "damping": 0.2 * s / (s + 1e-3)}
    for s in np.logspace(-6, -1, 11)
]


def run(*arguments):
    done = CliRunner().invoke(app, [str(each) for each in arguments])
    assert done.exit_code == 0, done.output
    return done


@pytest.mark.parametrize("mw", [6.0, 6.5, 7.0])
@pytest.mark.parametrize("km", [10, 30, 100])
def test_pgv_follows_si_and_midorikawa(mw, km):
    assert abs(pgv_errors(mw, km, seeds=3).mean()) <= 0.15


def test_a_seed_fixes_a_sites_motion_whatever_the_other_sites():
    def last(sites, seed):
        return yuremap.simulate(BODY, sites=sites, seed=seed)["motions"][-1]["acceleration"]

    assert np.array_equal(last(SITES, 1), last(SITES[1:], 1))
    assert abs(np.corrcoef(last(SITES, 1)[0], last(SITES, 2)[0])[0, 1]) < 0.3


@pytest.mark.parametrize("curves", [None, CURVES])
def test_scaled_surface_motion_has_the_maps_pgv(curves):
    body = BODY | {"stations": [{"id": "s", "lat": 35.21, "lon": 135.2, "pgv": 25}]}
    result = yuremap.simulate(body, sites=SITES, profile=PROFILE, curves=curves, scale_to_map=True)
    base, surface, bare = result["motions"]
    assert [each["level"] for each in result["motions"]] == ["base", "surface", "scaled_to_surface"]
    expected = [site["pgv"] for site in yuremap.estimate(body, sites=SITES)["sites"]]
    assert [surface["pgv"], bare["pgv"]] == pytest.approx(expected, rel=0.011)
    again = yuremap.soil_response(
        base["acceleration"],
        rate_hz=100,
        profile=PROFILE,
        curves=curves,
        from_level="rock",
        to_level="surface",
    )
    assert again["acceleration"] == pytest.approx(surface["acceleration"], abs=0.01)


@pytest.mark.parametrize("form", ["csv", "mseed"])
def test_files_are_read_back_and_no_map_takes_them_unnoticed(tmp_path, form):
    event, sites, folder, table = (
        tmp_path / name for name in ("event.json", "sites.csv", "out", "table.csv")
    )
    event.write_text(json.dumps(BODY))
    sites.write_text(
        'id,lat,lon\n../../橋,35.2,135.2\n"=1,2",34.9,135.3\n../../橋,35.1,134.8\n', encoding="utf-8"
    )
    log = "".join(f"B1,35.2,135.2,{depth},{2 * depth},sand\n" for depth in range(1, 26))
    (tmp_path / "log.csv").write_text("id,lat,lon,depth,n,soil\n" + log)
    # The first run's files must not stay among the second's.
    yuremap.simulate(BODY, sites=SITES, output=folder)
    run(
        "simulate", event, "--sites", sites, "--profile", tmp_path / "log.csv", "-o", folder, "--format", form
    )
    motions = json.loads((folder / "simulation.json").read_text(encoding="utf-8"))["motions"]
    assert [each["id"] for each in motions] == ["../../橋", "../../橋-surface", "=1,2", "../../橋-3"]
    assert {path.name for path in folder.glob("0*.*")} == {each["file"] for each in motions}
    assert motions[1]["pgv"] > motions[0]["pgv"]

    assert "[critical] SYNTHETIC" in run("measure", folder, "-o", table).output
    rows = list(csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines()))
    assert [row["id"].lstrip("'") for row in rows] == [each["id"] for each in motions]
    assert [float(row["pgv (cm/s)"]) for row in rows] == pytest.approx(
        [each["pgv"] for each in motions], rel=0.01
    )
    assert all(row["synthetic"] == "true" and row["intensity"] and row["lat"] for row in rows)
    for given in (folder, table):
        first = yuremap.estimate(event, given)["warning_details"]
        assert ("synthetic_records", "critical") in [(each["code"], each["level"]) for each in first]


@pytest.mark.parametrize(
    ("keywords", "reason"),
    [
        ({"sites": []}, "sites: is required"),
        ({"sites": SITES * 501}, "the limit is 1,000"),
        ({"sites": [{"lat": 40, "lon": 135}]}, "the limit is 300 km"),
        ({"seed": -1}, "seed"),
        ({"rupture_velocity_km_s": 2500}, "km/s"),
        ({"curves": CURVES}, "need a profile"),
        ({"asperities": {"subfaults": []}}, "asperities.rupture_velocity_km_s: is required"),
    ],
)
def test_it_refuses_with_the_reason(keywords, reason):
    with pytest.raises(yuremap.InputError, match=reason):
        yuremap.simulate(BODY, **{"sites": SITES} | keywords)
