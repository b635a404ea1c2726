import json
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile(
    "seeded", derandomize=True, max_examples=60, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

REAL_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(autouse=True)
def grids_dir(tmp_path, monkeypatch):
    """An empty grids folder, and none of the developer's own settings."""
    for name in [name for name in os.environ if name.startswith("YUREMAP_")]:
        monkeypatch.delenv(name)
    folder = tmp_path / "grids"
    folder.mkdir()
    monkeypatch.setenv("YUREMAP_GRIDS_DIR", str(folder))
    monkeypatch.setenv("YUREMAP_DATA_DIR", str(tmp_path / "data"))
    return folder


@pytest.fixture(scope="session")
def real_data():
    if not REAL_DATA.is_dir():
        pytest.skip("needs ../shared/data, which holds other people's data and cannot be shipped")
    return REAL_DATA


@pytest.fixture(scope="session")
def real_event(real_data):
    return lambda name: json.loads((real_data / "events" / f"{name}.json").read_text(encoding="utf-8"))


@pytest.fixture
def client():
    from fastapi.testclient import TestClient

    from yuremap.service.app import create_app
    from yuremap.settings import load_settings

    with TestClient(create_app(load_settings())) as client:
        yield client
