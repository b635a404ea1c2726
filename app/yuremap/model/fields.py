"""Field types that several inputs share, with messages that name the usual mistakes."""

from dataclasses import replace
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
)

from yuremap.messages import Message, UnusableError, as_message, say
from yuremap.model.text import printable, storable

DEEPEST_KM = 750.0
HIGHEST_KM = -5.0
PLAUSIBLE_AVS30 = (30.0, 4000.0)


class Value(BaseModel):
    """An immutable input. Unknown fields are kept so that they can be reported as ignored."""

    model_config = ConfigDict(frozen=True, extra="allow", allow_inf_nan=False)

    @property
    def ignored_fields(self) -> list[str]:
        return [printable(name)[:40] for name in self.model_extra or ()]


def as_stored(model: BaseModel) -> dict[str, Any]:
    """The fields that say something, as JSON values."""
    fields: dict[str, Any] = storable(model.model_dump(exclude_defaults=True))
    return fields


def _no_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


def check_latitude(value: float) -> float:
    if abs(value) > 90:
        swapped = abs(value) <= 360
        raise UnusableError(say("latitude_looks_swapped") if swapped else say("latitude_out_of_range"))
    return value


def check_longitude(value: float) -> float:
    if not -360 <= value <= 360:
        raise UnusableError(say("longitude_out_of_range"))
    return value


def _check_depth(value: float) -> float:
    if abs(value) > DEEPEST_KM:
        raise ValueError(
            f"depth is in km, at most {DEEPEST_KM:g}; this looks like metres ({abs(value) / 1000:g} km)"
        )
    if value < HIGHEST_KM:
        raise ValueError(f"depth is positive downward; did you mean {-value:g}?")
    return value


def check_avs30(value: float) -> float:
    low, high = PLAUSIBLE_AVS30
    if not low <= value <= high:
        raise UnusableError(say("avs30_out_of_range", low=low, high=high))
    return value


def _number_as_text(value: object) -> object:
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


def sent_message(given: object) -> Message:
    """A message from a reader, from the store or from a sender, whose words may be anything."""
    if isinstance(given, Message):
        return given
    message = as_message(given)
    params = storable(message.params)
    return replace(
        message,
        code=printable(message.code),
        en=printable(message.en),
        ja=printable(message.ja),
        params=params,
    )


Number = Annotated[float, BeforeValidator(_no_boolean)]
Latitude = Annotated[Number, AfterValidator(check_latitude), Field(description="WGS 84 degrees north")]
Longitude = Annotated[Number, AfterValidator(check_longitude), Field(description="WGS 84 degrees east")]
Depth = Annotated[Number, AfterValidator(_check_depth), Field(description="km, positive downward")]
Avs30 = Annotated[Number, AfterValidator(check_avs30), Field(description="m/s")]
Label = Annotated[str, Field(max_length=200), BeforeValidator(_number_as_text), AfterValidator(printable)]
MessageField = Annotated[Message, PlainValidator(sent_message), PlainSerializer(lambda each: each.details)]
