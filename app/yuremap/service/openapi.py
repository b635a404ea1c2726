"""What FastAPI cannot find for itself, so that a client generated from the document can call every route."""

import re
from copy import deepcopy
from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from yuremap.formats.files.reading import Reading
from yuremap.model.request import Options, Request
from yuremap.service.http.downloads import ANY_FILE, FILE
from yuremap.service.http.problems import ProblemDocument
from yuremap.service.inventories.documents import RankedFeatures
from yuremap.service.outputs.addresses import VERSION_PATH
from yuremap.service.outputs.documents import FeatureCollection, Trend
from yuremap.service.outputs.exports import GEOJSON, exports_of
from yuremap.settings import Settings
from yuremap.shaking.report import Json

_REFERENCE = "#/components/schemas/{model}"
_JSON_PRODUCTS: dict[str, type[BaseModel]] = {"request.json": Request, "trend.json": Trend}


def complete_openapi(app: FastAPI, settings: Settings) -> None:
    generate = app.openapi

    def openapi() -> Json:
        document = deepcopy(generate())
        _add_schemas(document["components"]["schemas"])
        _name_products(document["paths"])
        for methods in document["paths"].values():
            for operation in methods.values():
                if len((body := operation.get("requestBody", {})).get("content", ())) > 1:
                    # If it is marked as required, openapi-python-client writes code that does not run.
                    body |= {"required": False, "description": "Required, in any one of these types."}
                for response in operation["responses"].values():
                    _describe_files(response.get("content", {}))
        if settings.api_keys:
            document["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
            document["security"] = [{"key": []}]
        return document

    app.openapi = openapi  # type: ignore[method-assign]


def _add_schemas(schemas: Json) -> None:
    """Those that are named by `$ref` alone."""
    answers = (ProblemDocument, FeatureCollection, RankedFeatures, Trend)
    _, found = models_json_schema(
        [(Request, "validation"), *((model, "serialization") for model in answers)], ref_template=_REFERENCE
    )
    found["$defs"]["Options"]["properties"] |= Reading.model_json_schema()["properties"]
    schemas.update(found["$defs"])


def _name_products(paths: Json) -> None:
    """One route serves them all, but each has a type and parameters of its own."""
    any_product, exports = paths[f"{VERSION_PATH}/{{name}}"]["get"], exports_of(Options().measures)
    products: list[tuple[str, str, str, tuple[str, ...]]] = [
        ("request.json", "The inputs", "application/json", ())
    ]
    products += [(name, each.title, each.media_type, each.parameters) for name, each in exports.items()]
    for name, title, media_type, taken in products:
        model = FeatureCollection if media_type == GEOJSON else _JSON_PRODUCTS.get(name)
        content: dict[str, Any] = (
            {"schema": {"$ref": _REFERENCE.format(model=model.__name__)}} if model else {}
        )
        operation = deepcopy(any_product) | {"summary": title, "description": title}
        operation["operationId"] = "get_" + re.sub(r"\W", "_", name)
        kept = ("id", "version", *taken)
        operation["parameters"] = [each for each in operation["parameters"] if each["name"] in kept]
        operation["responses"]["200"]["content"] = {media_type: content}
        paths.setdefault(f"{VERSION_PATH}/{name}", {"get": operation})


def _describe_files(content: Json) -> None:
    """All but JSON is text or bytes. Generators know bytes by one type alone, so it follows the true one."""
    for media_type, described in list(content.items()):
        if media_type.startswith("text/"):
            described["schema"] = {"type": "string"}
        elif not media_type.endswith("json"):
            described["schema"] = FILE
            content.setdefault(ANY_FILE, {"schema": FILE})
