"""The trend learned from JMA's archive, and the choice of `auto`. Every earthquake here is synthetic."""

from importlib.resources import files

import numpy as np
import pytest
from scipy.interpolate import NdBSpline

import yuremap
from yuremap.gmpe.yuremap_japan.splines import Splines
from yuremap.model.measures.jma_intensity import intensity_from_log_pgv

KANTO = {"lat": 36.0, "lon": 139.9, "depth_km": 40, "mw": 5.5}
PUBLISHED = "si_midorikawa_1999"


def shaking(event, lon, lat, measure="intensity", **options):
    lon, lat = np.broadcast_arrays(np.atleast_1d(lon), lat)
    sites = [{"lon": x, "lat": y, "avs30": 350} for x, y in zip(lon.tolist(), lat.tolist(), strict=True)]
    rows = yuremap.estimate({"event": event}, sites=sites, **options)["sites"]
    return np.array([row[measure] for row in rows])


def correction(event, lon, lat):
    return shaking(event, lon, lat, gmpe="yuremap_japan") - shaking(event, lon, lat, gmpe=PUBLISHED)


def test_auto_takes_it_in_japan_for_the_adaptive_method_alone():
    def chosen(event, **options):
        return yuremap.estimate({"event": event}, **options)["gmpe"]

    assert chosen(KANTO) == chosen(KANTO, gmpe="auto") == "yuremap_japan"
    assert chosen(KANTO, method="sawada2008") == chosen(KANTO, gmpe=PUBLISHED) == PUBLISHED
    assert chosen(KANTO | {"lat": 42.3, "lon": 13.3}) != "yuremap_japan"


def test_the_coefficients_are_small_and_credit_jma():
    table = files("yuremap.gmpe") / "tables" / "yuremap_japan.npz"
    assert len(table.read_bytes()) < 1e6
    with table.open("rb") as file:
        assert "Japan Meteorological Agency" in str(np.load(file)["credit"])


def test_splines_match_scipy_at_points_and_on_a_block():
    splines, random = Splines(0.5), np.random.default_rng(1)
    surface, (lon_nodes, lat_nodes) = random.normal(size=splines.shape), splines.nodes()
    knots = tuple(
        nodes[0] + 0.5 * (np.arange(len(nodes) + 3) - 1.5) for nodes in (lat_nodes[:, 0], lon_nodes[0])
    )
    lon, lat = np.linspace(130, 134, 23)[None, :], np.linspace(36, 33, 17)[:, None]
    every_lon, every_lat = np.broadcast_arrays(lon, lat)
    expected = NdBSpline(knots, surface, 2)(np.stack([every_lat, every_lon], axis=-1))
    assert splines.at(surface, lon, lat) == pytest.approx(expected, abs=1e-5)
    assert splines.at(surface, every_lon, every_lat) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("beyond", [{"mw": 9.0}, {"mw": 2.0}, {"lat": 42.3, "lon": 13.3}, {"lon": -170.0}])
def test_beyond_its_data_it_is_the_published_equation(beyond):
    event = KANTO | beyond
    sites = event["lon"] + np.array([0.0, 0.3, 1.0]), event["lat"]
    for measure in ("intensity", "intensity_sigma", "pgv"):
        learned, published = (
            shaking(event, *sites, measure, gmpe=name) for name in ("yuremap_japan", PUBLISHED)
        )
        # Their stated ranges differ, and so does the doubt that is added beyond them.
        assert learned == pytest.approx(published, rel=0.3 if "sigma" in measure else 1e-6)


def test_it_fades_with_no_step_in_magnitude_or_along_a_line_out_of_japan():
    by_magnitude = [correction(KANTO | {"mw": mw}, 140.3, 36.3)[0] for mw in np.arange(6, 8.7, 0.1)]
    assert np.abs(np.diff(by_magnitude)).max() < 0.12
    event = {"lat": 33.0, "lon": 131.0, "depth_km": 10, "mw": 7.0}
    along = correction(event, np.arange(130.5, 121, -0.01), 33.6)
    assert np.abs(np.diff(along)).max() < 0.06
    assert np.abs(along).max() > 0.1
    moved = [correction(event | {"lon": lon}, lon, 33.5)[0] for lon in np.arange(130, 121, -0.5).tolist()]
    assert np.abs(np.diff(moved)).max() < 0.3
    assert moved[-1] == pytest.approx(0, abs=1e-5)


def test_a_deep_earthquake_shakes_the_pacific_coast_more_than_the_nearer_back_arc():
    under_sea_of_japan = {"lat": 36.9, "lon": 135.1, "depth_km": 370, "mw": 6.6}
    towns = np.array([140.47, 134.23]), np.array([36.37, 35.5])
    mito, tottori = shaking(under_sea_of_japan, *towns)
    assert mito > tottori
    mito, tottori = shaking(under_sea_of_japan, *towns, gmpe=PUBLISHED)
    assert mito < tottori


@pytest.mark.parametrize(("lon", "lat"), [(139.5, 29.0), (136.0, 35.0), (140.0, 36.5), (143.0, 44.0)])
def test_shaking_above_a_deep_source_never_rises_with_depth(lon, lat):
    event = {"lat": lat, "lon": lon, "mw": 6.8}
    above = [shaking(event | {"depth_km": km}, lon, lat)[0] for km in np.geomspace(120, 700, 12)]
    assert (np.diff(above) < 0).all()


@pytest.mark.parametrize(
    "change", [{}, {"mw": 4.0, "depth_km": 8}, {"mw": 7.0, "depth_km": 450}, {"mw": 7.2}]
)
def test_pgv_and_intensity_agree_with_no_station(change):
    lon, lat = np.linspace(138.4, 141.4, 40), np.linspace(35, 37, 40)
    intensity, pgv = (shaking(KANTO | change, lon, lat, measure) for measure in ("intensity", "pgv"))
    felt = intensity > 0.5
    assert np.abs(intensity - intensity_from_log_pgv(np.log10(pgv)))[felt].max() < 0.45


@pytest.mark.parametrize("mw", [6.4, 6.7, 7.0])
def test_above_a_strong_shallow_source_pgv_is_the_published_one_and_intensity_agrees(mw):
    event = {"lat": 37.2, "lon": 136.7, "depth_km": 8, "mw": mw, "type": "crustal"}
    pgv, intensity = (shaking(event, 136.7, 37.2, measure) for measure in ("pgv", "intensity"))
    assert pgv == pytest.approx(shaking(event, 136.7, 37.2, "pgv", gmpe=PUBLISHED), rel=0.15)
    assert intensity == pytest.approx(intensity_from_log_pgv(np.log10(pgv)), abs=0.45)


@pytest.mark.parametrize("measure", ["pgv", "pga", "intensity"])
def test_the_fade_in_strong_shaking_leaves_no_ring_and_no_fall_with_magnitude(measure):
    event = {"lat": 35.0, "lon": 135.0, "depth_km": 8, "type": "crustal"}
    outward = np.array(
        [
            shaking(event | {"mw": mw}, np.arange(135, 135.3, 0.03), 35.0, measure, measures=[measure])
            for mw in (5.0, 5.5, 6.0, 6.5)
        ]
    )
    assert (outward < 1.02 * np.minimum.accumulate(outward, axis=1)).all()
    assert (np.diff(outward, axis=0) > 0).all()
