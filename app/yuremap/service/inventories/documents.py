"""The shapes of the inventory routes' answers."""

from typing import Any, Literal

from pydantic import BaseModel, Field

from yuremap.messages.details import MessageDetails
from yuremap.service.outputs.documents import Assessed, RankedPlace


class InventoryBrief(BaseModel):
    name: str
    created: str
    updated: str
    count: int
    unusable: int = Field(description="Rows that are kept, but have no position that can be used")
    warnings: list[str]
    warning_details: list[MessageDetails]
    links: dict[str, str]


class InventoryList(BaseModel):
    inventories: list[InventoryBrief]


class Geometry(BaseModel):
    type: Literal["Point", "MultiLineString", "Polygon", "MultiPolygon"]
    coordinates: list[Any]


class KeptPlace(BaseModel):
    row: int
    id: str | None
    name: str | None
    lat: float | None = Field(description="Of a point")
    lon: float | None
    avs30: float | None
    geometry: Geometry | None
    note: str | None
    note_details: list[MessageDetails]
    properties: dict[str, Any]


class Inventory(InventoryBrief):
    places: list[KeptPlace] = Field(description="In the order of the file")


class _Ranked(Assessed):
    inventory: str


class RankedInventory(_Ranked):
    places: list[RankedPlace] = Field(description="Worst first")


class RankedFeature(BaseModel):
    type: Literal["Feature"]
    geometry: Geometry | None
    properties: RankedPlace


class RankedFeatures(_Ranked):
    type: Literal["FeatureCollection"]
    features: list[RankedFeature] = Field(description="Worst first")
