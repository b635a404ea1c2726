"""MMI, and where it leads."""

import numpy as np
import pytest

import yuremap
from synthetic import BBOX, EVENT, clustered_stations, station

SITES = [{"lat": 35, "lon": 135 + east, "avs30": 300} for east in (0, 0.4, 1, 2.5)]


@pytest.mark.parametrize("method", ["adaptive", "sawada2008"])
@pytest.mark.parametrize("stations", [[], [station(intensity=5.2)], clustered_stations(30)], ids=len)
def test_it_is_wordens_function_of_the_pgv_beside_it(method, stations):
    def rows(*measures):
        request = {"event": EVENT, "stations": stations}
        return yuremap.estimate(request, sites=SITES, measures=measures, method=method)["sites"]

    for alone, row in zip(rows("mmi"), rows("pgv", "intensity"), strict=True):
        level = np.log10(row["pgv"])
        expected = 3.78 + 1.47 * level if level <= 0.53 else 2.89 + 3.16 * level
        assert alone["mmi"] == pytest.approx(expected, abs=0.01)
        assert (
            alone["mmi_class"]
            == ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"][round(expected) - 1]
        )
        least, most = (np.hypot(0.63, slope * row["pgv_sigma"]) for slope in (1.47, 3.16))
        assert least - 1e-4 <= alone["mmi_sigma"] <= most + 1e-4
        assert not {"pgv", "intensity", "intensity_class"} & alone.keys()


def test_a_map_has_its_band_only_when_asked():
    options = {"bbox": BBOX, "resolution_m": 1000}
    assert list(yuremap.make_map({"event": EVENT}, measures=["mmi"], **options)) == ["mmi", "mmi_sigma"]
    assert "mmi" not in yuremap.make_map({"event": EVENT | {"lon": -118}}, resolution_m=1000)


@pytest.mark.parametrize(
    ("lat", "lon", "scale"),
    [
        *((38.1, 142.9, "intensity"), (24.4, 123.0, "intensity"), (34.4, 129.3, "intensity")),
        *((27.9, 140.7, "intensity"), (43.8, 147.3, "intensity"), (42.8, 139.2, "intensity")),
        *((35.8, 129.2, "mmi"), (23.8, 121.6, "mmi"), (46.8, 141.8, "mmi"), (34.2, -118.5, "mmi")),
    ],
)
def test_jmas_scale_leads_in_japan_and_mmi_next_door(lat, lon, scale):
    assert yuremap.estimate({"event": EVENT | {"lat": lat, "lon": lon}})["scale"] == scale


@pytest.mark.parametrize(
    ("event", "options", "equation", "is_foreign"),
    [
        ({}, {}, "boore_akkar_2014", False),
        ({"type": None}, {}, "boore_akkar_2014", False),
        ({"type": None, "depth_km": 120}, {}, "si_midorikawa_1999", True),
        ({"depth_km": 45}, {}, "si_midorikawa_1999", True),
        ({"type": "interface"}, {}, "si_midorikawa_1999", True),
        ({}, {"method": "sawada2008"}, "si_midorikawa_1999", True),
        ({}, {"gmpe": "akkar_2014"}, "akkar_2014", True),
        ({"lat": 42.3, "lon": 13.3}, {"gmpe": "akkar_2014"}, "akkar_2014", False),
        ({"lon": 135}, {"gmpe": "si_midorikawa_1999"}, "si_midorikawa_1999", False),
    ],
)
def test_the_equation_abroad_and_the_word_on_its_region(event, options, equation, is_foreign):
    result = yuremap.estimate({"event": EVENT | {"lon": -118, "type": "crustal"} | event}, **options)
    assert result["gmpe"] == equation
    assert ("equation_outside_region" in {each["code"] for each in result["warning_details"]}) == is_foreign
