import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import yuremap
from synthetic import EVENT, body, station

GOOD = station("good", 35.1, 135.1, pgv=20)
SITE = {"lat": 35.05, "lon": 135.05}


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (station(pgv=0), "not above zero"),
        (station(pgv=-3), "not above zero"),
        (station(intensity=0), "not above zero"),
        (station(pga=9999), "beyond any real record"),
        (station(intensity=55), "beyond any real record"),
        (station(pgv="strong"), "not a number"),
        (station(pgv=True), "not a number"),
        (station(pgv=float("inf")), "not a number"),
        (station(pgv=10**400), "not a number"),
        (station(pgv=float("nan")), "no measurement"),
        (station(intensity_class="5"), "not one of"),
        (station(lat=135.03, lon=35.02, pgv=9), "swapped"),
        (station(lat=None, pgv=9), "no position"),
        (station(lat=0, lon=0, pgv=9), "km from the epicentre"),
        (station(pgv=9, use=False), "on request"),
        (None, "not an object"),
    ],
)
def test_a_bad_station_is_rejected_with_a_reason_and_changes_nothing(bad, reason):
    result = yuremap.estimate(body([bad, GOOD], sites=[SITE]))
    assert [entry["status"] for entry in result["stations"]] == ["rejected", "used"]
    assert reason in result["stations"][0]["reason"]
    assert reason in result["warnings"][0]
    assert result["sites"] == yuremap.estimate(body([GOOD], sites=[SITE]))["sites"]


@pytest.mark.parametrize("bad", [{"pga": -1}, {"avs30": 0}, {"avs30": "soft"}])
def test_one_bad_value_leaves_the_others_in_use(bad):
    result = yuremap.estimate(body([GOOD | bad], sites=[SITE]))
    assert result["stations"][0]["status"] == "used"
    assert result["stations"][0]["rejected_values"].keys() == bad.keys()
    assert result["sites"] == yuremap.estimate(body([GOOD], sites=[SITE]))["sites"]


def test_a_swap_is_seen_where_both_orders_are_valid():
    italy = {"lat": 42.3, "lon": 13.4}
    right, swapped = station("right", 42.4, 13.5, pgv=9), station("swapped", 13.3, 42.2, pgv=9)
    assert "swapped" in yuremap.estimate(body([right, swapped], italy))["stations"][1]["reason"]
    with pytest.raises(yuremap.InputError, match="swapped"):
        yuremap.estimate(body([right], {"lat": 13.4, "lon": 42.3}))
    with pytest.raises(yuremap.InputError, match="swapped"):
        yuremap.make_map(body(event=italy, bbox=[42, 13, 43, 14]))
    with pytest.raises(yuremap.InputError, match=r"sites\[0\].*swapped"):
        yuremap.estimate(body(event=italy, sites=[swapped]))


@pytest.mark.parametrize(
    ("request_body", "warning"),
    [
        (body(event={"faults": []}), "ignored: faults"),
        (body([GOOD | {"PGA": 3}]), "ignored: PGA"),
        (body() | {"station": []}, "ignored: station"),
        (body(event={"type": None}), "inferred as crustal"),
        (body(event={"type": None, "depth_km": 90}), "inferred as intraslab"),
        (body(event={"mw": None, "mj": 7.6}), "Mw 7.43 was converted from Mj 7.6"),
        (body(event={"time": "2020-01-01T00:00:00"}), "has no zone"),
        (body([GOOD, GOOD]), "more than once"),
        (body([station(pgv=0)]), "Every station was rejected"),
        (body(sites=[SITE]), "default_avs30 (400 m/s)"),
    ],
)
def test_nothing_is_assumed_or_dropped_silently(request_body, warning):
    assert warning in " ".join(yuremap.estimate(request_body)["warnings"])


ANYTHING = (
    st.none() | st.booleans() | st.floats() | st.integers() | st.text() | st.lists(st.none(), max_size=1)
)
FIELDS = st.sampled_from(
    ["id", "name", "lat", "lon", "pgv", "pga", "intensity_class", "avs30", "use", "problems"]
)


@given(st.dictionaries(FIELDS | st.text(), ANYTHING))
def test_no_station_can_cost_the_map(changes):
    result = yuremap.estimate({"event": EVENT, "stations": [GOOD, station(pgv=5) | changes], "sites": [SITE]})
    assert result["sites"][0]["pgv"] > 0
    json.dumps(result, allow_nan=False, ensure_ascii=False).encode()
