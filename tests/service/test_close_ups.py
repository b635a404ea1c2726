import numpy as np

from service.rig import raster
from synthetic import body
from yuremap.service.outputs import serving
from yuremap.service.outputs.version import Version

CLOSE_UP = "/v1/events/quake/versions/1/closeup.tif?bbox=135,35,135.01,35.01"


def test_a_close_up_needs_the_key_that_other_files_do_not(start):
    service = start(api_keys=["sesame"])
    service.put("/v1/events/quake", json=body(), headers={"X-API-Key": "sesame"})
    service.work()
    assert service.get("/v1/events/quake/versions/1/pgv.tif").status_code == 200
    assert service.get(CLOSE_UP).status_code == 401
    assert service.get(f"{CLOSE_UP}&api_key=sesame").status_code == 200


def test_products_are_made_on_request_and_only_so_many_are_kept(service, monkeypatch):
    monkeypatch.setattr(serving, "_MOST_STORED_PRODUCTS", 2)
    service.put("/v1/events/quake", json=body())
    service.work()
    version = Version.open(service.store, "quake", "1")
    assert version.count_products() == 1
    kept, _ = raster(service.get(CLOSE_UP).content)
    unkept, _ = raster(service.get(CLOSE_UP.replace("135.01", "135.02")).content)
    np.testing.assert_allclose(unkept[:, :, :16], kept, rtol=1e-3)
    assert version.count_products() == 2
    assert service.get("/v1/events/quake/versions/1/tiles/avs30/0/0/0.png").status_code == 200
