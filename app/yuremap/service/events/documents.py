"""The shapes of the event routes' answers, for the OpenAPI document."""

from typing import Any, Literal

from pydantic import BaseModel, Field

from yuremap.messages.details import MessageDetails
from yuremap.service.http.schemas import StationReport

_EventStatus = Literal["active", "cancelled"]


class Accepted(BaseModel):
    version: int
    changed: bool = Field(description="False when the request repeats what is stored")
    remarks: list[str]
    remark_details: list[MessageDetails]
    links: dict[str, str]


class VersionBrief(BaseModel):
    version: int
    status: Literal["queued", "running", "done", "failed", "superseded"]
    cause: str
    reason: str | None = Field(description="Why it failed, or why it is waiting to be tried again")
    created: str
    finished: str | None
    event: dict[str, Any]
    scale: str = Field(description="The scale to show first: intensity in Japan, and mmi elsewhere")
    scenario: bool = Field(description="The map rests on no observation")
    stations_used: int | None = None
    stations_rejected: int | None = None
    max_observed_class: str | None = Field(None, description="As in its summary, on its `scale`")
    max_estimated_class: str | None = None
    links: dict[str, str]


class VersionDocument(VersionBrief):
    event_id: str
    event_status: _EventStatus
    drill: bool
    newest_version: int
    options: dict[str, Any]
    settings: dict[str, Any]
    reports: list[dict[str, Any]]
    warnings: list[str]
    warning_details: list[MessageDetails]
    software: str | None
    summary: dict[str, Any] | None = Field(description="What the GeoTIFF's tags hold")
    stations: list[StationReport] = Field(description="Empty until the version is done")
    silent_stations: list[dict[str, Any]] = Field(description="Known stations that did not report")
    not_received: list[dict[str, Any]] = Field(description="JMA expects 5- or more, and has heard nothing")


class EventBrief(BaseModel):
    id: str
    status: _EventStatus
    cancelled_by: Literal["operator", "agency"] | None
    drill: bool = Field(description="A drill, or a synthetic event")
    scale: str
    scenario: bool
    event: dict[str, Any]
    created: str
    updated: str
    max_observed_class: str | None = Field(description="That of `latest`")
    max_estimated_class: str | None
    newest: VersionBrief
    latest: VersionBrief | None = Field(description="The newest version that is done")
    links: dict[str, str]


class EventDocument(EventBrief):
    versions: list[VersionBrief]


class EventPage(BaseModel):
    events: list[EventBrief]
    total: int
    links: dict[str, str]
