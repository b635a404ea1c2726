"""A whole request: the event, its stations, the options and the sites."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator
from pydantic.json_schema import SkipJsonSchema

from yuremap.model.errors import InputError, Problem
from yuremap.model.event import Event
from yuremap.model.felt import set_apart
from yuremap.model.fields import Avs30, Label, Latitude, Longitude, MessageField, Value
from yuremap.model.measures import MEASURES, measure_name
from yuremap.model.station import Site, Station, parse_class
from yuremap.model.text import printable, quoted

Bounds = tuple[float, float, float, float]
Method = Literal["adaptive", "sawada2008"]
AUTO = "auto"
_MOST_PROBLEMS = 20
_DEFAULT_AVS30 = 400.0
_Model = TypeVar("_Model", bound=BaseModel)


class Options(BaseModel):
    """How to make the map. An unknown option is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    measures: tuple[str, ...] = Field(
        ("pgv", "intensity"), description="pgv, pga, si, intensity, mmi, sa1.0, ..."
    )
    resolution_m: Literal[50, 250, 500, 1000] = 250
    bbox: tuple[Longitude, Latitude, Longitude, Latitude] | None = Field(
        None, description="West, south, east, north. By default, where shaking matters"
    )
    method: Method = "adaptive"
    gmpe: Label | None = Field(AUTO, description="The attenuation equation; see /v1/models")
    infer_fault: bool | None = Field(
        None, description="Seek a fault that is not given. By default, unless a published equation is named"
    )
    pgv_amplification: Literal["midorikawa_1994", "jshis"] = "midorikawa_1994"
    grid: Label | None = Field(None, description="Use this site grid alone, not the finest at each cell")
    default_avs30: Avs30 = Field(
        _DEFAULT_AVS30, description="Beyond every grid. It outranks the built-in soil"
    )
    builtin_soil: bool = Field(
        True, description="Japan's rough 1 km soil. By default, unless default_avs30 is given"
    )
    mask_sea: bool = Field(True, description="Tell land from sea by the coastline, not by the grids alone")
    felt_reports: bool = Field(False, description="Use felt reports, as estimates that weigh little")
    station_terms: Label | None = Field(None, description="A learned set, as NAME or NAME@VERSION, or none")
    reported_from: str | None = Field(
        None, description="A class, such as 3 or 5-. Stations that shook less were left out of the input"
    )
    crs: Annotated[str, Field(pattern=r"^(?i:EPSG):[0-9]{4,6}$")] | None = Field(
        None, description="Reproject the GeoTIFF, for example to EPSG:6677"
    )

    @model_validator(mode="before")
    @classmethod
    def _null_is_default(cls, given: Any) -> Any:
        if isinstance(given, Mapping):
            return {name: value for name, value in given.items() if value is not None}
        return given

    @model_validator(mode="after")
    def _chosen_ground_outranks_builtin(self) -> "Options":
        """Spelled-out options have 400 with `builtin_soil`, where none was chosen. Any other value was."""
        given = self.model_fields_set
        if self.default_avs30 != _DEFAULT_AVS30 or ("default_avs30" in given and "builtin_soil" not in given):
            # Not by assignment, which would count as the sender's choice.
            vars(self)["builtin_soil"] = False
        return self

    @field_validator("measures")
    @classmethod
    def _known_measures(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        names = tuple(dict.fromkeys(measure_name(name.lower()) for name in names))
        if not names or any(name not in MEASURES for name in names):
            raise ValueError(f"choose one or more of {', '.join(MEASURES)}")
        return names

    @field_validator("reported_from", mode="before")
    @classmethod
    def _as_class(cls, given: object) -> str:
        return parse_class(given)

    @field_validator("bbox", mode="before")
    @classmethod
    def _has_four_edges(cls, given: object) -> object:
        if isinstance(given, list | tuple) and len(given) != 4:
            raise ValueError(f"needs four numbers (west, south, east, north), and has {len(given)}")
        return given

    @field_validator("bbox")
    @classmethod
    def _has_area(cls, bbox: Bounds | None) -> Bounds | None:
        if bbox is None:
            return None
        west, south, east, north = bbox
        # West may exceed east only for a box across the 180th meridian.
        crosses = west > 0 > east and east + 360 > west
        if south >= north or not (west < east <= west + 360 or crosses):
            raise ValueError("the order is west, south, east, north, with west < east and south < north")
        return (west, south, east + 360, north) if crosses else bbox


class Request(Value):
    """An earthquake to map. With no stations, the result is a scenario."""

    event: Event
    stations: tuple[Station, ...] = ()
    options: Options = Options()
    sites: tuple[Site, ...] = Field((), description="Places to estimate; a map ignores them")
    # What the readers of the input files had to say. These become warnings.
    notes: SkipJsonSchema[tuple[MessageField, ...]] = ()
    # Set apart from `stations`, among which they arrive.
    felt_stations: SkipJsonSchema[tuple[Station, ...]] = ()

    @property
    def drawn_stations(self) -> tuple[Station, ...]:
        return self.stations + self.felt_stations * self.options.felt_reports

    @model_validator(mode="before")
    @classmethod
    def _set_felt_apart(cls, given: Any) -> Any:
        if not isinstance(given, Mapping) or not isinstance(given.get("stations"), list | tuple):
            return given
        instruments, felt = set_apart(given["stations"])
        return {**given, "stations": instruments, "felt_stations": felt} if felt else given

    @field_validator("stations", "sites", "options", mode="before")
    @classmethod
    def _null_is_empty(cls, given: object, info: Any) -> object:
        if given is None:
            return {} if info.field_name == "options" else ()
        return given


def parse(model: type[_Model], given: object, where: str = "") -> _Model:
    """Validate `given`, or raise an InputError that names each wrong field under `where`."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        found = error.errors(include_url=False)[:_MOST_PROBLEMS]
        raise InputError(*(_problem(item, where) for item in found)) from None


def _problem(error: Mapping[str, Any], where: str) -> Problem:
    path = where + "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in error["loc"])
    message = {
        "missing": "is required",
        "extra_forbidden": f"is not one of {', '.join(Options.model_fields)}, or an option for reading files",
        "tuple_type": "must be a list",
        "model_type": "must be an object",
    }.get(error["type"], error["msg"].removeprefix("Value error, "))
    whole_object = error["type"] == "missing" or isinstance(error["input"], Mapping)
    value = None if whole_object else quoted(error["input"])
    return Problem(printable(path.lstrip(".") or "request")[:200], message, value)
