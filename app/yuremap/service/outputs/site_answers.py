"""How places are received and answered, whether they were posted or kept."""

from collections.abc import Iterable
from itertools import chain

from fastapi.responses import Response, StreamingResponse
from pydantic_core import to_json

from yuremap.formats.exposure.assets import read_assets
from yuremap.formats.files.document import Content
from yuremap.messages import warning_fields
from yuremap.model.assets import Assets
from yuremap.model.measures.mmi import MMI
from yuremap.products.site_list import csv_people, csv_rows, json_rows
from yuremap.service.http.downloads import ANY_FILE, FILE
from yuremap.service.http.uploads import Upload
from yuremap.service.outputs.addresses import about
from yuremap.service.outputs.exposure import Exposure
from yuremap.service.outputs.serving import download_name, version_headers
from yuremap.service.outputs.version import Version
from yuremap.settings import Settings
from yuremap.shaking.exposure.classes import RANKED_BY, SCALES
from yuremap.shaking.exposure.points import RANGE_PROBABILITY
from yuremap.shaking.report import Json


def places_body(with_population: bool) -> Json:
    """For the OpenAPI document."""
    form: Json = {"places": FILE, "options": {"type": "string"}}
    if with_population:
        form["population"] = {"type": "array", "items": FILE}
    content = {
        ANY_FILE: {"schema": FILE},
        "text/csv": {"schema": {"type": "string"}, "example": "name,lat,lon\nWajima,37.39,136.90\n"},
        "application/geo+json": {"schema": {"type": "object"}},
        "multipart/form-data": {
            "schema": {"type": "object", "properties": form, "additionalProperties": False}
        },
    }
    return {"required": True, "content": content}


def read_places(posted: Upload, settings: Settings) -> Assets | None:
    # A body that is no form is the file of places.
    if not (files := posted.by_field.get("places", posted.documents)):
        return None
    return read_assets(Content(files[0], posted.reading(), settings), settings.max_sites)


def exposure_json(version: Version, found: Exposure, more: Json) -> Response:
    rows = chain([b'"places":['], json_rows(found.places) if found.places else [], [b"]"])
    counts = {f"{each.prefix}population": found.people.get(name) for name, each in SCALES.items()}
    return answer_json(version, more | warning_fields(found.warnings) | counts, rows)


def exposure_csv(version: Version, found: Exposure, name: str, scale: str = RANKED_BY.name) -> Response:
    """`name` ends the file's. `scale` is that of people alone."""
    answer, head = found.places, about(version) | warning_fields(found.warnings)
    content = (
        csv_rows(answer, head) if answer else csv_people(found.people.get(scale, {}), SCALES[scale], head)
    )
    headers = version_headers(version) | {
        **download_name(version, f"{name}.csv"),
        "Yuremap-Warnings": str(len(head["warnings"])),
    }
    return StreamingResponse(content, headers=headers, media_type="text/csv; charset=utf-8")


def answer_json(
    version: Version, body: Json, written: Iterable[bytes], media_type: str = "application/json"
) -> Response:
    """`written` is one more member, already as JSON."""
    units = version.made.summary["units"] | {MMI.name: MMI.unit, MMI.sigma_name: MMI.sigma_unit}
    head = about(version) | {"units": units, "range": RANGE_PROBABILITY}
    content = chain([to_json(head | body)[:-1] + b","], written, [b"}"])
    return StreamingResponse(content, headers=version_headers(version), media_type=media_type)
