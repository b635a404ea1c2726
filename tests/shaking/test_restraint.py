"""A map does not far exceed what was recorded, or says that it does."""

import numpy as np
import pytest
from typer.testing import CliRunner

import yuremap
from yuremap.cli import app
from yuremap.demo.earthquakes import NOTO
from yuremap.model.measures.jma_intensity import JMA_CLASSES

EVENT = {"lat": 35.0, "lon": 135.0, "depth_km": 10, "mw": 6.5, "type": "crustal", "synthetic": True}
FAULT = {"fault": [{"length_km": 25, "width_km": 14, "strike": 0, "dip": 90}]}
OPTIONS = {"gmpe": "si_midorikawa_1999"}


def eastward(kms, avs30=400):
    return [{"lat": 35, "lon": 135 + km / 91, "avs30": avs30} for km in kms]


def estimates(stations, sites, measure="intensity"):
    request = {"event": EVENT | FAULT, "stations": stations}
    rows = yuremap.estimate(request, sites=sites, measures=[measure], **OPTIONS)["sites"]
    return np.array([row[measure] for row in rows])


def above_the_trend(places, excess):
    recorded = estimates([], places) + excess
    return [place | {"intensity": value} for place, value in zip(places, recorded, strict=True)]


def test_corrections_do_not_grow_toward_a_source_that_no_station_is_near():
    kms, sites = np.arange(80, 200, 4), eastward([0], avs30=700)
    stations = above_the_trend(eastward(kms), 0.3 - (kms - 80) / 80)
    assert estimates(stations, sites) - estimates([], sites) < 0.3


def test_the_soil_s_limit_restrains_what_no_record_supports():
    stations, soft = above_the_trend(eastward(range(40, 140, 5)), 1.0), eastward([0], avs30=120)
    limit = 2.2 + 2 * np.log10(120)
    assert estimates(stations, soft) < limit + 0.11
    assert estimates([*stations, soft[0] | {"intensity": 6.9}], soft) == pytest.approx(6.9, abs=0.02)


def test_the_demo_s_noto_has_little_of_class_7():
    cells = (yuremap.make_map(NOTO).intensity >= 6.495).sum()
    assert cells * 0.277 * 0.231 < 50


@pytest.mark.parametrize(("km", "warned"), [(100, True), (2, False)])
@pytest.mark.parametrize("measure", ["intensity", "pgv", "pga"])
def test_a_map_two_classes_above_every_record_says_so(tmp_path, km, warned, measure):
    request = {"event": EVENT | FAULT, "stations": above_the_trend(eastward([km]), 0)}
    options = OPTIONS | {"measures": [measure], "bbox": [134.95, 34.95, 135.05, 35.05], "default_avs30": 400}
    summary = yuremap.write_map(request, output=tmp_path / "map.tif", **options)
    assert ("map_exceeds_records" in [each["code"] for each in summary["warning_details"]]) == warned


def test_very_shallow_is_not_at_the_surface():
    event = {"lat": 35, "lon": 135, "depth_km": 0, "mj": 1.5, "synthetic": True}
    result = yuremap.estimate({"event": event}, sites=eastward([0]), **OPTIONS)
    assert result["sites"][0]["intensity"] < 1.5
    assert "taken as 5 km" in " ".join(result["warnings"])


def test_real_telegrams_peak_at_jma_s_greatest_class_or_one_above(real_data):
    CliRunner().invoke(app, ["register", "import", str(real_data / "formats" / "jma-stations.json")])
    gaps = []
    for path in sorted((real_data / "formats" / "jma-xml").glob("2021*VXSE53*")):
        published = path.read_text(encoding="utf-8").split("<MaxInt>")[1].split("<")[0]
        mapped = JMA_CLASSES.label_of(float(yuremap.make_map(path, measures=["intensity"]).intensity.max()))
        gaps.append(JMA_CLASSES.labels.index(mapped) - JMA_CLASSES.labels.index(published))
    assert len(gaps) == 15
    assert sum(gap in (0, 1) for gap in gaps) >= 14
