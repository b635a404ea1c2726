"""The options that concern only how files are read."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from yuremap.formats.files.decoding import codec_name
from yuremap.formats.values.projected import input_system
from yuremap.formats.values.times import parse_zone
from yuremap.formats.values.units import G
from yuremap.model.fields import Label
from yuremap.model.request import parse

GAL_PER_UNIT = {"gal": 1.0, "m/s2": 100.0, "nm/s2": 1e-7, "g": G}


class Reading(BaseModel):
    """Answers to what a file leaves open."""

    model_config = ConfigDict(frozen=True)

    earthquake: Label | None = Field(None, description="The id of the earthquake to map, among several")
    timezone: Label | None = Field(None, description="For a time without one: JST, +09:00, Asia/Tokyo")
    encoding: Label | None = Field(None, description="Of files that are not Unicode, such as cp1251")
    sheet: Label | None = Field(None, description="The sheet of a workbook that holds the stations")
    record_unit: Literal["gal", "m/s2", "nm/s2", "g"] | None = Field(
        None, description="Of the samples in miniSEED and SAC files; outranks StationXML"
    )
    input_crs: Label | None = Field(None, description="Of a table's X and Y, such as EPSG:6677")
    columns: dict[Label, Label] = Field(
        default_factory=dict, description='Headers to read as others: {"Amax": "pga (g)", "v": "ignore"}'
    )

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        parse_zone(name)
        return name

    @field_validator("input_crs")
    @classmethod
    def _known_system(cls, name: str) -> str:
        return input_system(name).name

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        return codec_name(name)


def split_options(options: Mapping[str, Any]) -> tuple[Reading, dict[str, Any]]:
    """The reading options, and the rest."""
    names = Reading.model_fields
    own = {name: value for name, value in options.items() if name in names and value is not None}
    return parse(Reading, own, "options"), {name: options[name] for name in options if name not in names}
