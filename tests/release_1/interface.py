"""Lists what a program can depend on, as one line for each route, field, flag, setting and name."""

import csv
import inspect
import io
import json
from xml.etree import ElementTree

import typer

import yuremap
from release_1 import inputs
from release_1.installation import mapped, notices, ok, raster
from yuremap.cli import app
from yuremap.settings import Settings

_PLACES = {
    "point": "POINT (135.02 35.01)",
    "line": "LINESTRING (134.95 34.95, 135.2 35.05)",
    "area": "POLYGON ((134.95 34.95, 135.05 34.95, 135.05 35.05, 134.95 34.95))",
}
_HEADERS = ("yuremap-", "etag", "accept-ranges", "content-disposition")


def survey(installation, client):
    """It adds events to the installation, so that today's code makes what is listed."""
    parts = _openapi(client), _answers(client), _commands("yuremap", typer.main.get_command(app))
    settings = (f"setting YUREMAP_{name.upper()}" for name in Settings.model_fields)
    return {line for part in (*parts, settings, _library(installation.folder)) for line in part}


def _openapi(client):
    document = ok(client.get("/openapi.json")).json()

    def fields(where, schema):
        if "$ref" in schema:
            schema = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        for choice in [*schema.get("anyOf", []), *schema.get("oneOf", []), *schema.get("allOf", [])]:
            yield from fields(where, choice)
        for value in schema.get("enum", []):
            yield f"{where} = {value}"
        if "items" in schema:
            yield from fields(f"{where}[]", schema["items"])
        for name, inner in schema.get("properties", {}).items():
            yield f"{where}.{name}"
            if " takes " in where and name not in schema.get("required", []):
                yield f"{where}.{name} is optional"
            yield from fields(f"{where}.{name}", inner)

    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            yield route
            for parameter in operation.get("parameters", []):
                if parameter["in"] != "path":
                    where = f"{route} {parameter['in']} {parameter['name']}"
                    yield where
                    yield from [] if parameter.get("required") else [f"{where} is optional"]
                    yield from fields(where, parameter["schema"])
            bodies = {"takes": operation.get("requestBody", {})}
            bodies |= {f"gives {code}": body for code, body in operation["responses"].items() if code < "3"}
            for verb, body in bodies.items():
                for kind, content in body.get("content", {}).items():
                    yield from fields(f"{route} {verb} {kind} ", content.get("schema", {}))


def _fields(where, value):
    """The path of each field in a JSON value, and its type unless it is null."""
    yield where
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _fields(f"{where}.{name}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from _fields(f"{where}[]", inner)
    elif value is not None:
        yield f"{where} is {({bool: 'boolean', str: 'text'}).get(type(value), 'a number')}"


def _contents(where, response):
    kind = response.headers["content-type"].partition(";")[0] if response.content else "nothing"
    yield f"{where} answers {response.status_code} {kind}"
    yield from (f"{where} header {name}" for name in response.headers if name.startswith(_HEADERS))
    if kind.endswith("json"):
        yield from _fields(f"{where} ", response.json())
    elif kind == "text/csv":
        header = next(csv.reader(io.StringIO(response.content.decode("utf-8-sig"))))
        yield from (f"{where} column {name}" for name in header)
    elif kind.endswith("xml"):
        for element in ElementTree.fromstring(response.content).iter():
            yield from (
                f"{where} <{element.tag.rpartition('}')[2]}> {name}" for name in ["", *element.attrib]
            )
    elif kind == "image/tiff":
        with raster(response.content) as opened:
            yield from (f"{where} band {n} {name}" for n, name in enumerate(opened.descriptions, 1))
            for name, text in opened.tags().items():
                yield from _fields(f"{where} tag {name}", json.loads(text) if text[:1] in "[{" else None)


def _answers(client):
    def ask(method, path, label=None, **request):
        return _contents(f"{method} {label or path}", client.request(method, path, **request))

    request = inputs.body(20, inputs.STATIONS[1:] + inputs.FLAWED, station_terms="past")
    with_sites = request | {"sites": [{"id": "site"} | inputs.POINTS[0]]}
    form = {"event": json.dumps(request["event"]), "stations": inputs.OBSERVED_TABLE}
    form_options = {"options": json.dumps(inputs.OPTIONS)}
    yield from ask("POST", "/v1/maps", json=request)
    yield from ask("POST", "/v1/maps", "/v1/maps (form)", files=form, data=form_options)
    yield from ask("POST", "/v1/maps", "/v1/maps (wrong)", json={"event": request["event"] | {"lat": 99}})
    yield from ask("POST", "/v1/estimates", json=with_sites)
    yield from ask("POST", "/v1/estimates", json=inputs.body(20, method="sawada2008"))
    yield from ask("POST", "/v1/triggers", content=inputs.telegram(20))
    yield from ask("PUT", "/v1/events/new", json=request)

    version = "/v1/events/new/versions/1"
    names = [name for name in mapped(client, "new", 1)["links"] if "." in name]
    names += ["closeup.tif?bbox=135,35,135.01,35.01", "point?lat=35.01&lon=135.02", "layers.json"]
    names += ["tiles/pgv/tilejson.json", "tiles/intensity/8/224/101.png", "WMTSCapabilities.xml"]
    for name in dict.fromkeys(names):
        yield from ask("GET", f"{version}/{name}", name)
    places = {
        "places": "id,name,owner,WKT\n" + "".join(f'{k},{k},city,"{wkt}"\n' for k, wkt in _PLACES.items()),
        "population": "mesh,population\n52354000,120\n",
    }
    for name in ("exposure", "exposure?format=csv"):
        yield from ask("POST", f"{version}/{name}", name, files=places)
    for path in ("/v1/events", "/v1/events/new", version, "/v1/events/absent", "/v1/models", "/v1/grids"):
        yield from ask("GET", path)
    for path in ("/v1/grids/plain", "/v1/grids/plain/avs30.tif", "/healthz", "/readyz", "/", "/docs"):
        yield from ask("GET", path)
    yield from ask("HEAD", f"{version}/map.png", "map.png")
    for line in ok(client.get("/metrics")).text.splitlines():
        yield from [f"metric {line.split()[2]}"] if line.startswith("# TYPE yuremap") else []

    yield from ask("POST", "/v1/events/new/observations", json=inputs.OBSERVED)
    yield from ask("PATCH", "/v1/events/new", json={"event": {"depth_km": 12}})
    for action in ("recompute", "cancel", "reinstate"):
        yield from ask("POST", f"/v1/events/new/{action}")
    yield from ask("DELETE", "/v1/events/new")
    for notice in notices(client):
        if notice["data"]["event_id"] == "new":
            yield from _fields(f"notice {notice['type']} ", notice)


def _commands(name, command):
    yield f"command {name}"
    arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    yield from (f"command {name} takes argument {n + 1}" for n in range(len(arguments)))
    for parameter in command.params:
        for flag in [] if parameter in arguments else parameter.opts + parameter.secondary_opts:
            yield f"command {name} {flag}"
            yield from [] if parameter.required else [f"command {name} {flag} is optional"]
    for inner_name, inner in getattr(command, "commands", {}).items():
        yield from _commands(f"{name} {inner_name}", inner)


def _library(folder):
    for name in yuremap.__all__:
        thing = getattr(yuremap, name)
        if inspect.isclass(thing):
            yield from (f"yuremap.{name} is a {base.__name__}" for base in thing.__mro__)
        elif callable(thing):
            for parameter in inspect.signature(thing).parameters.values():
                yield f"yuremap.{name} takes {parameter.name}, {parameter.kind.description}"
                if parameter.default is not parameter.empty:
                    yield f"yuremap.{name} {parameter.name} is optional"
    request, grids = inputs.body(20, inputs.STATIONS + inputs.FLAWED), folder / "grids"
    dataset = yuremap.make_map(request, grids_dir=grids)
    yield from (f"make_map variable {name}" for name in dataset.variables)
    yield from (f"make_map attribute {name}" for name in dataset.attrs)
    yield from _fields("write_map ", yuremap.write_map(request, output=folder / "map.tif", grids_dir=grids))
    yield from _fields("estimate ", yuremap.estimate(request, sites=inputs.POINTS, grids_dir=grids))
