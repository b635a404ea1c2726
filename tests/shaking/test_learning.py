import csv
import json
import time
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import reference
import yuremap
from scoring import five_fold, level, rms
from synthetic import EVENT, write_grid
from yuremap.cli import app
from yuremap.grids.folder import GridStack
from yuremap.model.request import Request
from yuremap.settings import load_settings
from yuremap.shaking.history import station_means
from yuremap.shaking.learning.archive import build_archive
from yuremap.shaking.learning.learn import learn
from yuremap.shaking.learning.station_terms import separate
from yuremap.shaking.matching import Matcher
from yuremap.term_sets import TermSets

RANDOM = np.random.default_rng(5)
LON, LAT = RANDOM.uniform([134.2, 34.3], [135.8, 35.7], (80, 2)).T
TERMS = RANDOM.normal(0, 0.2, 80)
PLACES = [{"id": f"S{n}", "lat": LAT[n], "lon": LON[n], "avs30": 600} for n in range(80)]
A, B, C1, K = 0.70, -2.3, 0.004, -0.0025


def synthetic_event(number, noise=0.05, **given):
    """Records that follow Ikemoto's form, with each station's term."""
    random = np.random.default_rng(number)
    lon, lat, mj = random.uniform([134.5, 34.5, 4.5], [135.5, 35.5, 7.0])
    event = {"id": f"E{number}", "lon": lon, "lat": lat, "depth_km": 8, "mj": mj, "synthetic": True} | given
    r = np.hypot(np.hypot(*reference.project(event, LON, LAT)), 8)
    log_pgv = A * event["mj"] + B - np.log10(r + C1 * 10 ** (0.5 * event["mj"])) + K * r + TERMS
    pgv = 10 ** (log_pgv + random.normal(0, noise, 80))
    return {
        "event": event,
        "stations": [place | {"pgv": value} for place, value in zip(PLACES, pgv, strict=True)],
    }


def past_events(count=20, noise=0.05):
    """Each is recorded by a different three quarters of the stations."""
    events = [synthetic_event(number, noise) for number in range(count)]
    for number, past in enumerate(events):
        past["stations"] = [s for n, s in enumerate(past["stations"]) if (n + number) % 4 or n == 0]
    return events


def learned(events, reference_id=None, name="past"):
    warnings = []
    terms, _ = learn(map(Request.model_validate, events), GridStack([]), reference_id, warnings)
    return TermSets(load_settings().data_dir).save(terms, name)[0], warnings


def by_place(terms, values):
    return np.array([values[[s.id for s in terms.stations].index(place["id"])] for place in PLACES])


def target():
    return synthetic_event(100, mj=6.0, lon=135.9, lat=35.0)


def test_the_regression_recovers_known_coefficients_and_station_terms():
    terms, _ = learned(past_events(noise=0.002), "S0")
    fit = terms.measures["pgv"].regression
    assert (fit.a, fit.b, fit.c1, fit.k) == pytest.approx((A, B + TERMS[0], C1, K), rel=0.01)
    np.testing.assert_allclose(by_place(terms, fit.site_terms), TERMS - TERMS[0], atol=0.003)
    request = target()
    tiny = [{"length_km": 0.011, "width_km": 0.011, "strike": 0, "dip": 90}]
    result = yuremap.estimate({"event": request["event"] | {"fault": tiny}}, sites=PLACES[:1], gmpe="past")
    exact = synthetic_event(100, 0, mj=6.0, lon=135.9, lat=35.0)["stations"][0]["pgv"]
    assert (result["gmpe"], result["sites"][0]["pgv"]) == ("past@1", pytest.approx(exact, rel=0.01))


def test_terms_are_recovered_within_their_uncertainty():
    terms, _ = learned(past_events())
    errors = by_place(terms, terms.measures["pgv"].terms) - (TERMS - TERMS.mean())
    assert rms(errors) < 0.05
    assert 0.005 < np.mean(terms.measures["pgv"].sigmas) < 0.03


def test_a_quirk_stays_at_its_station_and_a_silent_station_keeps_its_own():
    learned(past_events())
    request = target()
    assert five_fold(request, "pgv", station_terms="past").rmse < 0.4 * five_fold(request, "pgv").rmse
    quirky = int(np.argmax(TERMS))
    record, beside = request["stations"][quirky], PLACES[quirky] | {"id": "beside", "lat": LAT[quirky] + 0.03}
    at, near = yuremap.estimate(request, sites=[PLACES[quirky], beside], station_terms="past")["sites"]
    assert at["pgv"] == pytest.approx(record["pgv"], rel=0.02)
    assert np.log10(at["pgv"] / near["pgv"]) > 0.7 * TERMS[quirky]
    assert near["pgv_sigma"] > 0.15
    request["stations"].remove(record)
    result = yuremap.estimate(request, station_terms="past")
    (silent,) = result["silent_stations"]
    assert (silent["id"], silent["pgv"]) == (record["id"], pytest.approx(record["pgv"], rel=0.25))
    assert result["station_terms"] | {"version": 1, "stations_matched": 79} == result["station_terms"]
    assert result["stations"][0]["term"]["id"] == "S0"


def test_cells_agree_with_points_and_return_an_unknown_station_s_record():
    learned(past_events())
    request = target()
    request["stations"][::2] = [{"id": "new", "lat": 35 + 0.5 / 480, "lon": 135 + 0.5 / 320, "pgv": 9}] + [
        None
    ] * 39
    request["options"] = {"station_terms": "past", "bbox": [134.8, 34.8, 135.2, 35.2]}
    shaking = yuremap.make_map(request).isel(lat=slice(2, None, 3), lon=slice(1, None, 3))
    sites = [{"lat": lat, "lon": lon} for lat in shaking.lat.values for lon in shaking.lon.values]
    rows = yuremap.estimate(request, sites=sites)["sites"]
    for band in shaking:
        np.testing.assert_allclose(shaking[band].values.ravel(), [row[band] for row in rows], rtol=2e-3)
    assert shaking.pgv.sel(lat=35.001, lon=135.001, method="nearest") == pytest.approx(9, rel=0.02)


@pytest.mark.parametrize("renamed", [False, True])
def test_an_event_never_informs_itself(renamed):
    request = target()
    own = synthetic_event(100, mj=6.0, lon=135.9, lat=35.0, id="other name" if renamed else "E100")
    own["stations"].append({"id": "once", "lat": 35.0, "lon": 134.0, "avs30": 600, "pgv": 3.0})
    learned([*past_events(), own])
    learned(past_events(), name="clean")
    sites = own["stations"][-1:]
    leaky, clean = (yuremap.estimate(request, sites=sites, station_terms=name) for name in ("past", "clean"))
    assert leaky["sites"][0]["pgv"] == pytest.approx(clean["sites"][0]["pgv"], rel=0.03)
    assert "may be this very one" in " ".join(leaky["warnings"])


def test_a_term_learned_with_no_avs30_is_not_added_to_the_soil_again(grids_dir):
    events = [*past_events(), target()]
    for entry in (entry for past in events for entry in past["stations"]):
        del entry["avs30"]
    request = events.pop()
    learned(events)
    hidden = [{key: entry[key] for key in ("id", "lat", "lon")} for entry in request["stations"][::5]]
    del request["stations"][::5]
    before = yuremap.estimate(request, sites=hidden, station_terms="past")["sites"]
    write_grid(
        grids_dir / "soil.tif", np.random.default_rng(0).uniform(150, 900, (50, 50)), [134, 34, 136, 36]
    )
    after = yuremap.estimate(request, sites=hidden, station_terms="past")["sites"]
    assert rms(level("pgv", after) - level("pgv", before)) < 0.04


def test_stations_match_by_id_or_by_an_unambiguous_position():
    known = {
        "a": (135.1234, 35.1234),
        "rounded": (135.5, 35.35),
        "twin": (136.0001, 35.0001),
        "b": (136.0002, 35.0001),
    }
    matcher = Matcher(list(known), *np.array(list(known.values())).T)

    def match(name, lon, lat):
        return matcher.match([name], np.array([lon]), np.array([lat]))[0]

    assert match("renamed", 135.1235, 35.1234) == 0
    assert match("a", 135.1334, 35.1234) == -1
    assert match("exact", 135.5061, 35.3552) == 1
    assert match("next minute", 135.5167, 35.35) == -1
    assert match("either", 136.0001, 35.0002) == -1
    assert match("b", 136.0001, 35.0002) == 3


def test_a_station_that_has_moved_starts_afresh():
    events = past_events()
    for past in events[10:]:
        past["stations"][0] = past["stations"][0] | {
            "lat": LAT[0] + 0.02,
            "pgv": past["stations"][0]["pgv"] * 2.5,
        }
    terms, warnings = learned(events)
    old, new = (index for index, station in enumerate(terms.stations) if station.id == "S0")
    assert (terms.stations[old].moved, terms.stations[new].moved) == (True, False)
    assert terms.measures["pgv"].terms[new] - terms.measures["pgv"].terms[old] == pytest.approx(0.4, abs=0.08)
    assert "after a move" in " ".join(map(str, warnings))


def test_the_archive_s_cut_at_intensity_0_5_does_not_flatter_quiet_stations():
    # The cut takes half of these records.
    events = [synthetic_event(number, 0.15, mj=4.8) for number in range(60)]
    for past in events:
        rows = [
            s | {"pgv": None, "intensity": round(2.3 + 2 * np.log10(s["pgv"]), 1)} for s in past["stations"]
        ]
        past["stations"] = [entry for entry in rows if entry["intensity"] >= 0.5]
    archive = build_archive(map(Request.model_validate, events), GridStack([]), [])
    truth = np.array([2 * TERMS[int(station.id[1:])] for station in archive.stations])

    def slope(allow):
        residuals = separate("intensity", archive, allow).residuals
        return np.polyfit(
            truth, station_means(archive.records["intensity"].station, residuals, len(truth))[0], 1
        )[0]

    assert abs(slope(True) - 1) < 0.08 < abs(slope(False) - 1)


def test_the_command_adds_versions_and_names_what_it_left_out(tmp_path):
    events = past_events(6)
    with (tmp_path / "e.csv").open("w") as file:
        file.write("event,year,lat,lon,depth_km,mj\nbroken,2001,135,35,10,5\n")
        for n, past in enumerate(events):
            file.write("{id},{0},{lat},{lon},8,{mj}\n".format(2000 + n, **past["event"]))
    with (tmp_path / "o.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, ["event", "id", "lat", "lon", "avs30", "pgv"])
        writer.writeheader()
        writer.writerows(
            {"event": past["event"]["id"]} | entry for past in events for entry in past["stations"]
        )
        writer.writerow({"event": "lost", "id": "S0", "lat": 35, "lon": 135, "pgv": 1})
    command = ["learn", str(tmp_path / "e.csv"), str(tmp_path / "o.csv"), "--name", "近畿"]
    first, second = (CliRunner().invoke(app, command + more) for more in ([], ["--exclude", "2003"]))
    assert ("近畿@1: 6 events" in first.stdout, "近畿@2: 5 events" in second.stdout) == (True, True)
    assert "swapped" in first.stderr
    assert "lost" in first.stderr
    assert (tmp_path / "data" / "terms" / "近畿" / "1.png").exists()
    versions = [
        yuremap.estimate(target(), station_terms=name)["station_terms"] for name in ("近畿", "近畿@1")
    ]
    assert [used["version"] for used in versions] == [2, 1]
    assert "digits" in str(CliRunner().invoke(app, [*command[:-1], "../up"]).exception)


def test_the_setting_applies_a_set_and_a_missing_one_costs_no_map(monkeypatch):
    monkeypatch.setenv("YUREMAP_STATION_TERMS", "past")
    assert "No station terms were applied" in " ".join(yuremap.estimate(target())["warnings"])
    with pytest.raises(yuremap.InputError, match="no such set"):
        yuremap.estimate(target(), station_terms="../past")
    learned(past_events(6))
    assert yuremap.estimate(target())["station_terms"]["name"] == "past"
    assert yuremap.estimate(target(), station_terms="none")["station_terms"] is None
    with pytest.raises(yuremap.InputError, match="needs the method adaptive"):
        yuremap.estimate(target(), station_terms="past", method="sawada2008")
    far = yuremap.estimate({"event": EVENT | {"lon": 150}}, sites=[{"lat": 35, "lon": 150}])
    assert "no station within" in " ".join(far["warnings"])


def test_a_set_in_format_1_still_opens(tmp_path):
    folder = tmp_path / "data" / "terms" / "old"
    folder.mkdir(parents=True)
    stored = (Path(__file__).parents[1] / "stored" / "synthetic-terms-format-1.json").read_text()
    (folder / "1.json").write_text(stored)
    result = yuremap.estimate({"event": EVENT | {"mw": 8}}, station_terms="old", gmpe="old")
    terms = {entry["id"]: entry["term"]["pgv"] for entry in result["silent_stations"]}
    expected = json.loads(stored)
    assert terms == {
        s["id"]: t for s, t in zip(expected["stations"], expected["measures"]["pgv"]["terms"], strict=True)
    }


def test_history_improves_iburi_as_much_as_the_prototype(real_data, real_event):
    tables = [str(real_data / "history" / name) for name in ("events.csv", "observations.csv")]
    assert CliRunner().invoke(app, ["learn", *tables, "--name", "japan", "--exclude", "2018"]).exit_code == 0
    score = five_fold(real_event("2018-iburi"), "intensity", station_terms="japan")
    assert score.rmse < 1.02 * 0.358
    assert 0.86 <= score.coverage <= 0.94


def test_the_service_learns_from_its_own_events_and_a_version_keeps_the_set_that_it_used(client):
    def mapped(name, request):
        options = {"bbox": [135, 35, 135.01, 35.01]} | request.get("options", {})
        real = request | {"event": request["event"] | {"id": name, "synthetic": False}, "options": options}
        assert client.put(f"/v1/events/{name}", json=real).status_code == 202
        for _ in range(600):
            if (version := client.get(f"/v1/events/{name}/versions/1").json())["status"] == "done":
                break
            time.sleep(0.05)
        return version

    for number, past in enumerate(past_events(4)):
        mapped(f"E{number}", past)
    assert "own@1: 4 events" in CliRunner().invoke(app, ["learn", "--stored", "--name", "own"]).stdout
    request = target() | {"options": {"station_terms": "own"}}
    del request["stations"][7]
    version = mapped("new", request)
    assert (version["options"]["station_terms"], version["summary"]["station_terms"]["version"]) == (
        "own@1",
        1,
    )
    assert [entry["id"] for entry in version["silent_stations"]] == ["S7"]
    models = client.get("/v1/models").json()
    assert [entry["name"] for entry in models["station_terms"]] == ["own"]
    assert [entry["name"] for entry in models["gmpes"]][-2:] == ["auto", "own@1"]
