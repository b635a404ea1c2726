"""A scale that is not JMA's, added as one entry of the table, gets its own values and classes."""

import numpy as np
import pytest

import yuremap
from synthetic import BBOX, EVENT, clustered_stations, station
from yuremap.model.measures import MEASURES
from yuremap.model.measures.measure import Measure, PgvRelation
from yuremap.model.measures.steps import Classes, colours

LABELS = ("calm", "rough", "wild")
TOY = Measure(
    name="toy",
    label="Toy scale",
    label_ja="架空の階級",
    unit="toy",
    ceiling=60,
    scatter=1.2,
    legend=Classes(
        edges=(24, 27),
        colours=colours("ffffff 888888 000000"),
        labels=LABELS,
        spans=dict(zip(LABELS, [(0, 24), (24, 27), (27, 40)], strict=True)),
        labels_ja=("弱", "中", "強"),
    ),
    period=1.0,
    logarithmic=False,
    per_log_pgv=5,
    pgv_relation=PgvRelation(lambda log_pgv: 20 + 5 * log_pgv, lambda level: (level - 20) / 5),
    conversion_errors={"pgv": 0.05},
)
SITES = [{"lat": 35, "lon": 135 + east, "avs30": avs30} for east, avs30 in [(0, 200), (0.4, 400), (2, 900)]]


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    monkeypatch.setitem(MEASURES, "toy", TOY)


@pytest.mark.parametrize("gmpe", ["si_midorikawa_1999", "morikawa_fujiwara_2013"])
@pytest.mark.parametrize("count", [0, 30])
def test_sites_get_its_values_and_its_classes(gmpe, count):
    request = {"event": EVENT, "stations": clustered_stations(count)}
    rows = yuremap.estimate(request, sites=SITES, measures=["toy", "pgv"], gmpe=gmpe)["sites"]
    for row in rows:
        assert row["toy"] == pytest.approx(20 + 5 * np.log10(row["pgv"]), abs=1e-3)
        assert row["toy_class"] == LABELS[(row["toy"] >= 24) + (row["toy"] >= 27)]
        assert row["toy_sigma"] == pytest.approx(5 * row["pgv_sigma"], rel=0.15)
        assert "intensity_class" not in row
    assert (rows[0]["toy_class"], rows[-1]["toy_class"]) == ("wild", "calm")


def test_a_map_has_its_band():
    shaking = yuremap.make_map({"event": EVENT}, bbox=BBOX, resolution_m=1000, measures=["toy", "pgv"])
    np.testing.assert_allclose(shaking.toy, 20 + 5 * np.log10(shaking.pgv), atol=2e-3)
    assert shaking.toy.units == "toy"


def test_a_record_of_it_holds_at_its_station_and_shapes_pgv():
    record = station(toy=28.5, avs30=300)
    (row,) = yuremap.estimate(
        {"event": EVENT, "stations": [record]},
        sites=[{"lat": record["lat"], "lon": record["lon"], "avs30": 300}],
        measures=["toy", "pgv"],
    )["sites"]
    assert (row["toy"], np.log10(row["pgv"])) == pytest.approx((28.5, 1.7), abs=0.02)


def test_sawada2008_refuses_what_it_has_no_figure_for():
    with pytest.raises(yuremap.InputError, match="toy: needs the method adaptive"):
        yuremap.estimate({"event": EVENT}, measures=["toy"], method="sawada2008")
    result = yuremap.estimate({"event": EVENT, "stations": [station(toy=28.5)]}, method="sawada2008")
    assert result["stations"][0]["reason"] == "sawada2008 cannot use toy; the method adaptive can"
