import pytest

from mirror import serving, synthetic_files
from yuremap.settings import load_settings


@pytest.fixture(autouse=True)
def mirror(grids_dir, monkeypatch, tmp_path):
    """No test here can reach a real address, since all are set to this server."""
    with serving(monkeypatch) as mirror:
        mirror.files = synthetic_files(tmp_path)
        monkeypatch.setattr("yuremap.setup.population.MESHES", ("5338", "5339", "5340", "5439", "5440"))
        yield mirror


@pytest.fixture
def data(mirror):
    return load_settings().data_dir
