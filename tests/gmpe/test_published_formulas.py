"""Each equation against its published formula and coefficients, written out again here."""

from itertools import product
from math import hypot, log10

import pytest
from pyproj import Geod

import yuremap

TYPES = ("crustal", "interface", "intraslab")
# Kilometres east of the epicentre, and AVS30.
SITES = list(product([0, 25, 180], [200, 600, 1400]))


def trend(gmpe, measure, **event):
    """For a point source with no stations: each site's distance, AVS30 and value."""
    lon, lat = 135.0, 35.0
    ends = [Geod(ellps="WGS84").fwd(lon, lat, 90, 1000 * km) for km, _ in SITES]
    sites = [{"lon": x, "lat": y, "avs30": v} for (x, y, _), (_, v) in zip(ends, SITES, strict=True)]
    speck = {"length_km": 0.011, "width_km": 0.011, "strike": 0, "dip": 90}
    request = {"event": {"lon": lon, "lat": lat, "synthetic": True, "fault": [speck]} | event}
    # `adaptive` draws PGV and intensity together where they disagree, but only it maps spectra.
    method = "adaptive" if measure.startswith("sa") else "sawada2008"
    found = yuremap.estimate(request, sites=sites, method=method, gmpe=gmpe, measures=[measure])["sites"]
    return [(hypot(km, event["depth_km"]), v, s[measure]) for (km, v), s in zip(SITES, found, strict=True)]


def pgv_at_the_surface(log_base, avs30):
    """Midorikawa et al. (1994)."""
    return 10 ** (log_base + 1.83 - 0.66 * log10(avs30))


def pga_at_the_surface(log_base, avs30):
    """Sawada et al. (2008), in the paper's own terms."""
    x, v = 10**log_base, log10(avs30)
    a, x1, limit = 10 ** (2.024 - 0.75 * v), 10 ** (1.4 * v - 0.8), 10 ** (v + 0.778)
    x2 = 2 * limit / a - x1
    return a * x if x <= x1 else limit - (limit - a * x1) * (max(x2 - x, 0) / (x2 - x1)) ** 2


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize(("mw", "h"), [(6.0, 12), (7.4, 55), (9.0, 24)])
def test_si_and_midorikawa(kind, mw, h):
    m, event = min(mw, 8.3), {"mw": mw, "depth_km": h, "type": kind}
    d = (0, -0.02, 0.12)[TYPES.index(kind)]
    for r, avs30, pgv in trend("si_midorikawa_1999", "pgv", **event):
        base = 0.58 * m + 0.0038 * h + d - 1.29 - log10(r + 0.0028 * 10 ** (0.5 * m)) - 0.002 * r
        assert pgv == pytest.approx(pgv_at_the_surface(base, avs30), rel=2e-3)
    d = (0, 0.01, 0.22)[TYPES.index(kind)]
    for r, avs30, pga in trend("si_midorikawa_1999", "pga", **event):
        soil = 0.50 * m + 0.0043 * h + d + 0.61 - log10(r + 0.0055 * 10 ** (0.5 * m)) - 0.003 * r
        assert pga == pytest.approx(pga_at_the_surface(soil - log10(1.4), avs30), rel=2e-3)


@pytest.mark.parametrize("mj", [4.5, 6.9])
def test_ikemoto(mj):
    event = {"mj": mj, "depth_km": 11, "type": "crustal"}
    for r, avs30, pgv in trend("ikemoto_2008", "pgv", **event):
        base = 0.774 * mj - 2.701 - log10(r + 0.0015 * 10 ** (0.5 * mj)) - 0.0010 * r
        assert pgv == pytest.approx(pgv_at_the_surface(base, avs30), rel=2e-3)
    for r, avs30, pga in trend("ikemoto_2008", "pga", **event):
        base = 0.681 * mj - 0.609 - log10(r + 0.0071 * 10 ** (0.5 * mj)) - 0.0037 * r
        assert pga == pytest.approx(pga_at_the_surface(base, avs30), rel=2e-3)


# a; b and c by type; d; then pd, Dlmin, ps and Vsmax.
MORIKAWA_FUJIWARA = {
    (1, "intensity"): (
        -0.0321, (-0.003736, -0.003320, -0.004195), (6.9301, 6.9042, 7.2975), 0.005078,
        0.032214, 320, -0.756496, 1200,
    ),
    (1, "pga"): (
        -0.0321, (-0.005315, -0.005042, -0.005605), (7.0830, 7.1181, 7.5035), 0.011641,
        -0.055358, 15, -0.523212, 1950,
    ),
    (1, "pgv"): (
        -0.0325, (-0.002654, -0.002408, -0.003451), (5.6952, 5.6026, 6.0030), 0.002266,
        0.129142, 105, -0.693402, 850,
    ),
    (1, "sa1.0"): (
        -0.0327, (-0.002138, -0.001322, -0.002331), (6.6284, 6.4748, 6.8605), 0.000936,
        0.128832, 15, -0.778652, 1482.4,
    ),
    (2, "pga"): (
        0.5507, (-0.004531, -0.004716, -0.005273), (0.4631, 0.5418, 0.9338), 0.006875,
        0.0663, 100, -0.3709, 1950,
    ),
    (2, "pgv"): (
        0.6014, (-0.002602, -0.002375, -0.003435), (-1.1779, -1.2682, -0.8601), 0.002109,
        0.2317, 60, -0.5546, 1100,
    ),
}  # fmt: skip


@pytest.mark.parametrize(("model", "measure"), MORIKAWA_FUJIWARA)
@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("mw", [6.2, 9.0])
def test_morikawa_and_fujiwara(model, measure, kind, mw):
    a, b, c, d, pd, least_depth, ps, stiffest = MORIKAWA_FUJIWARA[model, measure]
    m, k = min(mw, 8.2 if model == 1 else 8.1), TYPES.index(kind)
    magnitude_term, d1400 = (a * (m - 16) ** 2, 300) if model == 1 else (a * m, 250)
    name = "morikawa_fujiwara_2013" + "_model_2" * (model == 2)
    # Above 30 km in the Pacific plate, there is no term for anomalous intensity.
    for r, avs30, found in trend(name, measure, mw=mw, depth_km=20, type=kind, plate="pacific"):
        level = magnitude_term + b[k] * r + c[k] - log10(r + d * 10 ** (0.5 * m))
        level += pd * log10(max(least_depth, d1400) / d1400) + ps * log10(min(stiffest, avs30) / 350)
        assert (found / 2 if measure == "intensity" else log10(found)) == pytest.approx(level, abs=1e-3)
