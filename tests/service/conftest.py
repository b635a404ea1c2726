from contextlib import ExitStack

import pytest
from fastapi.testclient import TestClient

from service.rig import SECRET, Receiver, http_server, shared_storage
from yuremap.service.app import create_app
from yuremap.service.jobs.compute import run_next
from yuremap.settings import Settings


class Service(TestClient):
    """The service in this process. It has no threads for maps: `work` makes them when the test says."""

    def __init__(self, **settings):
        super().__init__(create_app(Settings(**{"job_threads": 0} | settings)))
        self.background = self.app.state.background
        self.store = self.background.store

    def work(self):
        while run_next(self.store, self.background.stopping):
            pass


@pytest.fixture
def start():
    with ExitStack() as stack:
        yield lambda **settings: stack.enter_context(Service(**settings))


@pytest.fixture(params=["sqlite", "postgresql"])
def storage(request, monkeypatch):
    """SQLite with a folder, or PostgreSQL with S3."""
    if request.param == "postgresql":
        for name, value in shared_storage().items():
            monkeypatch.setenv(name, value)
    return request.param


@pytest.fixture
def service(storage, start):
    return start()


@pytest.fixture
def receiver(monkeypatch):
    """An endpoint that the settings name."""
    endpoint = Receiver()
    with http_server(endpoint) as url:
        endpoint.variables = {"YUREMAP_WEBHOOK_URLS": f"{url}/hook?t=hush", "YUREMAP_WEBHOOK_SECRET": SECRET}
        for name, value in endpoint.variables.items():
            monkeypatch.setenv(name, value)
        yield endpoint
