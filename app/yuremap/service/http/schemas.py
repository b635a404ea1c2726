"""The shapes that the OpenAPI document describes."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from yuremap.demo.earthquakes import NOTO
from yuremap.messages.details import MessageDetails
from yuremap.service.http.downloads import FILE
from yuremap.service.http.uploads import FILE_FIELDS

_ByMeasure = dict[str, float | None]


class SiteEstimate(BaseModel):
    """Each requested measure, and its `_sigma`. They are null at sea."""

    model_config = ConfigDict(extra="allow")

    id: str | None
    name: str | None
    lat: float
    lon: float
    pgv: float | None = None
    pgv_sigma: float | None = None
    intensity: float | None = None
    intensity_sigma: float | None = None
    intensity_class: str | None = None
    distance_km: float
    avs30: float | None
    avs30_source: str
    note: str | None
    note_details: list[MessageDetails]


class StationReport(BaseModel):
    id: str
    name: str | None
    municipality: str | None = None
    municipality_code: str | None = Field(None, description="In Japan, the five digits of JIS X 0402")
    prefecture: str | None = None
    status: Literal["used", "rejected"]
    suspect: bool = Field(False, description="It is used, although its neighbours disagree")
    felt: bool = Field(False, description="A felt report, and no instrument")
    responses: float | None = None
    reason: str | None = Field(description="Why the station, or some of its values, are not in the map")
    reason_details: list[MessageDetails]
    lat: float | None
    lon: float | None
    observed: _ByMeasure
    intensity_class: str | None
    rejected_values: dict[str, str]
    saturated: bool
    notes: list[str]
    note_details: list[MessageDetails]
    distance_km: float | None = None
    avs30: float | None = None
    avs30_source: str | None = None
    trend: _ByMeasure | None = Field(None, description="The equation's value on the station's ground")
    leave_one_out: _ByMeasure | None = Field(None, description="Each band, estimated from the other stations")
    term: dict[str, Any] | None = Field(None, description="The known station that it matched, and its terms")
    cell: _ByMeasure | None = Field(None, description="The map's value in the station's cell")


class Estimates(BaseModel):
    sites: list[SiteEstimate]
    stations: list[StationReport]
    silent_stations: list[dict[str, Any]] = Field(description="Known stations that did not report")
    not_received: list[dict[str, Any]] = Field(description="JMA expects 5- or more, and has heard nothing")
    warnings: list[str]
    warning_details: list[MessageDetails]
    event: dict[str, Any]
    method: str
    gmpe: str
    inferred_fault: dict[str, Any] | None = Field(
        description="Its strike, length_km and trace, if stations reveal it"
    )
    reported_from: dict[str, Any] | None = Field(description="Of a cut list: its class, and the unlisted")
    station_terms: dict[str, Any] | None
    fit: dict[str, Any] = Field(description="The trend's corrections and the covariance, by kriged measure")
    units: dict[str, str]
    grids: list[dict[str, Any]]
    coast: dict[str, str] | None = Field(description="The credit of the coastline, if one was used")
    scale: str = Field(description="The scale to show first: intensity in Japan, and mmi elsewhere")
    felt_reports_used: int
    stations_used: int
    stations_rejected: int


_FORM = {
    "type": "object",
    "properties": dict.fromkeys(FILE_FIELDS, FILE)
    | {"stations": {"type": "array", "items": FILE}, "options": {"type": "string", "examples": ["{}"]}},
    "additionalProperties": False,
}
_EXAMPLE = NOTO | {"sites": [{"id": "wajima", "lat": 37.39, "lon": 136.90}]}

# The routes read their bodies themselves, to take either type, so the body is described here.
REQUEST_BODY = {
    "requestBody": {
        "required": True,
        "content": {
            "application/json": {"schema": {"$ref": "#/components/schemas/Request"}, "example": _EXAMPLE},
            "multipart/form-data": {"schema": _FORM},
        },
    }
}
