"""The shapes of the probes' answers, for the OpenAPI document."""

from typing import Any, Literal

from pydantic import BaseModel, Field


class Health(BaseModel):
    status: Literal["ok"]


class EndpointStatus(BaseModel):
    pending: int
    given_up: int
    error: str | None


class Readiness(BaseModel):
    """Where a key is set, all but `status` needs it."""

    status: Literal["ok", "degraded", "unavailable"]
    checks: dict[str, str] | None = Field(None, description="`ok`, or what is wrong")
    jobs: dict[str, Any] | None = None
    webhooks: dict[str, EndpointStatus] | None = None
    alerts: dict[str, EndpointStatus] | None = None
    feeds: dict[str, dict[str, Any]] | None = None
