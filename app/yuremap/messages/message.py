"""A warning, or the reason for what became of a station or a place."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, Literal, cast

from yuremap.messages.wording import catalogue, word

# `critical` could make a map badly wrong, `caution` is worth a look, and `info` is routine.
Level = Literal["critical", "caution", "info"]
LEVELS: tuple[Level, ...] = ("critical", "caution", "info")
# The code of words that came from outside the catalogue: from a sender, or from release 1's store.
UNTRANSLATED = "text"


@dataclass(frozen=True)
class Message:
    """It carries its own words, so a stored one outlives any change to the catalogue.

    Two that read alike in English are one, whether or not both have a code.
    """

    code: str = field(compare=False)
    level: Level = field(compare=False)
    en: str
    ja: str = field(compare=False)
    params: dict[str, Any] = field(compare=False)

    def __str__(self) -> str:
        return self.en

    @property
    def details(self) -> dict[str, Any]:
        """As JSON, for results and for the store. `as_message` reads it back."""
        return {"code": self.code, "level": self.level, "en": self.en, "ja": self.ja, "params": self.params}


def say(code: str, /, **params: object) -> Message:
    """The catalogue's message. A parameter is text, a number, another message, or a list of those.

    >>> message = say("unknown_fields", where="event", names=first_few(["a", "b", "c"], 2))
    >>> print(message.en, message.ja, sep="\\n")
    Unknown fields of the event were ignored: a, b and 1 more.
    地震の不明な項目を無視しました：a、b ほか 1 件。
    """
    values = {name: _as_json(value) for name, value in params.items()}
    level = cast(Level, catalogue()[code]["level"])
    return Message(code, level, word(code, values, "en"), word(code, values, "ja"), values)


def first_few(items: Sequence[object], limit: int = 5) -> dict[str, Any]:
    """A parameter that names the first of a long list, and counts the rest."""
    return {"first": list(items[:limit]), "more": max(len(items) - limit, 0)}


def _as_json(value: object) -> Any:
    if isinstance(value, Message):
        return value.details
    if isinstance(value, Mapping):
        return {name: _as_json(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    if isinstance(value, Integral):
        return int(value)
    return float(value) if isinstance(value, Real) and math.isfinite(value) else str(value)


def as_message(given: object) -> Message:
    """A message from its details, or from bare text."""
    if isinstance(given, Message):
        return given
    if isinstance(given, Mapping) and given.get("level") in LEVELS and isinstance(given.get("params"), dict):
        code, en, ja = (given.get(name) for name in ("code", "en", "ja"))
        if isinstance(code, str) and isinstance(en, str) and isinstance(ja, str):
            return Message(code, given["level"], en, ja, given["params"])
    return Message(UNTRANSLATED, "caution", str(given), str(given), {})


class UnusableError(ValueError):
    """One value or row cannot be used. Its message becomes a reason, and the work goes on."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message


def reason_of(error: Exception) -> Message:
    return error.message if isinstance(error, UnusableError) else as_message(error)


def warning_fields(warnings: Iterable[Message]) -> dict[str, Any]:
    """`warnings` and `warning_details` for a result: each once, and the gravest first."""
    ordered = sorted(dict.fromkeys(map(as_message, warnings)), key=lambda each: LEVELS.index(each.level))
    return {"warnings": [each.en for each in ordered], "warning_details": [each.details for each in ordered]}


def stored_warnings(result: Mapping[str, Any]) -> list[Message]:
    """The warnings of a stored result. Those of release 1 have no details."""
    return [as_message(each) for each in result.get("warning_details") or result.get("warnings", ())]


def reason_fields(reasons: Sequence[Message]) -> dict[str, Any]:
    """A station's `reason` and `reason_details`."""
    text = "; ".join(each.en for each in reasons) or None
    return {"reason": text, "reason_details": [each.details for each in reasons]}
