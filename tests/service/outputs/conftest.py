"""One service for these tests, with a synthetic coast and one finished event."""

import httpx
import numpy as np
import pytest

from service.outputs.case import BOX, COASTAL, store
from synthetic import running_service, write_grid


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
