"""What `summary.json` holds. Every class in it is of the scale that it names."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from yuremap.messages.details import MessageDetails

Coverage = Literal["whole", "part", "none"]
Basis = Literal["boundaries", "stations", "towns"]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, json_schema_serialization_defaults_required=True)


class Area(_Part):
    name: str
    worst_class: str | None = Field(
        description="What it is ranked by: the higher of the two, and at least 5- with a station not received"
    )
    observed_class: str | None = Field(description="The greatest at its stations")
    estimated_class: str | None = Field(description="The greatest that the map has over enough of it")
    not_received: int = Field(description="Stations where JMA expects 5- or more, and has heard nothing")
    people: int | None = Field(description="All who live there, on the map or not. Null is unknown")
    people_by_class: dict[str, int] | None = Field(
        description="By class, `no_data` and `outside` the map. Those with nobody are left out"
    )
    people_partial: bool = Field(description="The population files cover only part of it, or none")


class MunicipalitySummary(Area):
    code: str | None
    prefecture: str | None
    name_en: str | None = Field(description="Of a town")
    lat: float | None
    lon: float | None
    stations: int = Field(description="Those with an observed class")
    coverage: Coverage = Field(description="How much of it the map covers")
    area_km2_by_class: dict[str, float] | None = Field(description="Null without a boundary")


class PrefectureSummary(Area):
    municipalities_by_class: dict[str, int] = Field(description="How many have each `worst_class`")


class NotReceived(_Part):
    id: str
    name: str | None
    lat: float | None
    lon: float | None
    municipality: str | None
    municipality_code: str | None
    prefecture: str | None
    estimated_class: str | None = Field(description="Of its cell")


class Magnitude(_Part):
    """As it was reported."""

    mw: float | None
    mj: float | None


class Hypocentre(_Part):
    lat: float
    lon: float
    depth_km: float


class Ground(_Part):
    name: str
    identity: str


class MagnitudeChange(_Part):
    before: Magnitude
    after: Magnitude


class CountChange(_Part):
    before: int
    after: int


class ClassChange(_Part):
    before: str | None
    after: str | None


class GroundChange(_Part):
    before: list[str]
    after: list[str]


class MunicipalityChange(ClassChange):
    """Of its `worst_class`."""

    code: str | None
    name: str
    prefecture: str | None


class Changes(_Part):
    """What has not changed is null or empty."""

    since_version: int
    magnitude: MagnitudeChange | None
    hypocentre_moved_km: float | None
    stations: CountChange | None = Field(description="Those used")
    not_received: CountChange | None
    ground: GroundChange | None = Field(description="The site grids, by name")
    max_observed_class: ClassChange | None
    max_estimated_class: ClassChange | None
    rose: list[MunicipalityChange] = Field(description="Worst first")
    fell: list[MunicipalityChange]


class Installed(_Part):
    """What the summary had to go on."""

    municipalities: int
    people: int


class Summary(_Part):
    scale: Literal["intensity", "mmi"] = Field(description="JMA's intensity in Japan, and MMI elsewhere")
    max_observed_class: str | None = Field(description="Of any station, or as the agency states it")
    agency_max_class: str | None = Field(description="As the agency states it")
    max_estimated_class: str | None
    magnitude: Magnitude
    hypocentre: Hypocentre
    stations_used: int
    ground: list[Ground]
    population: dict[str, int] | None = Field(
        description="By class, with `no_data`, `outside` and `total`. Null if no file covers any of the map"
    )
    population_partial: bool = Field(description="People are unknown on some of the map's land")
    partial_classes: list[str] = Field(description="The classes of that land. A count of 0 there is unknown")
    basis: Basis = Field(description="What `municipalities` lists. `towns` are points, with no people")
    municipalities: list[MunicipalitySummary] = Field(description="Worst first")
    prefectures: list[PrefectureSummary] = Field(description="Worst first")
    not_received: list[NotReceived]
    changes: Changes | None = Field(None, description="Since the last finished version. Null for the first")
    installed: Installed
    credits: list[str]
    warnings: list[str] = Field(description="Of the summary itself. The map's are in the version")
    warning_details: list[MessageDetails]


class VersionSummary(Summary):
    event_id: str
    version: int
    event_status: Literal["active", "cancelled"]
    drill: bool
    scenario: bool = Field(description="The map rests on no observation")
    notice: str | None
