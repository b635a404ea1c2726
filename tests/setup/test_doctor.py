"""`yuremap doctor`, and what the service does about a damaged grid."""

import shlex
import time
from pathlib import Path

import numpy as np
import pytest
import rasterio
from rasterio.transform import Affine

from mirror import run

SETUP = ("setup", "japan", "--accept-terms")


def write_grid(path, scale=1):
    values = np.random.default_rng(1).uniform(200, 600, (200, 200)).astype("float32") * scale
    profile = {"width": 200, "height": 200, "count": 1, "dtype": "float32", "crs": "EPSG:4326"}
    with rasterio.open(
        path, "w", transform=Affine(0.01, 0, 137, 0, -0.01, 37), compress="deflate", **profile
    ) as raster:
        raster.write(values, 1)


def damage(path):
    """The middle of it, so that it still opens."""
    content = bytearray(path.read_bytes())
    third = len(content) // 3
    content[third : 2 * third] = bytes(third)
    path.write_bytes(content)


def test_a_fresh_install_lacks_things_and_is_not_broken(data):
    result = run("doctor")
    assert result.exit_code == 0
    assert "missing  Stations" in result.stdout
    assert "Run: yuremap setup japan" in result.stdout
    assert not data.exists()


@pytest.mark.parametrize(
    "name",
    [
        "grids/japan.tif",
        "data/register.json",
        "data/geography/municipalities.npz",
        "data/geography/boundaries/jma-wards.npz",
        "data/geography/population/5339.npz",
    ],
)
def test_the_command_that_it_gives_mends_the_damage(tmp_path, name):
    run(*SETUP)
    healthy = run("doctor").stdout
    damage(tmp_path / name)
    result = run("doctor")
    finding, remedy = result.stdout.splitlines()[:2]
    assert (result.exit_code, finding.split()[0]) == (1, "damaged")
    for program, *arguments in map(shlex.split, remedy.partition("Run: ")[2].split(" && ")):
        Path(arguments[0]).rename(arguments[1]) if program == "mv" else run(*arguments, answer="y\n")
    assert run("doctor").stdout == healthy


def test_mistyped_settings_are_named_without_their_secrets(monkeypatch, grids_dir, data):
    monkeypatch.setenv("YUREMAP_API_KEY", "secret")
    monkeypatch.setenv("YUREMAP_PROTECT_READS", "true")
    write_grid(grids_dir / "km.tif", scale=0.001)
    data.mkdir()
    (data / "yuremap.sqlite").write_bytes(b"not a database" * 100)
    result = run("doctor")
    for said in (
        "Did you mean YUREMAP_API_KEYS?",
        "YUREMAP_PROTECT_READS",
        "not an AVS30",
        "damaged  Database",
    ):
        assert said in result.stdout
    assert (result.exit_code, "secret" in result.output) == (1, False)


def test_serve_warns_of_an_unknown_variable(monkeypatch):
    monkeypatch.setattr("yuremap.service.server.serve", lambda *_: None)
    monkeypatch.setenv("YUREMAP_GRID_DIR", "here")
    assert (
        "YUREMAP_GRID_DIR is not a setting, and has no effect. Did you mean YUREMAP_GRIDS_DIR?"
        in run("serve").stderr
    )


def eventually(read, wanted):
    deadline = time.monotonic() + 60
    while (found := read()) != wanted and time.monotonic() < deadline:
        time.sleep(0.05)
    assert found == wanted


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("yuremap.service.jobs.compute._RETRY_DELAYS_S", ())
    monkeypatch.setattr("yuremap.service.jobs.mending._EVERY_S", 0.05)


def test_a_version_that_failed_on_a_grid_is_made_once_that_is_mended(impatient, client, grids_dir):
    def status():
        return client.get("/v1/events/a/versions/1").json()["status"]

    write_grid(grid := grids_dir / "city.tif")
    assert client.get("/readyz").json()["status"] == "ok"
    damage(grid)
    eventually(
        lambda: client.get("/readyz").json()["checks"]["grids"],
        "city.tif is damaged: part of it cannot be read",
    )
    assert (client.get("/readyz").status_code, client.get("/readyz").json()["status"]) == (200, "degraded")
    options = {"bbox": [137.8, 35.8, 138.2, 36.2], "resolution_m": 1000}
    client.put(
        "/v1/events/a", json={"event": {"lat": 36, "lon": 138, "depth_km": 10, "mw": 6}, "options": options}
    )
    eventually(status, "failed")
    failed = client.get("/v1/events/a/versions/1").json()
    time.sleep(0.3)
    assert client.get("/v1/events/a/versions/1").json() == failed
    write_grid(grid)
    eventually(status, "done")
    eventually(lambda: client.get("/readyz").json()["status"], "ok")
