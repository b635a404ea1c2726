"""Finding a fault from synthetic stations, which shake as the default equation has it for a known plane."""

import numpy as np
import pytest

import yuremap
from yuremap.model.frame import Frame
from yuremap.model.inferred_rupture import InferredRupture, Planes
from yuremap.model.rupture import Rupture

EVENT = {"lat": 39.0, "lon": 35.0, "depth_km": 10, "mw": 7.2, "type": "crustal", "synthetic": True}


def request(strike=120, count=280, **event):
    random, fault = np.random.default_rng(3), [{"length_km": 70, "width_km": 16, "strike": strike, "dip": 85}]
    offsets = random.uniform(-0.9, 0.9, (count, 2)).tolist()
    sites = [{"lat": 39 + north, "lon": 35 + east, "avs30": 400} for north, east in offsets]
    rows = yuremap.estimate({"event": EVENT | {"fault": fault}}, sites=sites)["sites"]
    stations = [
        site | {"pgv": row["pgv"] * 10 ** random.normal(0, 0.1)}
        for site, row in zip(sites, rows, strict=True)
    ]
    return {"event": EVENT | event, "stations": stations}


@pytest.mark.parametrize("strike", [120, 2, 250])
def test_the_strike_and_length_are_found_and_said(strike):
    result = yuremap.estimate(request(strike))
    found = result["inferred_fault"]
    assert abs((found["strike"] - strike + 90) % 180 - 90) <= 10
    assert 35 < found["length_km"][0] <= 70 <= found["length_km"][1] < 140
    east, north = np.diff(Frame(35, 39).project(*np.transpose(found["trace"]))).ravel()
    assert abs((np.degrees(np.arctan2(east, north)) - found["strike"] + 90) % 180 - 90) < 1
    assert "fault_inferred" in [warning["code"] for warning in result["warning_details"]]


def test_neither_the_order_of_stations_nor_a_gross_error_moves_it():
    body = request()
    found = yuremap.estimate(body)["inferred_fault"]
    assert yuremap.estimate(body | {"stations": body["stations"][::-1]})["inferred_fault"] == found
    body["stations"][0]["pgv"] /= 1000
    assert abs(yuremap.estimate(body)["inferred_fault"]["strike"] - found["strike"]) <= 3


@pytest.mark.parametrize(
    ("changes", "options"),
    [
        ({"count": 6}, {}),
        ({"type": "interface"}, {}),
        ({"mw": 6.4}, {}),
        ({}, {"gmpe": "si_midorikawa_1999"}),
        ({}, {"method": "sawada2008"}),
        ({}, {"infer_fault": False}),
    ],
)
def test_none_is_claimed(changes, options):
    assert yuremap.estimate(request(**changes), **options)["inferred_fault"] is None


@pytest.mark.parametrize("gmpe", ["boore_2014", "morikawa_fujiwara_2013"])
def test_a_named_equation_can_ask_for_the_search(gmpe):
    assert (
        abs(yuremap.estimate(request(), gmpe=gmpe, infer_fault=True)["inferred_fault"]["strike"] - 120) <= 15
    )


def test_one_plane_gives_the_distances_of_its_corners():
    plane = Planes(*(np.array([value]) for value in (40.0, 10.0, 90.0, 30.0, 0.25, 0.4)))
    # It strikes east and dips south, from 2 km above the hypocentre to 3 km below.
    top, bottom = 4 * np.sqrt(0.75), -6 * np.sqrt(0.75)
    corners = Rupture([np.array([[-10, top, 8], [30, top, 8], [30, bottom, 13], [-10, bottom, 13]])], 10)
    inferred, (x, y) = InferredRupture(7, 10, plane, None), np.random.default_rng(0).normal(0, 40, (2, 200))
    assert inferred.distance(x, y) == pytest.approx(corners.distance(x, y), abs=0.1, rel=0.002)
    assert inferred.joyner_boore(x, y) == pytest.approx(corners.joyner_boore(x, y), abs=0.4)
