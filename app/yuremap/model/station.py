"""Stations, which bring records, and sites, which ask for estimates."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

from pydantic import Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from yuremap.messages import UnusableError, say
from yuremap.model.fields import Avs30, Label, Latitude, Longitude, MessageField, Value, as_stored
from yuremap.model.measures import MEASURES, measure_name
from yuremap.model.measures.jma_intensity import JMA_CLASSES
from yuremap.model.measures.mmi import MMI, NUMERALS
from yuremap.model.municipality import PLACE_NAMES
from yuremap.model.text import printable, quoted

_CLASS_SUFFIXES = {"弱": "-", "強": "+", "lower": "-", "upper": "+", "weak": "-", "strong": "+", "−": "-"}


def parse_class(value: object) -> str:
    """An intensity class in its short spelling. Raises ValueError for anything else.

    >>> parse_class("５弱"), parse_class("6 upper"), parse_class(4)
    ('5-', '6+', '4')
    """
    if isinstance(value, str) and value in JMA_CLASSES.spans:
        return value
    text = re.sub(r"\s|^震度|\.0$", "", unicodedata.normalize("NFKC", str(value)).lower())
    text = text[:1] + _CLASS_SUFFIXES.get(text[1:], text[1:])
    if text not in JMA_CLASSES.spans:
        raise UnusableError(say("not_a_class", classes=JMA_CLASSES.labels))
    return text


def _parse_number(value: object) -> float:
    try:
        if (
            isinstance(value, (float, str, Real))
            and not isinstance(value, bool)
            and math.isfinite(float(value))
        ):
            return float(value)
    except (ValueError, OverflowError):
        pass
    raise UnusableError(say("not_a_number"))


def _parse_mmi(value: object) -> float:
    numeral = str(value).strip().upper()
    return NUMERALS.index(numeral) + 1.0 if numeral in NUMERALS else _parse_number(value)


def _parse_text(value: object) -> str:
    return printable(str(value))[:200]


def _parse_switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise UnusableError(say("not_true_or_false"))
    return value


_PARSERS: dict[str, Callable[[object], object]] = {
    **dict.fromkeys(("lat", "lon", "avs30", "mapped_avs30", "sigma", "responses"), _parse_number),
    **dict.fromkeys(("intensity_class", "published_class"), parse_class),
    **dict.fromkeys(("id", "name", "estimated_from", *PLACE_NAMES), _parse_text),
    MMI.name: _parse_mmi,
    "use": _parse_switch,
}


def _usual_name(key: object) -> str:
    return "responses" if key == "nresp" else measure_name(printable(str(key)))


def _parsed(given: object) -> dict[str, Any]:
    """The fields that can be read, and the `problems` of the others."""
    if not isinstance(given, (dict, Mapping)):
        return {"problems": {"station": say("station_not_an_object", value=quoted(given))}}
    known = given.get("problems")
    pairs = known.items() if known is not None and isinstance(known, Mapping) else ()
    problems = {printable(str(name)): reason for name, reason in pairs}
    fields: dict[str, object] = {}
    for key, value in given.items():
        name = key if key in _PARSERS else _usual_name(key)
        if value is None or value == "" or (isinstance(value, float) and math.isnan(value)):
            continue
        parser = _PARSERS.get(name, _parse_number if name in MEASURES else None)
        try:
            fields[name] = value if parser is None else parser(value)
        except UnusableError as error:
            problems[name] = say("field_unreadable", field=name, value=quoted(value), why=error.message)
    return fields | {"problems": problems}


class Station(Value):
    """What one instrument recorded. A bad value is rejected with a reason, and the map goes on.

    Spectral accelerations are further fields such as `sa1.0`, in gal.
    """

    id: str | None = None
    name: str | None = None
    lat: float | None = None
    lon: float | None = None
    avs30: float | None = Field(None, description="m/s; outranks the site grid")
    mapped_avs30: float | None = Field(None, description="m/s, read off some map; the site grid outranks it")
    pgv: float | None = Field(None, description="cm/s, the larger horizontal")
    pga: float | None = Field(None, description="gal, the larger horizontal")
    si: float | None = Field(None, description="cm/s")
    intensity: float | None = Field(None, description="JMA instrumental intensity")
    intensity_class: str | None = Field(None, description="JMA class, such as 4, 5- or 6+")
    published_class: str | None = Field(None, description="The class that JMA published for it")
    mmi: float | None = Field(None, description="With no instrument's record, this makes it a felt report")
    responses: float | None = Field(None, description="How many people's answers a felt report holds")
    use: bool | None = Field(None, description="false leaves the station out; true keeps it in")
    sigma: float | None = Field(None, description="For an estimate, not a record: its error in log10 PGV")
    estimated_from: str | None = Field(
        None, description="Estimates that name one source share half their error"
    )
    municipality: str | None = Field(None, description="Where it stands. The map does not depend on it")
    municipality_code: str | None = Field(None, description="In Japan, the five digits of JIS X 0402")
    prefecture: str | None = None
    # Why a field could not be read, by field name. Readers of files may add their own.
    problems: SkipJsonSchema[dict[str, MessageField]] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _never_refuse(cls, given: Any) -> Any:
        return _parsed(given)

    @property
    def measurements(self) -> dict[str, float]:
        """The numeric values that an instrument recorded, by measure."""
        fields = (vars(self) | (self.model_extra or {})).items()
        return {
            name: value
            for name, value in fields
            if value is not None and name in MEASURES and name != MMI.name
        }

    @property
    def ignored_fields(self) -> list[str]:
        if self.mmi is None and not self.model_extra:
            return []
        outranked = [MMI.name] if self.mmi is not None and (self.measurements or self.intensity_class) else []
        return [name for name in super().ignored_fields if name not in MEASURES] + outranked


_PLAIN_FIELDS = dict.fromkeys(name for name in Station.model_fields if name != "problems")


def as_entry(given: object) -> dict[str, Any]:
    """A station as it is merged and stored: its values parsed, and what cannot be in its `problems`."""
    fields = _parsed(given)
    if fields.pop("problems") or not fields.keys() <= _PLAIN_FIELDS.keys():
        return as_stored(Station.model_validate(given))
    # Nearly every station of a national report, for which the model would add only time.
    return {name: fields[name] for name in _PLAIN_FIELDS if name in fields}


class Site(Value):
    """A place to estimate."""

    id: Label | None = None
    name: Label | None = None
    lat: Latitude
    lon: Longitude
    avs30: Avs30 | None = None
