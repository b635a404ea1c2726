import gc
import inspect
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import yuremap
from synthetic import BBOX, EVENT, PLANE, body, clustered_stations, station, write_grid
from yuremap.formats.files.reading import Reading
from yuremap.grids.raster import Raster
from yuremap.model.request import Options
from yuremap.shaking import fitted

STATIONS = [*clustered_stations(12, spread=0.2), station("BAD", pgv=-1)]
REQUEST = body(STATIONS, event={"fault": [PLANE]}, method="adaptive", resolution_m=1000)
SITES = [{"id": "a", "lat": 35.01, "lon": 135.02}, {"id": "b", "lat": 34.95, "lon": 134.9, "avs30": 180}]


def test_everything_comes_from_one_fit(monkeypatch, tmp_path):
    fits, build = [], fitted.build_network
    monkeypatch.setattr(fitted, "build_network", lambda *given: fits.append(1) or build(*given))
    shaking = yuremap.fit(REQUEST)
    assert shaking.map([134.9, 34.9, 135.1, 35.1]).pgv.size < shaking.map().pgv.size
    assert (len(shaking.at(SITES)), len(shaking.at()), len(shaking.stations)) == (2, 0, 13)
    assert shaking.write_map(tmp_path / "map.tif")["stations_used"] == 12
    assert shaking.plot()._repr_png_().startswith(b"\x89PNG")
    assert len(fits) == 1


@pytest.mark.parametrize("options", [{}, {"method": "sawada2008", "crs": "EPSG:6673"}])
def test_it_agrees_with_make_map_and_estimate(grids_dir, options):
    write_grid(grids_dir / "soil.tif", [[200.0, 500.0]], [134.8, 34.9, 135.1, 35.1])
    shaking, box = yuremap.fit(REQUEST, **options), [134.9, 34.9, 135.1, 35.1]
    for found, changed in ((shaking.map(np.array(box)), {"bbox": box}), (shaking.map(), {})):
        expected = yuremap.make_map(REQUEST, **options, **changed)
        xr.testing.assert_equal(found, expected)
        assert sorted(found.attrs["warnings"]) == sorted(expected.attrs["warnings"])
    sites = [site | {"floors": 3} for site in SITES]
    answer, table = yuremap.estimate(REQUEST, sites=sites, **options), shaking.at(sites)
    for name in ("id", "pgv", "pgv_sigma", "intensity_class", "avs30"):
        assert table[name].tolist() == [site[name] for site in answer["sites"]]
    assert sorted(table.attrs["warnings"]) == sorted(answer["warnings"])
    assert any("BAD" in warning for warning in shaking.warnings)
    assert set(shaking.warnings) <= set(answer["warnings"])
    assert shaking.stations.status.tolist() == [each["status"] for each in answer["stations"]]
    for group in ("observed", "trend", "leave_one_out", "cell"):
        expected = [each[group]["pgv"] for each in answer["stations"][:12]]
        assert shaking.stations[f"{group}_pgv"][:12].tolist() == expected


def test_every_option_is_a_named_parameter_with_a_line_of_its_own():
    parameters = list(inspect.signature(yuremap.fit).parameters)
    options = {*Options.model_fields, *Reading.model_fields}
    assert set(parameters) == options | {"inputs", "stations", "sites", "grids_dir"}
    described = inspect.getdoc(yuremap.fit).partition("Raises:")[0]
    assert re.findall(r"^    (\w+): ", described, re.MULTILINE) == parameters


def test_an_option_left_out_stays_left_out():
    def ground(*inputs, **options):
        return yuremap.fit(EVENT, *inputs, sites=SITES[:1], **options).at().avs30[0]

    assert ground() == ground(default_avs30=None) != 400
    assert ground(default_avs30=400) == ground({"options": {"default_avs30": 400}}) == 400


@pytest.mark.parametrize("ending", ["close", "with", "dropped"])
def test_the_grids_stay_open_until_the_fit_ends(grids_dir, monkeypatch, ending):
    write_grid(grids_dir / "soil.tif", [[222.0]], BBOX)
    shaking, closed, close = yuremap.fit(REQUEST), [], Raster.close
    gc.collect()
    monkeypatch.setattr(Raster, "close", lambda self: closed.append(self.name) or close(self))
    assert (shaking.at(SITES).avs30[0], closed) == (222, [])
    if ending == "dropped":
        del shaking
    else:
        if ending == "with":
            with shaking:
                pass
        else:
            shaking.close()
        assert closed == ["soil"]
        shaking.close()
        assert "closed" in repr(shaking)
        with pytest.raises(yuremap.YuremapError, match="closed"):
            shaking.map()
    assert closed == ["soil"]


def test_the_repr_says_what_was_fitted_and_what_is_critical():
    assert re.search("synthetic, Mw 6.8.*12 used, 1 rejected", repr(yuremap.fit(REQUEST)))
    scenario = yuremap.fit(body())
    assert f"[critical] {scenario.warnings[0]}" in repr(scenario)
    assert scenario.stations.status.empty


def test_values_join_the_table_that_asked_for_them():
    asked = pd.DataFrame(SITES, index=[7, 3])
    shaking = yuremap.fit(REQUEST)
    assert shaking.at(asked).id.to_dict() == {7: "a", 3: "b"}
    assert shaking.at(asked.set_index("id")).reset_index().id.tolist() == ["a", "b"]


def test_a_later_box_and_later_sites_keep_to_the_limits(monkeypatch):
    monkeypatch.setenv("YUREMAP_MAX_SITES", "1")
    monkeypatch.setenv("YUREMAP_MAX_CELLS", "2000")
    shaking = yuremap.fit(REQUEST)
    with pytest.raises(yuremap.LimitError):
        shaking.at(SITES)
    with pytest.raises(yuremap.LimitError):
        shaking.map([134, 34, 136, 36])
    with pytest.raises(yuremap.InputError, match="four numbers"):
        shaking.map([1, 2, 3])
