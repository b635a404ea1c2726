"""One service for these tests, with a synthetic coast and one finished event."""

import shutil

import httpx
import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from service.outputs.case import BOX, COASTAL, store
from synthetic import running_service, write_grid

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("needs chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture(scope="package")
def served(tmp_path_factory):
    """A client of a real server. Its `grids` is the server's grids folder."""
    folder = tmp_path_factory.mktemp("served")
    (grids := folder / "grids").mkdir()
    ground = np.random.default_rng(1).uniform(150, 700, (72, 80))
    ground[:, :8] = np.nan
    write_grid(grids / "coast.tif", ground, BOX, credit="Synthetic <b>survey</b>")
    variables = {"YUREMAP_GRIDS_DIR": str(grids), "YUREMAP_DATA_DIR": str(folder / "data")}
    with running_service(folder, **variables) as url, httpx.Client(base_url=url, timeout=120) as client:
        client.grids = grids
        yield client


@pytest.fixture(scope="package")
def version(served):
    """The URL of the finished version of COASTAL."""
    return store(served, "coastal", COASTAL)
