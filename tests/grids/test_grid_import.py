import io
import threading
import zipfile
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pytest
import rasterio
from pyproj import Transformer
from scipy.io import netcdf_file

import yuremap
from synthetic import BBOX, body, write_grid
from synthetic_ground import JSHIS_HEADER, grid, mesh_code, values_at, written
from yuremap.grids.folder import open_grids

# Tokyo Station, whose quarter mesh is well known, and the sea beside it.
TOKYO = (
    JSHIS_HEADER + "5339461132, 15,  171.5, 2.0577,      -, 0\n5339461133,  0,    0.0, 0.0000,      -, 0\n"
)
STATION = (139.7671, 35.6812)


@pytest.mark.parametrize("digits", [8, 9, 10])
def test_mesh_codes_land_in_their_cells(tmp_path, grids_dir, digits):
    points = np.random.default_rng(1).uniform((138.5, 35), (141, 37), (60, 2))
    rows = [f"{mesh_code(*point, digits)}, 8, {200 + at:6.1f}, 1.0, -, 0" for at, point in enumerate(points)]
    grid("import", written(tmp_path / "z.csv", JSHIS_HEADER, *rows), "--name", "g")
    assert values_at(grids_dir / "g.tif", *points) == list(range(200, 260))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("5339461135, 1, 200, 1, -, 0", "row 8 = '5339461135': is not a mesh code"),
        ("53394611, 1, 200, 1, -, 0", "row 8 = '53394611': is not a mesh code of 10 digits"),
        ("5339461134, 1, soft, 1, -, 0", "row 8 = 'soft': is not a number"),
        ("5339461132, 1, 200, 1, -, 0", "stands twice"),
        ("5339461134, 1, 1,200, 1, -, 0", "cannot be read"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, message):
    with pytest.raises(yuremap.InputError, match=message):
        grid("import", written(tmp_path / "z.csv", TOKYO + row), "--name", "g")


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A stand-in for J-SHIS on loopback. Yields its URL and the paths asked of it."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("yuremap.setup.download.RETRY_DELAYS_S", ())
    root, asked = tmp_path / "mirror", []
    (root / "VS400_M250").mkdir(parents=True)
    for name in ("Z-V4-JAPAN-AMP-VS400_M250.zip", "VS400_M250/Z-V4-JAPAN-AMP-VS400_M250-5339.zip"):
        with zipfile.ZipFile(root / name, "w") as archive:
            archive.writestr("Z/Z.csv", TOKYO)
            archive.writestr("Z/rules.pdf", "")
    (root / "VS400_M250/Z-V4-JAPAN-AMP-VS400_M250-5340.zip").write_text("<html>Maintenance</html>")

    class Handler(SimpleHTTPRequestHandler):
        def log_request(self, *_):
            asked.append(self.path)

    with HTTPServer(("127.0.0.1", 0), partial(Handler, directory=root)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


def test_the_download_waits_for_the_terms_to_be_accepted(mirror, grids_dir):
    url, asked = mirror
    command = ["import", "jshis", "--name", "japan", "--url", url]
    for answer in ("n\n", ""):
        with pytest.raises(yuremap.InputError, match="not accepted"):
            grid(*command, answer=answer)
    assert not asked
    assert "Do not pass the data on" in grid(*command, answer="y\n").stderr
    assert asked == ["/Z-V4-JAPAN-AMP-VS400_M250.zip"]
    assert values_at(grids_dir / "japan.tif", STATION) == [171.5]
    assert grid(*command, "--accept-terms", "--mesh", 5339).exit_code == 0
    for mesh, message in ((1234, "answered 404"), (5340, "sent a web page")):
        with pytest.raises(yuremap.YuremapError, match=message):
            grid(*command, "--accept-terms", "--mesh", mesh)
    assert [path.name for path in grids_dir.iterdir()] == ["japan.tif"]


def test_jshis_and_whatever_is_made_of_it_is_credited_and_not_passed_on(tmp_path, grids_dir, client):
    source = written(tmp_path / "z.csv", TOKYO)
    logs = written(tmp_path / "a.csv", "lon,lat,avs30", "139.767,35.681,120")
    grid("import", source, "--name", "japan")
    grid("import", grids_dir / "japan.tif", "--name", "copy")
    grid("build", logs, "--background", "japan", "--resolution", 50, "--name", "refined")
    grid("build", "--landform", source, "--name", "classes")
    listed = client.get("/v1/grids").json()["grids"]
    assert [entry["name"] for entry in listed] == ["refined", "classes", "copy", "japan"]
    for entry in listed:
        assert "J-SHIS" in entry["credit"]
        assert client.get(f"/v1/grids/{entry['name']}/avs30.tif").status_code == 403
    assert "not for download" in grid("list").stdout


def test_a_grid_is_listed_and_downloaded(grids_dir, client):
    path = write_grid(grids_dir / "福井.tif", [[300.0]], BBOX)
    (grids_dir / "broken.tif").write_text("no")
    listed = client.get("/v1/grids").json()
    assert listed["grids"] == [client.get("/v1/grids/福井").json()]
    assert listed["grids"][0]["bbox"] == BBOX
    assert "broken.tif" in listed["warnings"][0]
    assert client.get("/v1/grids/福井/avs30.tif").content == path.read_bytes()
    assert client.get("/v1/grids/%2E%2E/avs30.tif").status_code == 404
    assert client.get("/v1/grids/broken/avs30.tif").status_code == 503


def test_a_projected_raster_keeps_its_cells_and_loses_only_impossible_values(tmp_path, grids_dir):
    values = np.random.default_rng(0).integers(100, 900, (600, 700))
    values[0, :3] = 9999, 5, -9999
    bounds = Transformer.from_crs(4326, 32653, always_xy=True).transform_bounds(*BBOX)
    result = grid("import", write_grid(tmp_path / "v.tif", values, bounds, "EPSG:32653", None), "--name", "g")
    assert "2 cells outside 30 to 4000" in result.stderr
    with rasterio.open(grids_dir / "g.tif") as raster:
        assert (raster.crs.to_epsg(), tuple(raster.bounds)) == (32653, pytest.approx(bounds))
        np.testing.assert_array_equal(
            raster.read(1), np.where((values < 30) | (values > 4000), np.nan, values)
        )
    assert np.isfinite(yuremap.make_map(body()).pgv).any()


def test_a_wrong_unit_is_refused_until_it_is_scaled(tmp_path, grids_dir):
    source = write_grid(tmp_path / "v.tif", [[0.25, 0.5]], BBOX)
    with pytest.raises(yuremap.InputError, match="--scale 1000"):
        grid("import", source, "--name", "g")
    grid("import", source, "--name", "g", "--scale", 1000)
    assert values_at(grids_dir / "g.tif", (134.9, 35)) == [250]


def test_a_gmt_grid_like_usgss_has_its_water_masked(tmp_path, grids_dir):
    lon, lat = 135 + np.arange(121) / 120, 35 + np.arange(121) / 120
    with netcdf_file(tmp_path / "global_vs30.grd", "w") as file:
        for name, axis, units in (("lon", lon, "degrees_east"), ("lat", lat, "degrees_north")):
            file.createDimension(name, len(axis))
            variable = file.createVariable(name, "d", (name,))
            variable[:], variable.units = axis, units
        file.createVariable("z", "f", ("lat", "lon"))[:] = np.where(lat[:, None] < 35.5, 600, 300 + 0 * lon)
    command = ["import", tmp_path / "global_vs30.grd", "--name", "g", "--bbox", "135.2,35.2,135.8,35.8"]
    assert "Taken as water" in grid(*command).stderr
    points = (135.5, 35.3), (135.5, 35.7)
    assert values_at(grids_dir / "g.tif", *points) == pytest.approx([np.nan, 300], nan_ok=True)
    grid(*command, "--water", "nan")
    assert values_at(grids_dir / "g.tif", *points) == [600, 300]


def test_replacing_a_grid_changes_its_identity_and_not_a_map_under_way(tmp_path, grids_dir):
    def import_and_identify(value):
        grid("import", write_grid(tmp_path / "v.tif", [[value]], BBOX), "--name", "g")
        with rasterio.open(io.BytesIO((grids_dir / "g.tif").read_bytes())) as raster:
            return raster.tags()["identity"]

    first = import_and_identify(200.0)
    with open_grids(grids_dir, None, []) as grids:
        assert import_and_identify(300.0) != first == grids.infos[0].identity
        assert grids.sample(np.array([135.0]), np.array([35.0]))[0] == [200]
    assert import_and_identify(200.0) == first
