import pytest
import schemathesis
from hypothesis import Phase, given, reject, settings
from hypothesis import strategies as st

from synthetic import BBOX, EVENT, station
from yuremap.service.app import create_app
from yuremap.service.jobs.compute import run_next
from yuremap.settings import Settings


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    from fastapi.testclient import TestClient

    folder = tmp_path_factory.mktemp("api")
    app = create_app(Settings(data_dir=folder, grids_dir=folder, max_cells=20_000, job_threads=0))
    stored = {"event": EVENT, "stations": [station(pgv=30)], "options": {"bbox": BBOX}}
    assert TestClient(app).put("/v1/events/synthetic", json=stored).status_code == 202
    assert run_next(app.state.background.store, app.state.background.stopping)
    return TestClient(app, raise_server_exceptions=False)


# The stream of notifications never ends.
schema = schemathesis.openapi.from_dict(create_app(Settings()).openapi()).exclude(path="/v1/notifications")
OPERATIONS = [found.ok() for found in schema.get_all_operations()]


# `schema.parametrize` gives every operation's test one id, and xdist then runs only the first.
@pytest.mark.parametrize("operation", OPERATIONS, ids=lambda operation: operation.label)
@given(data=st.data())
@settings(max_examples=8, phases=[Phase.generate])
def test_no_generated_request_is_a_server_error(api, operation, data):
    case = data.draw(st.one_of(*(operation.as_strategy(mode) for mode in schemathesis.GenerationMode)))
    # Reads go to a finished version, so that they get past the look-up.
    if case.method == "GET" or "version" in (case.path_parameters or {}):
        known = {"id": "synthetic", "version": "1"}
        case.path_parameters = {name: known.get(name, value) for name, value in case.path_parameters.items()}
    arguments = case.as_transport_kwargs(base_url="http://testserver")
    arguments.pop("cookies")
    try:
        request = api.build_request(**arguments)
        request.read()
    except (AttributeError, TypeError):
        # No client can send it, as when a number stands for a file.
        reject()
    response = api.send(request)
    assert response.status_code < 500, response.text
