"""With no fault, a site's distance must be about what faults of the published size would give."""

import numpy as np
import pytest
from pyproj import Geod

import yuremap

# log10 of length and of width in km, by Utsu (1977) and Strasser et al. (2010), and a usual dip.
SIZES = {
    "crustal": lambda mw: (0.5 * mw - 1.85, min(0.5 * mw - 2.15, np.log10(20)), 65),
    "interface": lambda mw: (-2.477 + 0.585 * mw, -0.882 + 0.351 * mw, 17),
    "intraslab": lambda mw: (-2.35 + 0.562 * mw, -1.058 + 0.356 * mw, 55),
}


def typical_distance(kind, mw, depth, km):
    """The geometric mean, over azimuths and hypocentres, of the distance to a fault's nearest node."""
    log_length, log_width, dip = SIZES[kind](mw)
    length, width, dip = 10**log_length, 10**log_width, np.radians(dip)
    above = min(0.6 * width, (depth - 1) / np.sin(dip))
    azimuths = np.linspace(0, 2 * np.pi, 36, endpoint=False)
    sites = km * np.column_stack([np.sin(azimuths), np.cos(azimuths), 0 * azimuths])
    distances = []
    for share in (0.05, 0.15, 0.25, 0.35, 0.45):
        along, down = np.meshgrid(
            np.linspace(-share, 1 - share, 80) * length, np.linspace(0, width, 30) - above
        )
        nodes = np.stack([down * np.cos(dip), along, depth + down * np.sin(dip)], axis=-1).reshape(-1, 3)
        distances.append(np.linalg.norm(nodes - sites[:, None], axis=2).min(axis=1))
    return np.exp(np.log(distances).mean())


@pytest.mark.parametrize(
    ("kind", "mw", "depth"),
    [
        *[("crustal", 6.5, 10), ("crustal", 7.4, 12)],
        *[("interface", 7.5, 30), ("interface", 8.4, 30)],
        *[("intraslab", 7.2, 60), ("intraslab", 8.0, 70)],
    ],
)
def test_the_distance_is_that_to_a_fault_of_the_published_size(kind, mw, depth):
    event = {"lat": 35.0, "lon": 135.0, "depth_km": depth, "mw": mw, "type": kind, "synthetic": True}
    # A fault's length matters most at about that distance.
    ranges = np.array([1, 2]) * 10 ** SIZES[kind](mw)[0]
    ends = [Geod(ellps="WGS84").fwd(135.0, 35.0, 70, 1000 * km) for km in ranges]
    sites = [{"lon": lon, "lat": lat} for lon, lat, _ in ends]
    found = yuremap.estimate({"event": event}, sites=sites, method="adaptive")["sites"]
    expected = [typical_distance(kind, mw, depth, km) for km in ranges]
    assert [site["distance_km"] for site in found] == pytest.approx(expected, rel=0.06)
