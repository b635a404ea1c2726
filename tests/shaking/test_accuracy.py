import csv

import pytest

import yuremap
from scoring import EVENTS, as_classes, corrupted, five_fold, pgv_from_intensity


@pytest.mark.parametrize(("name", "measure"), EVENTS.items())
def test_hidden_stations_clean_corrupted_and_as_classes(real_data, real_event, name, measure):
    with (real_data / "events" / "scores.csv").open() as file:
        (published,) = (row for row in csv.DictReader(file) if row["event"] == name)
    request = real_event(name)
    clean = five_fold(request, measure)
    assert clean.rmse <= 1.01 * float(published["adaptive"])
    assert clean.rmse < float(published["shakemap"] or "inf")
    assert 0.86 <= clean.coverage <= 0.94
    assert (
        five_fold(request, measure, corrupted(request["stations"], measure, seed=0)).rmse < 1.03 * clean.rmse
    )
    if measure == "intensity":
        assert five_fold(request, measure, as_classes(request["stations"])).rmse < 1.10 * clean.rmse


@pytest.mark.parametrize(
    ("name", "measure"), [*EVENTS.items(), ("2011-tohoku-all", "pgv"), ("2011-tohoku", "pga")]
)
def test_clean_data_keeps_its_stations_and_above_all_the_strongest(real_event, name, measure):
    reports = yuremap.estimate(real_event(name), measures=[measure])["stations"]
    reports.sort(key=lambda report: -report["observed"][measure])
    rejected = [measure in report["rejected_values"] for report in reports]
    assert sum(rejected) < 0.01 * len(reports)
    assert not any(rejected[: len(reports) // 10])


@pytest.mark.parametrize("with_fault", [True, False])
def test_kumamoto_keeps_kmmh16(real_data, real_event, with_fault):
    with (real_data / "formats" / "openquake-kumamoto" / "Stations_NIED.csv").open() as file:
        stations = [
            {
                "id": r["STATION_ID"],
                "lat": r["LATITUDE"],
                "lon": r["LONGITUDE"],
                "pga": 980.665 * float(r["PGA_VALUE"]),
            }
            for r in csv.DictReader(file)
        ]
    event = real_event("2016-kumamoto")["event"] | ({} if with_fault else {"fault": None})
    reports = yuremap.estimate({"event": event, "stations": stations}, measures=["pga", "pgv"])["stations"]
    assert (reports[0]["id"], reports[0]["status"], reports[0]["reason"]) == ("KMMH16", "used", None)
    assert sum(report["status"] == "rejected" for report in reports) < 0.01 * len(reports)


def test_iburi_s_intensity_stations_predict_its_pgv_stations(real_event):
    for from_intensity, from_trend in pgv_from_intensity(
        real_event("2018-iburi"), real_event("2018-iburi-pgv")
    ):
        assert from_intensity < from_trend
