"""A synthetic version abroad that did not list MMI gives it all the same, and felt reports can come later."""

import io

import numpy as np
import pytest
from PIL import Image

from service.rig import finished, raster

EVENT = {"lat": 35.0, "lon": -117.0, "depth_km": 10, "mw": 6.8, "type": "crustal"}
OPTIONS = {"bbox": [-117.5, 34.6, -116.5, 35.4], "resolution_m": 1000, "gmpe": "boore_2014"}
FELT = [{"lat": 35.0 + step / 50, "lon": -117.2, "mmi": 9, "responses": 20} for step in range(12)]
SHAKEMAP_VIII = (255, 145, 0)


def put(service, **body):
    service.put("/v1/events/west", json={"event": EVENT} | body).raise_for_status()
    return finished(service, "west", 1), "/v1/events/west/versions/1"


@pytest.mark.parametrize("more", [{}, {"measures": ["intensity"]}, {"crs": "EPSG:32611"}], ids=str)
def test_every_product_gives_mmi_under_its_own_name(start, more):
    service = start(job_threads=1)
    document, version = put(service, options=OPTIONS | more)
    layers = service.get(f"{version}/layers.json").json()
    assert (document["scale"], document["summary"]["scale"], layers["scale"]) == ("mmi",) * 3
    (mmi,), _ = raster(service.get(f"{version}/mmi.tif").content)
    asked = {"event": EVENT, "options": OPTIONS | {"measures": ["mmi"]}}
    np.testing.assert_allclose(mmi, raster(service.post("/v1/maps", json=asked).content)[0][0], atol=0.005)
    assert layers["layers"]["mmi"]["max"] == pytest.approx(mmi.max(), abs=0.001)

    tile = Image.open(io.BytesIO(service.get(f"{version}/tiles/mmi/6/11/25.png").content)).convert("RGB")
    assert SHAKEMAP_VIII in {colour for _, colour in tile.getcolors()}
    assert service.get(f"{version}/map.png").status_code == 200
    outlines = service.get(f"{version}/contours.geojson?measure=mmi").json()["features"]
    areas = {each["properties"]["class"]: each["properties"]["area_km2"] for each in outlines}
    assert {"VI", "VII", "VIII"} <= areas.keys()

    place = service.get(f"{version}/point?lat=35&lon=-117").json()["place"]
    assert (place["mmi_class"], place["intensity_class"]) == ("IX", "6+")
    assert place["mmi_probability"]["IX"] > 0.5 > place["mmi_probability"]["X"]
    assert "6-" in place["probability"]

    ring = [[-118, 34], [-116, 34], [-116, 36], [-118, 36], [-118, 34]]
    area = {"type": "Feature", "properties": {}, "geometry": {"type": "Polygon", "coordinates": [ring]}}
    (found,) = service.post(f"{version}/exposure", json=area).json()["places"]
    assert found["mmi_area_km2"]["VII"] == pytest.approx(areas["VII"], rel=1e-4)
    assert (found["mmi_class"], "5+" in found["area_km2"]) == ("IX", True)


def test_a_patch_brings_in_the_felt_reports_that_were_left_out(start):
    service = start(job_threads=1, max_stations=5)
    first, version = put(service, options=OPTIONS, stations=FELT)
    assert (first["scenario"], first["stations"]) == (True, [])
    assert any("12 felt reports left out" in warning for warning in first["warnings"])
    service.patch("/v1/events/west", json={"options": {"felt_reports": True}}).raise_for_status()
    second = finished(service, "west", 2)
    assert (second["scenario"], second["summary"]["felt_reports_used"]) == (False, 12)
    before, after = (
        service.get(f"{version[:-1]}{number}/point?lat=35.1&lon=-117.2").json()["place"]["mmi"]
        for number in (1, 2)
    )
    assert before + 0.5 < after < 9
    for product in ("stations.geojson", "map.gpkg", "map.png", "trend.json"):
        assert service.get(f"{version[:-1]}2/{product}").status_code == 200
