"""The OpenAPI document against the service's own answers, and through a client generated from it."""

import importlib
import io
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest

from release_1.inputs import telegram
from service.rig import raster
from synthetic import BBOX, EVENT, body, station
from yuremap.service.app import create_app
from yuremap.settings import Settings

DOCUMENT = create_app(Settings()).openapi()
OPERATIONS = [(method, path, each) for path, own in DOCUMENT["paths"].items() for method, each in own.items()]
KNOWN = {"id": "e", "version": "1", "layer": "pgv", "z": 0, "x": 0, "y": 0, "name": "map.tif"}
QUERIES = {"lat": 35.0, "lon": 135.0, "bbox": "135,35,135.01,35.01", "follow": False}


def is_typed(media_type, content):
    schema = content.get("schema", {})
    return "$ref" in schema if media_type.endswith("json") else schema.get("type") == "string"


def test_every_route_has_a_typed_success_and_a_name_of_its_own():
    def faulty(operation):
        answers = {code: each for code, each in operation["responses"].items() if code.startswith("2")}
        contents = [each.get("content") for code, each in answers.items() if code != "204"]
        return not answers or not all(c and all(is_typed(*item) for item in c.items()) for c in contents)

    assert [(method, path) for method, path, operation in OPERATIONS if faulty(operation)] == []
    assert len({operation["operationId"] for *_, operation in OPERATIONS}) == len(OPERATIONS)


def test_each_read_answers_with_the_type_and_shape_that_is_described(start):
    service = start()
    service.put("/v1/events/e", json=body([station(pgv=30)]))
    service.put("/v1/inventories/map.tif", content="name,lat,lon\nSynthetic,35,135\n")
    service.work()
    for method, path, operation in OPERATIONS:
        if method != "get" or path.startswith("/v1/grids/"):
            continue
        query = {
            p["name"]: QUERIES[p["name"]] for p in operation.get("parameters", []) if p["name"] in QUERIES
        }
        response = service.get(path.format(**KNOWN), params=query).raise_for_status()
        media_type = response.headers["content-type"].partition(";")[0]
        described = {
            name.partition(";")[0]: each for name, each in operation["responses"]["200"]["content"].items()
        }
        assert media_type in described or (path.endswith("/{name}") and "*/*" in described), path
        if media_type.endswith("json"):
            schema = described[media_type]["schema"] | {"components": DOCUMENT["components"]}
            jsonschema.Draft202012Validator(schema).validate(response.json())


def test_a_generated_client_maps_triggers_downloads_and_reads_a_summary(start, tmp_path, monkeypatch):
    folders = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    if (generator := shutil.which("openapi-python-client", path=folders)) is None:
        pytest.skip("needs the command openapi-python-client, which .ci/run installs")
    (tmp_path / "api.json").write_text(json.dumps(DOCUMENT))
    (tmp_path / "config.json").write_text('{"post_hooks": []}')
    options = ["--path=api.json", "--config=config.json", "--meta=none", "--output-path=generated"]
    said = subprocess.run([generator, "generate", *options], cwd=tmp_path, capture_output=True, text=True)
    modules = {path.stem: path.parent.name for path in tmp_path.glob("generated/api/*/[a-z]*.py")}
    assert modules.keys() == {each["operationId"] for *_, each in OPERATIONS}, said.stdout + said.stderr
    monkeypatch.syspath_prepend(tmp_path)
    generated, models, types = (
        importlib.import_module(f"generated{end}") for end in ("", ".models", ".types")
    )
    service = start(trigger_options={"bbox": BBOX})
    client = generated.Client("", raise_on_unexpected_status=True).set_httpx_client(service)

    def call(name, *path, **given):
        module = importlib.import_module(f"generated.api.{modules[name]}.{name}")
        response = module.sync_detailed(*path, client=client, **given)
        assert response.status_code < 300, response.content
        assert response.parsed is not None, name
        return response.parsed

    for name, tag in modules.items():
        importlib.import_module(f"generated.api.{tag}.{name}")
    request = models.Request.from_dict(body([station(pgv=30)]))
    assert raster(call("make_map", body=request).payload.read())[1]["stations_used"] == "1"
    assert call("make_estimates", body=request).stations[0].status == "used"
    triggered = call("post_trigger", body=types.File(io.BytesIO(telegram(20))))
    assert call("put_event", "e", body=request).version == 1
    service.work()
    version = triggered.event_id, str(triggered.version)
    assert call("get_map_tif", *version).payload.read(4) == b"II*\0"
    assert call("get_summary", *version).max_estimated_class is not None
    places = types.File(io.BytesIO(f"name,lat,lon\nSynthetic,{EVENT['lat']},{EVENT['lon']}\n".encode()))
    assert call("post_exposure", "e", "1", body=places).places[0].name == "Synthetic"
    for name in ("get_request_json", "get_isolines_geojson", "get_item", "get_layers", "get_version"):
        call(name, "e", "1")
    assert call("get_product", "e", "1", "trend.json").payload.read(1) == b"{"
    assert call("list_events").total == 2
