"""What the readers of ground data share: numbers, column names and positions."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import cache

from pyproj import Transformer

from yuremap.model.borehole import UnusableLogError
from yuremap.model.text import quoted

_UNIT = re.compile(r"\(.*\)|\[.*\]")


def find_column(header: Sequence[str], names: Sequence[str]) -> int | None:
    """The first of `names` in a header, whatever its case, spacing and bracketed unit.

    >>> find_column(["id", "N-value", "Depth (m)"], ["depth"])
    2
    """
    plain = [re.sub(r"[\W_]", "", _UNIT.sub("", unicodedata.normalize("NFKC", t))).lower() for t in header]
    return next((plain.index(name) for name in names if name in plain), None)


def amount(text: str, what: str) -> float:
    """A number of a log that cannot be negative."""
    value = signed(text, what)
    if value < 0:
        raise UnusableLogError(f"its {what} is negative: {value:g}")
    return value


def signed(text: str, what: str) -> float:
    try:
        value = float(unicodedata.normalize("NFKC", text))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise UnusableLogError(f"its {what} is " + (f"not a number: {quoted(text)}" if text else "missing"))
    return value


@cache
def _tokyo_datum() -> Transformer:
    # EPSG:15483, named outright so that the result does not depend on which grid files PROJ has.
    return Transformer.from_pipeline("EPSG:15483")


def from_tokyo_datum(lon: float, lat: float) -> tuple[float, float]:
    """Good to about 9 m on the main islands."""
    lat, lon = _tokyo_datum().transform(lat, lon)
    return lon, lat
