"""Values out of other people's JSON and XML, where anything can be missing or of another type."""

import math
import unicodedata
from typing import Any

from yuremap.model.text import printable

_DASHES = str.maketrans(dict.fromkeys("−‐‑‒–—―", "-") | dict.fromkeys("\u200b\ufeff"))


def plain(text: str) -> str:
    """The text trimmed, with full-width and typographic characters in their ASCII forms.

    >>> plain(" −３５．５ ")
    '-35.5'
    """
    return (text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_DASHES)).strip()


def dig(value: Any, *path: str | int) -> Any:
    """What lies at the end of a path of keys and indices, or None."""
    for step in path:
        if isinstance(step, str):
            value = value.get(step) if isinstance(value, dict) else None
        else:
            value = value[step] if isinstance(value, list) and step < len(value) else None
    return value


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def as_text(value: Any) -> str:
    """A string or a number as a label, and anything else as an empty one."""
    if isinstance(value, str) and value.isprintable():
        return value.strip()[:200]
    is_label = isinstance(value, (str, int, float)) and not isinstance(value, bool)
    return printable(str(value).strip()[:200].replace("\xa0", " "))[:200] if is_label else ""


def as_number(value: Any) -> float | None:
    if isinstance(value, bool) or not isinstance(value, (str, int, float)):
        return None
    try:
        number = float(plain(value) if isinstance(value, str) else value)
    except (ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def features_of(value: Any) -> list[Any]:
    """The features of a GeoJSON collection, of a bare list of them, or the one that `value` is."""
    if dig(value, "type") == "Feature":
        return [value]
    return value if dig(value, 0, "type") == "Feature" else as_list(dig(value, "features"))
