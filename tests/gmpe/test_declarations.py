"""The pipeline gives an equation what it declares, and no more."""

from dataclasses import replace

import numpy as np
import pytest

import yuremap
from synthetic import BBOX, EVENT, station, write_grid
from yuremap.gmpe import DEFAULT_EQUATION, EQUATIONS
from yuremap.gmpe.needs import COMPONENTS, DISTANCES, SITE_VALUES, SOURCE_VALUES, Distance
from yuremap.model.errors import GridError

# On this ground the soil adds nothing to PGV.
BASE_AVS30 = 10 ** (1.83 / 0.66)
SITE = {"lat": 35.2, "lon": 135.0, "avs30": BASE_AVS30}


def site(event=None, **options):
    result = yuremap.estimate({"event": EVENT | (event or {})}, sites=[SITE], **options)
    return result["sites"][0], [each["code"] for each in result["warning_details"]]


@pytest.fixture
def register(monkeypatch):
    return lambda **own: monkeypatch.setitem(EQUATIONS, "toy", replace(DEFAULT_EQUATION, name="toy", **own))


@pytest.mark.parametrize("equation", EQUATIONS.values(), ids=EQUATIONS)
def test_every_declaration_is_a_known_one(equation):
    assert set(equation.distances) <= DISTANCES.keys()
    assert set(equation.source_values) <= SOURCE_VALUES.keys()
    assert set(equation.site_values) <= {"avs30", *SITE_VALUES}
    assert equation.component in COMPONENTS


def test_a_new_distance_is_one_entry_and_is_computed_only_when_declared(register, monkeypatch):
    calls = []

    def epicentral(source, x, y):
        calls.append(x.size)
        return np.hypot(x, y)

    monkeypatch.setitem(DISTANCES, "epicentral", Distance(epicentral, lambda source, km: km))
    register(
        distances=("epicentral",), level=lambda _, source, places: 1 - places.declared["epicentral"] / 100
    )
    site()
    assert calls == []
    # A fifth of a degree north is 22.19 km.
    assert np.log10(site(gmpe="toy")[0]["pgv"]) == pytest.approx(1 - 0.2219, abs=1e-4)
    shaking = yuremap.make_map({"event": EVENT}, gmpe="toy", resolution_m=1000, default_avs30=BASE_AVS30)
    assert float(shaking.pgv.max()) == pytest.approx(10, rel=0.03)


def test_a_component_is_converted_once_and_reaches_what_follows_from_pgv(register, monkeypatch):
    monkeypatch.setitem(COMPONENTS, "smaller", lambda measure: 0.1)
    register(component="smaller")
    plain, converted = (
        site(measures=["pgv", "intensity"], gmpe=name)[0] for name in ("si_midorikawa_1999", "toy")
    )
    assert np.log10(converted["pgv"] / plain["pgv"]) == pytest.approx(0.1, abs=1e-4)
    assert converted["intensity"] - plain["intensity"] == pytest.approx(0.201, abs=1e-4)


def test_an_assumed_value_is_reported_only_by_an_equation_that_needs_it():
    slab = {"type": "intraslab", "depth_km": 80}
    assumptions = {"mj_converted_from_mw", "plate_inferred", "d1400_assumed"}

    def assumed(event, **options):
        return assumptions.intersection(site(event, **options)[1])

    assert assumed(slab) == set()
    assert assumed(slab, gmpe="ikemoto_2008") == {"mj_converted_from_mw"}
    assert assumed(slab | {"mj": 7}, gmpe="ikemoto_2008") == set()
    assert assumed(slab, gmpe="morikawa_fujiwara_2013") == {"plate_inferred", "d1400_assumed"}
    assert assumed(slab | {"plate": "pacific"}, gmpe="morikawa_fujiwara_2013") == {"d1400_assumed"}


def test_d1400_is_opened_only_for_an_equation_in_use(grids_dir):
    (grids_dir / "d1400").mkdir()
    (grids_dir / "d1400" / "basin.tif").write_text("half a file")
    assert yuremap.make_map({"event": EVENT}, bbox=BBOX, resolution_m=1000).pgv.notnull().all()
    with pytest.raises(GridError):
        site(measures=["sa1.0"])


def test_d1400_reaches_the_stand_in_equation_of_a_measure_that_only_a_station_has(grids_dir):
    def trend():
        request = {"event": EVENT, "stations": [station(**{"sa3.0": 80})]}
        return yuremap.estimate(request)["stations"][0]["trend"]["sa3.0"]

    shallow = trend()
    (grids_dir / "d1400").mkdir()
    write_grid(grids_dir / "d1400" / "basin.tif", np.full((4, 4), 2000.0), [134, 34, 136, 36])
    assert trend() > 1.5 * shallow
