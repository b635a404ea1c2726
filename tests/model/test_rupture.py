from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

import reference
from synthetic import EVENT, PLANE
from yuremap import InputError
from yuremap.model.event import Event
from yuremap.model.request import parse
from yuremap.model.source import resolve_source

CORNERS = [[134.9, 34.9, 1], [135.15, 35.1, 1], [135.22, 35.04, 15], [134.97, 34.84, 13]]
X, Y = np.random.default_rng(0).uniform(-60, 60, (2, 200))


def rupture(*fault, **event):
    return resolve_source(parse(Event, EVENT | {"fault": fault} | event), []).rupture


def sampled_distance(ring):
    """Brute force: the nearest of many points on the bilinear surface through the corners."""
    s, t = (grid.reshape(-1, 1) for grid in np.meshgrid(np.linspace(0, 1, 300), np.linspace(0, 1, 300)))
    points = (1 - t) * ((1 - s) * ring[0] + s * ring[1]) + t * ((1 - s) * ring[3] + s * ring[2])
    return KDTree(points).query(np.column_stack([X, Y, np.zeros(200)]))[0]


def test_a_warped_plane_matches_brute_force_in_every_corner_order():
    lon, lat, depth = np.array(CORNERS).T
    expected = sampled_distance(np.column_stack([*reference.project(EVENT, lon, lat), depth]))
    results = [rupture({"corners": order}).distance(X, Y) for order in permutations(CORNERS)]
    # Two triangles and a bilinear patch differ by at most a quarter of the 2 km warp.
    np.testing.assert_allclose(results[0], expected, atol=0.3)
    assert all(np.array_equal(result, results[0]) for result in results)


@given(st.floats(0, 360), st.floats(5, 90), st.floats(2, 80), st.floats(2, 40), st.floats(0, 40))
def test_a_centred_plane_holds_the_hypocentre_and_stays_underground(strike, dip, length, width, depth):
    fault = rupture({"length_km": length, "width_km": width, "strike": strike, "dip": dip}, depth_km=depth)
    (ring,) = fault.rings
    assert ring[:, 2].min() > -1e-9
    assert fault.distance(np.zeros(1), np.zeros(1), depth)[0] < 1e-5
    assert np.linalg.norm(ring[1] - ring[0]) == pytest.approx(length)
    assert np.linalg.norm(ring[3] - ring[0]) == pytest.approx(width)


def test_a_placed_plane_dips_to_the_right_of_its_strike():
    fault = rupture(
        {"lat": 35, "lon": 135, "top_km": 2, "length_km": 20, "width_km": 20, "strike": 0, "dip": 45}
    )
    east, west, beyond = fault.distance(np.array([10.0, -10, 0]), np.array([10.0, 10, 25]))
    assert (east, west, beyond) == pytest.approx((12 / np.sqrt(2), np.hypot(10, 2), np.hypot(5, 2)))


def test_many_segments_give_the_nearest_one_also_for_a_small_block():
    segments = [PLANE | {"lat": 34.8 + 0.05 * n, "lon": 135, "top_km": n, "strike": 40 * n} for n in range(9)]
    whole = rupture(*segments)
    each = np.min([sampled_distance(ring) for ring in whole.rings], axis=0)
    np.testing.assert_allclose(whole.distance(X, Y), each, atol=0.06)
    x, y = 20 + X / 50, Y / 50
    apart = np.min([rupture(segment).distance(x, y) for segment in segments], axis=0)
    np.testing.assert_allclose(whole.distance(x, y), apart)


def test_a_repeated_corner_gives_a_triangle():
    fault = rupture({"corners": [[135, 35, 5], [135.1, 35, 5], [135, 35.1, 5], [135, 35.1, 5]]})
    assert fault.distance(np.array([1.0]), np.array([1.0]))[0] == pytest.approx(5)


@pytest.mark.parametrize(
    ("segment", "message"),
    [
        ({"corners": [[lat, lon, depth] for lon, lat, depth in CORNERS]}, "swapped"),
        ({"corners": [[lon, lat, 1000 * depth] for lon, lat, depth in CORNERS]}, "metres"),
        ({"corners": [[lon, lat, -depth] for lon, lat, depth in CORNERS]}, "positive downward"),
        ({"corners": CORNERS[:2] * 2}, "no area"),
        ({"corners": CORNERS[:3]}, "four corners, not 3"),
        ({"corners": CORNERS, "dip": 40}, "not both"),
        (PLANE | {"lat": 35}, "lon, top_km"),
        (PLANE | {"lat": 30, "lon": 135, "top_km": 1}, "km from the hypocentre"),
    ],
)
def test_a_wrong_fault_is_refused_with_its_cause(segment, message):
    with pytest.raises(InputError, match=message):
        rupture(segment)
