"""The shapes of a version's JSON products, for the OpenAPI document."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from yuremap.messages.details import MessageDetails


class _Warned(BaseModel):
    warnings: list[str]
    warning_details: list[MessageDetails]


class _About(BaseModel):
    event_id: str
    version: int
    event_status: Literal["active", "cancelled"]
    drill: bool
    scenario: bool
    scale: str
    notice: str | None = Field(description="Words that must stand out wherever these values appear")


class Shape(BaseModel):
    """A GeoJSON geometry."""

    type: str
    coordinates: list[Any]


class Feature(BaseModel):
    type: Literal["Feature"]
    geometry: Shape | None
    properties: dict[str, Any]


class FeatureCollection(_Warned):
    type: Literal["FeatureCollection"]
    event: dict[str, Any]
    credit: str | None
    features: list[Feature]


class StacLink(BaseModel):
    """A link or an asset."""

    model_config = ConfigDict(extra="allow")

    href: str
    type: str


class StacItem(Feature):
    stac_version: str
    stac_extensions: list[str]
    id: str
    bbox: list[float]
    assets: dict[str, StacLink]
    links: list[StacLink]


class Trend(_Warned):
    distance_km: list[float]
    avs30: float
    trend: dict[str, list[float | None]] = Field(description="Each measure at those distances")
    rejected_distance_km: dict[str, float] = Field(description="By the station's index")


class LegendStep(BaseModel):
    label: str
    colour: str
    lower: float | None = Field(alias="from")
    upper: float | None = Field(alias="to")


class LayerLegend(BaseModel):
    title: str
    unit: str
    max: float | None
    steps: list[LegendStep]


class Layers(_About):
    bbox: list[float]
    measures: list[str]
    layers: dict[str, LayerLegend]


class TileJson(BaseModel):
    tilejson: str
    name: str
    description: str
    attribution: str
    scheme: str
    tiles: list[str]
    minzoom: int
    maxzoom: int
    bounds: list[float]
    center: list[float]
    unit: str
    steps: list[LegendStep]


class RankedPlace(BaseModel):
    """Also each measure, and the other fields of its kind."""

    model_config = ConfigDict(extra="allow")

    rank: int | None
    row: int
    id: str | None
    name: str | None
    kind: Literal["point", "line", "area"] | None
    lat: float | None
    lon: float | None
    intensity: float | None
    intensity_class: str | None
    note: str | None
    note_details: list[MessageDetails]
    properties: dict[str, Any] | None = None


class Assessed(_About, _Warned):
    model_config = ConfigDict(extra="allow")

    units: dict[str, str]
    range: float = Field(description="The probability that `_low` to `_high` holds the true value")


class RankedPlaces(Assessed):
    population: dict[str, int] | None = Field(description="By JMA's class")
    mmi_population: dict[str, int] | None
    places: list[RankedPlace] = Field(description="Worst first")


class PointEstimate(Assessed):
    place: RankedPlace
