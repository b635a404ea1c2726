"""Users' text, made safe and short enough to quote in a message."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any


def printable(text: str) -> str:
    """The text with control characters and lone surrogates written as escapes."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or unicodedata.category(c) == "Zs" else ascii(c)[1:-1] for c in text)


def quoted(value: object, limit: int = 60) -> str:
    """A value as a message shows it."""
    text = printable(repr(value))
    return text if len(text) <= limit else text[:limit] + "..."


def storable(value: Any, depth: int = 12) -> Any:
    """The value as JSON that any store and any reader can take."""
    if isinstance(value, str):
        return printable(value)
    if value is None or isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, (dict, Mapping)) and depth:
        return {printable(str(name)): storable(item, depth - 1) for name, item in value.items()}
    if isinstance(value, list | tuple) and depth:
        return [storable(item, depth - 1) for item in value]
    return value.isoformat() if isinstance(value, datetime) else quoted(value)


def listing(names: Sequence[str], limit: int = 5) -> str:
    """The first few names, and a count of the rest.

    >>> listing(["a", "b", "c"], limit=2)
    'a, b and 1 more'
    """
    rest = len(names) - limit
    return ", ".join(names[:limit]) + (f" and {rest:,} more" if rest > 0 else "")


def counted(count: int, noun: str) -> str:
    """A count with its noun.

    >>> counted(1, "station"), counted(1200, "cell")
    ('1 station', '1,200 cells')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
