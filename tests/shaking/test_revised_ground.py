"""A known station shakes as it always has, whatever its AVS30 is later said to be."""

import pytest
from typer.testing import CliRunner

import yuremap
from yuremap.cli import app

PLACES = [{"id": f"S{n}", "lat": 34.7 + n // 6 * 0.113, "lon": 134.7 + n % 6 * 0.117} for n in range(36)]
OPTIONS = {"method": "adaptive", "gmpe": "si_midorikawa_1999", "measures": ["pgv"]}
SILENT = 14


def event(number):
    position = {"lat": 34.6 + number % 4 * 0.25, "lon": 134.6 + number // 4 * 0.3}
    return position | {"depth_km": 10, "mw": 5.0 + number % 3 * 0.3, "type": "crustal", "synthetic": True}


def records(source):
    """The trend on 400 m/s, and each station's lasting quirk."""
    sites = [place | {"avs30": 400} for place in PLACES]
    trend = yuremap.estimate({"event": source}, sites=sites, **OPTIONS)["sites"]
    return [site | {"pgv": trend[n]["pgv"] * 10 ** ((n * 7 % 11 - 5) / 25)} for n, site in enumerate(sites)]


def learn(folder):
    events, observations = ["event,lat,lon,depth_km,mw,type"], ["event,id,lat,lon,avs30,pgv"]
    for number in range(12):
        source = event(number)
        events.append(f"E{number},{source['lat']},{source['lon']},10,{source['mw']},crustal")
        observations += [f"E{number}," + ",".join(map(str, row.values())) for row in records(source)]
    paths = [folder / "events.csv", folder / "observations.csv"]
    for path, lines in zip(paths, (events, observations), strict=True):
        path.write_text("\n".join(lines))
    result = CliRunner().invoke(app, ["learn", *map(str, paths), "--name", "past"])
    assert result.exit_code == 0, result.output


def test_a_revised_avs30_leaves_a_known_station_s_estimate_as_it_was(tmp_path):
    learn(tmp_path)
    source = event(0) | {"lat": 35.0, "lon": 135.8, "mw": 5.9}
    stations = records(source)
    truth = stations.pop(SILENT)["pgv"]
    # Halving AVS30 raises the trend by 2^0.66, or 58 %, which the term must take back.
    for avs30 in (200, 400, 800):
        site, request = PLACES[SILENT] | {"avs30": avs30}, {"event": source, "stations": stations}
        (found,) = yuremap.estimate(request, sites=[site], station_terms="past", **OPTIONS)["sites"]
        assert found["pgv"] == pytest.approx(truth, rel=0.1)
