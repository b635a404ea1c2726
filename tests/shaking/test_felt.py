"""Felt reports, all synthetic but Northridge's."""

import json

import numpy as np
import pytest

import yuremap

EVENT = {"lat": 35.0, "lon": -117.0, "depth_km": 10, "mw": 6.5, "type": "crustal", "synthetic": True}
EVENT["fault"] = [{"length_km": 25, "width_km": 12, "strike": 30, "dip": 80}]


def scattered(count, seed=0, reach=0.6):
    offsets = np.random.default_rng(seed).uniform(-reach, reach, (count, 2))
    return [{"lat": 35 + north, "lon": -117 + east, "avs30": 400} for north, east in offsets]


SITES = scattered(40, seed=1)


def estimate(stations=(), sites=SITES, **options):
    return yuremap.estimate({"event": EVENT, "stations": list(stations)}, sites=sites, **options)


def log_pgv(stations=(), sites=SITES, **options):
    return np.log10([site["pgv"] for site in estimate(stations, sites, **options)["sites"]])


def felt(places, factor, scatter=0.0, **fields):
    level = log_pgv(sites=places) + np.log10(factor)
    mmi = np.where(level <= 0.53, 3.78 + 1.47 * level, 2.89 + 3.16 * level)
    mmi += np.random.default_rng(2).normal(0, scatter, len(mmi))
    return [place | {"mmi": value} | fields for place, value in zip(places, mmi.tolist(), strict=True)]


def codes(result):
    return {each["code"] for each in result["warning_details"]}


def test_they_are_left_out_unless_asked_for_and_do_not_count_as_stations(monkeypatch):
    monkeypatch.setenv("YUREMAP_MAX_STATIONS", "10")
    result = estimate(felt(scattered(50), 2))
    assert (result["sites"], result["stations"]) == (estimate()["sites"], [])
    assert any("50 felt reports" in each and "felt_reports" in each for each in result["warnings"])
    assert "felt_reports_need_adaptive" in codes(
        estimate(felt(SITES, 2), felt_reports=True, method="sawada2008")
    )


@pytest.mark.parametrize("count", [100, 5000])
def test_with_no_instruments_they_recover_most_of_a_factor_of_two(count):
    gain = log_pgv(felt(scattered(count), 2, scatter=0.6, responses=5), felt_reports=True) - log_pgv()
    assert 0.7 < gain.mean() / np.log10(2) < 1.1


def test_thousands_do_not_outweigh_one_instrument():
    here, beside = ({"lat": 35.1, "lon": lon, "avs30": 400} for lon in (-117.2, -117.19))
    instrument = here | {"pgv": 10 ** log_pgv(sites=[here])[0]}
    stations = [instrument, *felt(scattered(3000, reach=0.3), 5, responses=100)]
    moved = log_pgv(stations, [here, beside], felt_reports=True) - log_pgv([instrument], [here, beside])
    assert abs(moved[0]) < 0.005
    assert moved[1] < np.log10(5) / 3
    assert estimate(stations, felt_reports=True)["stations"][0]["status"] == "used"


def test_more_responses_weigh_more():
    place = SITES[:1]
    few, many = (log_pgv(felt(place, 3, responses=count), place, felt_reports=True) for count in (1, 50))
    assert log_pgv(sites=place) + 0.05 < few < many - 0.03


def test_one_wild_answer_draws_no_spot():
    reports = felt(scattered(200), 1)
    wild = [reports[0] | {"mmi": 12}, *reports[1:]]
    here = scattered(1)
    assert log_pgv(wild, here, felt_reports=True) - log_pgv(reports, here, felt_reports=True) < 0.15


def test_results_mark_them_and_give_the_reason_for_any_not_used():
    here = SITES[0]
    stations = [
        here | {"mmi": 6, "nresp": 4},
        here | {"mmi": 40},
        here | {"mmi": "lots"},
        {"mmi": "VI"},
        here | {"id": "instrument", "pgv": 9, "mmi": 3},
    ]
    result = estimate(stations, felt_reports=True)
    instrument, *reports = result["stations"]
    assert (instrument["observed"], instrument["felt"]) == ({"pgv": 9}, False)
    assert [(each["felt"], each["status"]) for each in reports] == [(True, "used"), *[(True, "rejected")] * 3]
    assert (reports[0]["observed"], reports[0]["responses"], reports[3]["observed"]) == (
        {"mmi": 6},
        4,
        {"mmi": 6},
    )
    assert (result["stations_used"], result["stations_rejected"], result["felt_reports_used"]) == (1, 0, 1)
    assert "no_observations" not in codes(estimate(stations[:1], felt_reports=True))


SQUARE = [[[-117.1, 35.0], [-117.0, 35.0], [-117.0, 35.2], [-117.1, 35.2], [-117.1, 35.0]]]
POINT = {"type": "Point", "coordinates": [-117.05, 35.1]}


def collection(geometry, **properties):
    feature = {"type": "Feature", "geometry": geometry, "properties": properties}
    return json.dumps({"type": "FeatureCollection", "features": [feature]})


@pytest.mark.parametrize(
    "text",
    [
        collection({"type": "Polygon", "coordinates": SQUARE}, cdi=6.5, nresp=12, name="UTM:(11S)<br>Town"),
        collection(POINT, station_type="macroseismic", channels=[], intensity=6.5, nresp=12, pgv=99),
        '<stationlist><station code="1" name="ZIP (Intensity VII, 12 responses)" netid="CIIM" lat="35.1" '
        'lon="-117.05" intensity="6.5"><comp name="x"><vel value="99"/></comp></station></stationlist>',
        "lat,lon,MMI,responses\n35.1,-117.05,6.5,12",
        "lat,lon,intensity (MMI),nresp\n35.1,-117.05,6.5,12",
        "lat,lon,netid,intensity,nresp\n35.1,-117.05,DYFI,6.5,12",
        "LATITUDE,LONGITUDE,STATION_TYPE,MMI_VALUE,PGV_VALUE,NRESP\n35.1,-117.05,macroseismic,6.5,99,12",
    ],
    ids=["dyfi", "stationlist", "xml", "column", "brackets", "workbook", "openquake"],
)
def test_each_form_gives_its_mmi_and_responses_and_no_record(tmp_path, text):
    (tmp_path / "felt").write_text(text)
    (report,) = yuremap.estimate({"event": EVENT}, tmp_path / "felt", felt_reports=True)["stations"]
    assert (report["felt"], report["observed"], report["responses"]) == (True, {"mmi": 6.5}, 12)
    assert (report["lon"], report["lat"]) == pytest.approx((-117.05, 35.1))
