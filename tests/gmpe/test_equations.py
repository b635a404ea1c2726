import csv
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

import yuremap
from synthetic import BBOX, EVENT, PLANE, body, station, write_grid
from yuremap.gmpe import EQUATIONS
from yuremap.gmpe.morikawa_fujiwara_2013 import MODEL_1, MODEL_2
from yuremap.gmpe.volcanic_front import front_distance
from yuremap.model.event import Event
from yuremap.model.frame import Frame
from yuremap.model.places import Places
from yuremap.model.source import resolve_source

G = 980.665
SITE = {"lat": 35.0, "lon": 135.0}


def source(**event):
    return resolve_source(Event.model_validate(EVENT | event), [])


def places(distance, avs30=350.0, d1400=300.0):
    distance, avs30, d1400 = np.broadcast_arrays(np.atleast_1d(distance).astype(float), avs30, d1400)
    return Places(0 * distance, 0 * distance, distance, avs30, {"d1400": d1400})


def table_by_event(path):
    """The table's columns as arrays, for each magnitude and depth."""
    groups = defaultdict(list)
    with path.open() as file:
        for row in csv.DictReader(file):
            del row["result_type"]
            groups[float(row["rup_mag"]), float(row["rup_hypo_depth"])].append(row)
    assert groups
    for (mw, depth), rows in groups.items():
        yield mw, depth, {key: np.array([float(row[key]) for row in rows]) for key in rows[0]}


@pytest.mark.parametrize(
    ("name", "kind", "measure", "factor"),
    [
        ("SM99ASC_MEAN", "crustal", "pgv", 1.41),
        ("SM99SInter_MEAN", "interface", "pgv", 1.41),
        ("SM99SSlab_MEAN", "intraslab", "pgv", 1.41),
        ("SM99ASC_MEAN_PGA", "crustal", "pga", 1.4 / G),
    ],
)
def test_si_and_midorikawa_match_the_verification_tables(real_data, name, kind, measure, factor):
    for mw, depth, table in table_by_event(real_data / "gmpe" / "verification" / "SM99" / f"{name}.csv"):
        # The tables' 0 km is the surface, and not an agency's "very shallow".
        event = replace(source(mw=mw, type=kind), depth_km=depth)
        level = EQUATIONS["si_midorikawa_1999"].predict(measure, event, places(table["dist_rrup"]))
        np.testing.assert_allclose(10**level * factor, table[measure], rtol=0.003)


@pytest.mark.parametrize(("name", "kind"), [("mean_crustal", "crustal"), ("mean_intraslab_NE", "intraslab")])
def test_morikawa_and_fujiwara_match_the_verification_tables(real_data, name, kind):
    for mw, depth, table in table_by_event(real_data / "gmpe" / "verification" / "MF13" / f"{name}.csv"):
        event = source(mw=mw, depth_km=depth, type=kind, plate="pacific")
        sites = places(table["dist_rrup"], table["site_vs30"], table["site_z1pt4"])
        for column in list(table)[7:]:
            measure = column if column.startswith("pg") else f"sa{float(column)}"
            # The tables cap Xvf in the north-east too, and divide even PGV by g.
            level = MODEL_1.level(measure, event, sites, np.minimum(table["site_xvf"], 75))
            np.testing.assert_allclose(10**level / G, table[column], rtol=0.003, atol=1e-8)


def test_spot_values():
    event, site = source(mw=7, mj=6.9), places(10)
    intensity, pgv, pga = (MODEL_1.level(name, event, site)[0] for name in ("intensity", "pgv", "pga"))
    assert (intensity, 10**pgv, 10**pga) == pytest.approx((5.755, 63.3, 574.6), rel=1e-3)
    # Worked by hand: 4.2098 - 0.02602 - 1.1779 - log(16.669) + 0.2317 log(300 / 250).
    assert MODEL_2.level("pgv", event, site)[0] == pytest.approx(1.8023, abs=1e-4)
    # 0.774 * 6.9 - 2.701 - log(14.228) - 0.01, and 0.681 * 6.9 - 0.609 - log(30.011) - 0.037.
    ikemoto = [EQUATIONS["ikemoto_2008"].predict(name, event, site)[0] for name in ("pgv", "pga")]
    assert ikemoto == pytest.approx([1.4765, 2.5756], abs=1e-4)


@pytest.mark.parametrize(
    ("plate", "kind", "depth", "expected"),
    [
        ("pacific", "intraslab", 80, 0.000047 * 50 * 200),
        ("pacific", "crustal", 80, 0),
        ("philippine_sea", "intraslab", 80, 0.000037 * 50 * 75),
        ("philippine_sea", "intraslab", 50, -0.2643),
        ("philippine_sea", "interface", 50, 0),
    ],
)
def test_the_plate_terms(plate, kind, depth, expected):
    with_terms = MODEL_1.level(
        "pgv", source(type=kind, depth_km=depth, plate=plate), places(90), np.array([200.0])
    )
    without = MODEL_1.level("pgv", source(type=kind, depth_km=20, plate="pacific"), places(90))
    assert (with_terms - without)[0] == pytest.approx(expected)


def test_the_front_distance_is_positive_toward_the_trench():
    frame = Frame(140, 37)
    # Miyako and Akita, then Kochi and Matsue.
    assert front_distance("pacific", frame, *frame.project([141.95, 140.1], [39.64, 39.72])) == pytest.approx(
        [80, -79], abs=4
    )
    assert np.sign(
        front_distance("philippine_sea", frame, *frame.project([133.5, 133.05], [33.6, 35.5]))
    ).tolist() == [1, -1]


def test_an_equation_with_its_own_soil_term_is_not_amplified_twice(grids_dir):
    flat = {"corners": [[134.9, 34.9, 10], [135.1, 34.9, 10], [135.1, 35.1, 10], [134.9, 35.1, 10]]}
    request = body(event={"mw": 7, "fault": [flat]}, sites=[SITE | {"avs30": 350}], gmpe=MODEL_1.name)
    result = yuremap.estimate(request)
    assert (result["sites"][0]["pgv"], result["sites"][0]["intensity"]) == pytest.approx(
        (63.3, 5.755), rel=1e-3
    )
    assert "no D1400 grid" in " ".join(result["warnings"])
    (grids_dir / "d1400").mkdir()
    write_grid(grids_dir / "d1400" / "basin.tif", [[3000.0]], BBOX)
    assert yuremap.estimate(request)["sites"][0]["pgv"] == pytest.approx(63.3 * 10**0.129142, rel=1e-3)
    cell = yuremap.make_map(request, default_avs30=350).pgv.sel(lat=35, lon=135, method="nearest")
    assert cell == pytest.approx(63.3 * 10**0.129142, rel=1e-3)


@pytest.mark.parametrize("gmpe", EQUATIONS)
def test_every_equation_maps_every_measure_and_returns_the_records(gmpe):
    records = {"pgv": 40, "pga": 350, "si": 45, "intensity": 5.6, "sa1.0": 420, "sa0.2": 700}
    event = {"type": "intraslab", "depth_km": 70, "fault": [PLANE]}
    request = body(
        [station(**records)], event, [station()], gmpe=gmpe, method="adaptive", measures=list(records)
    )
    (site,) = yuremap.estimate(request)["sites"]
    assert {name: site[name] for name in records} == pytest.approx(records, rel=0.01)
    assert np.isfinite(yuremap.make_map(request).to_dataarray()).all()


def test_the_jshis_amplification():
    soft, stiff = yuremap.estimate(
        body(sites=[SITE | {"avs30": 200}, SITE | {"avs30": 400}], pgv_amplification="jshis")
    )["sites"]
    assert soft["pgv"] / stiff["pgv"] == pytest.approx(2**0.852, rel=1e-4)


@pytest.mark.parametrize(
    ("event", "options", "warning"),
    [
        ({"mw": 4.5}, {}, "Mw 4.5 is outside 5.8 to 8.3"),
        ({"depth_km": 400}, {}, "depth of 400 km"),
        ({"lat": 39}, {}, "beyond the 300 km range"),
        ({}, {"gmpe": "ikemoto_2008"}, "Noto region"),
        ({}, {"gmpe": "ikemoto_2008"}, "converted from Mw"),
        ({}, {"measures": ["SA1"], "method": "adaptive"}, "has no sa1.0, so morikawa_fujiwara_2013 gives"),
        ({"type": "intraslab"}, {"gmpe": MODEL_1.name}, "inferred as philippine_sea"),
        ({"type": "intraslab", "lat": 38, "lon": 142}, {"gmpe": MODEL_1.name}, "inferred as pacific"),
        ({"type": "intraslab", "lat": 15, "lon": 120}, {"gmpe": MODEL_1.name}, "outside Japan"),
    ],
)
def test_an_equation_says_when_it_is_stretched(event, options, warning):
    assert warning in " ".join(yuremap.estimate(body(event=event, sites=[SITE], **options))["warnings"])
