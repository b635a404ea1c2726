"""Files as their agencies published them."""

import json
import re

import numpy as np
import pytest
import rasterio
from typer.testing import CliRunner

import yuremap
from yuremap.cli import app
from yuremap.formats.request.assemble import read_request
from yuremap.model.errors import InputError
from yuremap.settings import load_settings


@pytest.fixture
def formats(real_data):
    done = CliRunner().invoke(app, ["register", "import", str(real_data / "formats" / "jma-stations.json")])
    assert "4,416 in all" in done.stdout
    return real_data / "formats"


@pytest.mark.parametrize(
    ("name", "stations", "magnitude", "segments"),
    [
        ("shakemap-northridge", 185, 6.7, 1),
        ("shakemap-iburi", 465, 6.6, 0),
        ("openquake-kumamoto", 697, 7.0, 1),
        ("p2pquake-2024-noto.json", 2829, 7.6, 0),
    ],
)
def test_published_files_are_read_as_they_are(formats, name, stations, magnitude, segments):
    request = read_request([formats / name], {}, load_settings())
    assert (request.event.mw or request.event.mj, len(request.event.fault)) == (magnitude, segments)
    assert len(request.stations) == stations
    assert sum(station.lat is not None for station in request.stations) > 0.995 * stations
    assert all(station.intensity is None for station in request.stations)


def test_the_command_and_the_service_give_one_map_of_northridge(formats, client, tmp_path):
    folder, options = formats / "shakemap-northridge", '{"bbox": [-118.7, 34.1, -118.4, 34.4]}'
    done = CliRunner().invoke(app, ["map", str(folder), "-o", str(tmp_path / "m.tif"), "--options", options])
    assert "547 felt reports" in done.stderr
    files = [("stations", (path.name, path.read_bytes())) for path in folder.iterdir()]
    response = client.post("/v1/maps", files=files, data={"options": options})
    with rasterio.open(tmp_path / "m.tif") as saved, rasterio.MemoryFile(response.content) as file:
        np.testing.assert_array_equal(saved.read(), file.open().read())


def test_every_telegram_gives_an_earthquake_or_says_what_it_is(formats):
    refusals = []
    for path in sorted((formats / "jma-xml").iterdir()):
        try:
            stations = read_request([path], {}, load_settings()).stations
        except InputError as error:
            refusals.append(str(error))
            continue
        share = 0.99 if path.name.startswith("2021") else 0.8
        assert sum(station.lat is not None for station in stations) >= share * len(stations), path.name
    counts = [sum(word in message for message in refusals) for word in ("震度速報", "取消", "噴火")]
    assert (counts, len(refusals)) == ([9, 4, 4], 17)


def test_iburis_channels_give_the_peaks_that_shakemap_took_from_them(formats):
    path = formats / "shakemap-iburi" / "stationlist.json"
    read = {s.id: s for s in read_request([path.parent], {}, load_settings()).stations}
    stations = [feature["properties"] for feature in json.loads(path.read_text())["features"]]
    unflagged = [each for each in stations if each["channels"] and "Outlier" not in str(each["channels"])]
    assert len(unflagged) > 400
    ratios = np.array([read[each["code"]].pgv / each["pgv"] for each in unflagged])
    # ShakeMap's summary counts the vertical too, which is the largest at a few stations.
    assert (ratios.max(), (ratios == 1).mean() > 0.98) == (1, True)
    assert read["HKD021"].pga == pytest.approx(3.7573 * 9.80665)


def test_kumamoto_from_openquake_equals_its_request_body(formats, real_event, tmp_path):
    body, folder = real_event("2016-kumamoto"), formats / "openquake-kumamoto"
    wanted = {station["id"] for station in body["stations"]} | {"STATION_ID"}
    lines = (folder / "Stations_USGS.csv").read_text().splitlines()
    (tmp_path / "cut.csv").write_text("\n".join(line for line in lines if line.split(",")[0] in wanted))
    options = {"resolution_m": 1000, "measures": ["pgv", "pga"]}
    expected = yuremap.make_map(body, **options)
    found = yuremap.make_map(folder / "rupture.json", tmp_path / "cut.csv", **options)
    np.testing.assert_allclose(found.pgv, expected.pgv, rtol=1e-4)
    # The request body rounds PGA to 0.01 gal.
    np.testing.assert_allclose(found.pga, expected.pga, rtol=2e-3)


def test_all_that_is_said_of_noto_2024_is_japanese(formats):
    result = yuremap.estimate(formats / "p2pquake-2024-noto.json")
    reasons = [each for s in result["stations"] for each in (*s["reason_details"], *s["note_details"])]
    assert [each["en"] for each in result["warning_details"]] == result["warnings"]
    assert len(reasons) >= result["stations_rejected"] > 0
    for said in (*result["warning_details"], *reasons):
        assert not re.search("[a-z]{3}", re.sub("`.*?`", "", said["ja"])), said["ja"]
