"""The shape of the list of models, for the OpenAPI document."""

from typing import Any

from pydantic import BaseModel


class Choice(BaseModel):
    name: str
    default: bool


class EquationChoice(Choice):
    citation: str
    measures: list[str]
    magnitude_type: str
    magnitude_range: list[float]
    max_depth_km: float
    max_distance_km: float
    has_soil_term: bool


class MeasureChoice(Choice):
    label: str
    label_ja: str
    unit: str
    shown_unit: str
    logarithmic: bool
    ceiling: float
    classes: list[dict[str, Any]] | None


class TermsChoice(BaseModel):
    name: str
    version: int
    identity: str
    synthetic: bool
    events: int
    stations: int
    measures: list[str]


class Choices(BaseModel):
    methods: list[Choice]
    gmpes: list[EquationChoice]
    pgv_amplifications: list[Choice]
    station_terms: list[TermsChoice]
    measures: list[MeasureChoice]
