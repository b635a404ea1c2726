"""Boore et al. and Akkar et al. against pygmm, and their Joyner-Boore distance against Shapely."""

from itertools import product

import numpy as np
import pygmm
import pytest
import shapely

import yuremap
from yuremap.gmpe import EQUATIONS
from yuremap.model.event import Event
from yuremap.model.measures import MEASURES
from yuremap.model.places import Places
from yuremap.model.source import resolve_source
from yuremap.model.unknown_rupture import UnknownRupture

EVENT = {"lat": 34.0, "lon": -118.0, "depth_km": 10, "mw": 6.5, "type": "crustal"}
PEERS = {"boore_2014": pygmm.BooreStewartSeyhanAtkinson2014, "akkar_2014": pygmm.AkkarSandikkayaBommer2014}
UNSPECIFIED = {"boore_2014": "U", "akkar_2014": "SS"}


def source_of(**event):
    return resolve_source(Event(**EVENT | event), [])


def places_of(source, km, avs30, dtype=float):
    x, y = np.array(km, dtype), np.zeros(len(km), dtype)
    declared = {"joyner_boore": source.rupture.joyner_boore(x, y)}
    return Places(x, y, source.rupture.distance(x, y), np.array(avs30, dtype), declared)


@pytest.mark.parametrize("name", PEERS)
@pytest.mark.parametrize(("rake", "mechanism"), [(None, None), (175, "SS"), (-80, "NS"), (100, "RS")])
def test_it_matches_pygmm(name, rake, mechanism):
    equation, grid = EQUATIONS[name], list(product([0, 3, 20, 80, 200], [150, 300, 755, 1200]))
    spectra = [measure for measure in equation.measures if MEASURES[measure].is_spectral]
    for mw in (4, 5.3, 6.5, 7.2, 8):
        source = source_of(mw=mw, rake=rake)
        places = places_of(source, *zip(*grid, strict=True))
        ours = 10 ** np.array([equation.level(each, source, places) for each in ("pgv", "pga", *spectra)])
        for found, (km, avs30) in zip(ours.T, grid, strict=True):
            scenario = pygmm.Scenario(
                mag=mw, dist_jb=km, v_s30=avs30, mechanism=mechanism or UNSPECIFIED[name]
            )
            peer = PEERS[name](scenario)
            in_g = [peer.pga, *peer.interp_spec_accels([MEASURES[each].period for each in spectra])]
            np.testing.assert_allclose(found, [peer.pgv, *np.multiply(in_g, 980.665)], rtol=1e-6)


@pytest.mark.parametrize("name", PEERS)
def test_the_larger_horizontal_has_beyer_and_bommers_ratios(name):
    source, equation = source_of(), EQUATIONS[name]
    places = places_of(source, [10], [400])
    for measure, ratio in {"pgv": 1.1, "pga": 1.1, "sa0.1": 1.1, "sa0.3": 1.1414, "sa3.0": 1.2}.items():
        gain = equation.predict(measure, source, places) - equation.level(measure, source, places)
        assert 10 ** gain[0] == pytest.approx(ratio, abs=1e-4)


@pytest.mark.parametrize("name", PEERS)
@pytest.mark.parametrize("measure", ["pgv", "pga", "sa0.2", "sa3.0"])
def test_it_stays_physical_far_outside_its_range(name, measure):
    magnitudes, depths = [1, 3, 5, 7, 8.5, 9.5], [0, 30, 60, 120, 300, 700]
    levels = np.empty((6, 6, 4))
    for (row, mw), (column, depth) in product(enumerate(magnitudes), enumerate(depths)):
        source = source_of(mw=mw, depth_km=depth)
        level = EQUATIONS[name].predict(
            measure, source, places_of(source, [0, 30, 300, 3000], [400] * 4, "f4")
        )
        assert level.dtype == np.float32
        levels[row, column] = level
    assert (10**levels < MEASURES[measure].ceiling).all()
    assert (np.diff(levels, axis=1) <= 0).all()
    assert (np.diff(levels, axis=2) < 0).all()
    assert (np.diff(levels[:, 2:], axis=0) >= 0).all()
    assert (levels[:, 3, 0] < levels[:, 0, 0] - 0.4).all()


@pytest.mark.parametrize("dips", [[90], [89.99], [40], [90, 20, 65, 90]])
def test_joyner_boore_is_the_distance_to_the_outline_from_above(dips):
    planes = [
        {"length_km": 40, "width_km": 15, "strike": 50 * n + 20, "dip": dip} for n, dip in enumerate(dips)
    ]
    rupture = source_of(fault=planes).rupture
    outline = shapely.union_all([shapely.MultiPoint(ring[:, :2]).convex_hull for ring in rupture.rings])
    for middle, reach in ((0, 40), (30, 2), (900, 50)):
        x, y = np.random.default_rng(1).uniform(middle - reach, middle + reach, (2, 300)).astype("f4")
        expected = shapely.distance(outline, shapely.points(x, y))
        np.testing.assert_allclose(rupture.joyner_boore(x, y), expected, atol=0.01)


def test_an_unknown_fault_is_nearer_than_its_epicentre_by_less_than_its_length():
    km = np.array([0.0, 5, 20, 100, 500])
    small, large = (UnknownRupture(mw, "crustal", 10) for mw in (3, 7.5))
    np.testing.assert_allclose(small.joyner_boore(km, 0 * km), km, atol=0.3, rtol=0.01)
    nearer = km - large.joyner_boore(km, 0 * km)
    assert nearer[0] == pytest.approx(0, abs=1e-3)
    assert ((nearer[1:] > 2) & (nearer[1:] < large.length_km / 2)).all()


def test_a_result_says_what_the_equation_lacked():
    def codes(**event):
        result = yuremap.estimate({"event": EVENT | event}, gmpe="akkar_2014", measures=["pgv", "sa5.0"])
        return {each["code"] for each in result["warning_details"]}

    assert {"rake_not_given", "equation_lacks_measures"} <= codes()
    assert not {"rake_not_given", "unknown_fields", "equation_for_shallow_crust"} & codes(rake=90)
    assert {"equation_for_shallow_crust", "event_outside_equation_range"} <= codes(
        type="intraslab", depth_km=90
    )


@pytest.mark.parametrize(
    ("mw", "degrees_north", "measure", "share"),
    [(6.5, 0.2, "pgv", 0.5), (3.5, 0.2, "pgv", 0.25), (6.5, 4.5, "pgv", 0), (6.5, 0.2, "sa5.0", 0)],
)
def test_the_blend_is_the_mean_of_the_two_where_both_have_data(mw, degrees_north, measure, share):
    sites = [{"lon": EVENT["lon"], "lat": EVENT["lat"] + degrees_north, "avs30": 400}]
    boore, akkar, blend = (
        yuremap.estimate({"event": EVENT | {"mw": mw}}, sites=sites, gmpe=name, measures=[measure])["sites"][
            0
        ]
        for name in ("boore_2014", "akkar_2014", "boore_akkar_2014")
    )
    assert blend[measure] == pytest.approx(boore[measure] ** (1 - share) * akkar[measure] ** share, rel=1e-3)
