import re

import yuremap
from synthetic import EVENT, clustered_stations, station


def test_the_rejected_stations_warning_is_japanese_down_to_its_reasons():
    stations = clustered_stations(40)
    stations[0] = {key: stations[0][key] for key in ("id", "lat", "lon")} | {"pgv": 0.01}
    stations += [station("B", pgv=-1, pga=9999), station("C", lat=135.0, pgv=3), {"id": "D", "pgv": 1}]
    result = yuremap.estimate({"event": EVENT, "stations": stations})
    (warning,) = (each for each in result["warning_details"] if each["code"] == "stations_rejected")
    assert warning["en"].startswith("Rejected 4 stations: S0 (pgv 0.01 is 1/")
    assert "B (pgv -1 is not above zero (leave a missing value out); pga 9999 is beyond" in warning["en"]
    assert "S0（最大速度 0.01 は周辺から予想される値の" in warning["ja"]
    assert re.findall("[a-z]{2,}", re.sub("`.*?`", "", warning["ja"])) == ["gal"]
    report = result["stations"][-3]
    assert [each["code"] for each in report["reason_details"]] == [
        "value_not_above_zero",
        "value_beyond_any_record",
    ]
    assert report["reason"] == "; ".join(report["rejected_values"].values())
