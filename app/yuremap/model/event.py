"""The earthquake as the user gives it."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from yuremap.model.fields import Depth, Label, Latitude, Longitude, Number, Value

MAX_SEGMENTS = 1000

EventType = Literal["crustal", "interface", "intraslab"]
Plate = Literal["pacific", "philippine_sea"]
Corner = tuple[Longitude, Latitude, Depth]
Magnitude = Annotated[Number, Field(ge=1, le=10)]


class Segment(Value):
    """One fault plane: four `corners`, or a size and orientation.

    A sized plane starts at `lat`, `lon` and `top_km`. Without them it is centred on the hypocentre.
    """

    corners: tuple[Corner, Corner, Corner, Corner] | None = Field(
        None, description="Longitude, latitude and depth in km of each corner, in any order"
    )
    length_km: Number | None = Field(None, gt=0, le=2000)
    width_km: Number | None = Field(None, gt=0, le=500)
    strike: Number | None = Field(None, ge=-360, le=360, description="Degrees clockwise from north")
    dip: Number | None = Field(None, gt=0, le=90, description="Degrees, down to the right of the strike")
    lat: Latitude | None = None
    lon: Longitude | None = None
    top_km: Depth | None = None

    @field_validator("corners", mode="before")
    @classmethod
    def _open_ring(cls, corners: object) -> object:
        if isinstance(corners, list | tuple) and len(corners) == 5 and corners[0] == corners[4]:
            return corners[:4]
        if isinstance(corners, list | tuple) and len(corners) != 4:
            raise ValueError(f"a segment has four corners, not {len(corners)}")
        return corners

    @model_validator(mode="after")
    def _one_whole_form(self) -> Self:
        size, start = ("length_km", "width_km", "strike", "dip"), ("lat", "lon", "top_km")
        given = [name for name in size + start if getattr(self, name) is not None]
        if self.corners is not None:
            if given:
                raise ValueError(f"give either corners or a size, but not both: remove {', '.join(given)}")
            return self
        needed = size + start if set(given) & set(start) else size
        if missing := [name for name in needed if name not in given]:
            raise ValueError(f"a segment without corners also needs {', '.join(missing)}")
        return self


class Event(Value):
    """An earthquake. It needs a hypocentre and one of `mw` and `mj`."""

    id: Label | None = None
    name: Label | None = None
    time: datetime | None = None
    lat: Latitude
    lon: Longitude
    depth_km: Depth
    mw: Magnitude | None = Field(None, description="Moment magnitude")
    mj: Magnitude | None = Field(None, description="JMA magnitude")
    type: EventType | None = Field(None, description="Inferred, with a warning, when left out")
    plate: Plate | None = Field(None, description="Of a subduction event in Japan, if the equation needs it")
    rake: Number | None = Field(
        None, ge=-360, le=360, description="Degrees: 0 is strike-slip, 90 reverse and -90 normal"
    )
    fault: tuple[Segment, ...] = Field((), max_length=MAX_SEGMENTS)
    drill: bool = Field(False, description="An exercise or a test, not a real earthquake")
    synthetic: bool = Field(False, description="The event and its records are invented")

    @field_validator("fault", mode="before")
    @classmethod
    def _as_segments(cls, fault: object) -> object:
        if fault is None:
            return ()
        return [fault] if isinstance(fault, dict) else fault

    @model_validator(mode="after")
    def _has_magnitude(self) -> Self:
        if self.mw is None and self.mj is None:
            raise ValueError("give the magnitude as mw, or as mj")
        return self
