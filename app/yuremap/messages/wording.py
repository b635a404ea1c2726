"""The catalogue, and how its placeholders are filled.

A placeholder takes Python's format specs, and these:

- `{count:#station}`: the count with its English noun, as in "1 station" or "1,200 stations".
- `{measure:term}`: a name of Yuremap's own, translated by `terms.toml`.
- `{names:or}`, `{names:and}`, `{reasons:;}`: a list joined by that word, and not by commas.
"""

import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from string import Formatter
from typing import Any, Literal

Language = Literal["en", "ja"]
LANGUAGES: tuple[Language, ...] = ("en", "ja")

_TERMS = "terms.toml"
_JOINS = {
    "en": {"": ", ", "or": " or ", "and": " and ", ";": "; "},
    "ja": {"": "、", "or": "または", "and": "、", ";": "。"},
}
_MORE = {"en": " and {:,} more", "ja": " ほか {:,} 件"}


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((files("yuremap.messages") / "catalogue" / name).read_text(encoding="utf-8"))


def topics() -> dict[str, dict[str, dict[str, str]]]:
    """Each file of the catalogue, with its entries by code."""
    names = (file.name for file in (files("yuremap.messages") / "catalogue").iterdir())
    return {name: _read(name) for name in sorted(names) if name.endswith(".toml") and name != _TERMS}


@cache
def catalogue() -> dict[str, dict[str, str]]:
    """The `level`, `en` and `ja` of each code."""
    return {code: entry for entries in topics().values() for code, entry in entries.items()}


@cache
def _japanese_terms() -> dict[str, str]:
    return _read(_TERMS)


def word(code: str, params: Mapping[str, Any], language: Language) -> str:
    """`params` are JSON values, in which a message is its details."""
    return _Filler(language).vformat(catalogue()[code][language], (), params)


class _Filler(Formatter):
    def __init__(self, language: Language) -> None:
        self._language = language

    def format_field(self, value: Any, format_spec: str) -> str:
        language = self._language
        if isinstance(value, list):
            join, _, spec = format_spec.partition(" ")
            if join not in _JOINS[language]:
                join, spec = "", format_spec
            return _JOINS[language][join].join(self.format_field(item, spec) for item in value)
        if isinstance(value, dict) and "more" in value:
            more = _MORE[language].format(value["more"]) if value["more"] else ""
            return self.format_field(value["first"], format_spec) + more
        if isinstance(value, dict):
            return str(value[language])
        if format_spec == "term":
            return str(_japanese_terms().get(value, value) if language == "ja" else value)
        if format_spec.startswith("#"):
            return f"{value:,} {format_spec[1:]}{'' if value == 1 else 's'}"
        # JSON has no NaN or infinity, so those arrive as text.
        return value if isinstance(value, str) else format(value, format_spec)
