"""Geodetic datums: their names, and positions on Japan's old one."""

import re
from functools import cache
from typing import Any

# As `compact` spells them. 日本測地系2000 and its successors are world datums, so look for these first.
WORLD = "wgs84|(?:jgd|日本測地系)20(?:00|11|24)|世界測地系"
TOKYO = "tokyo(?:datum)?|旧?日本測地系|旧測地系"


def is_tokyo(name: str) -> bool | None:
    """Whether a compact name, or its code in a boring log, is the Tokyo datum. None if it is unknown."""
    if re.fullmatch(f"{WORLD}|1|2", name):
        return False
    return True if re.fullmatch(f"{TOKYO}|0", name) else None


@cache
def _tokyo_datum() -> Any:
    from pyproj import Transformer

    # EPSG:15483, named outright so that the result does not depend on which grid files PROJ has.
    return Transformer.from_pipeline("EPSG:15483")


def from_tokyo_datum(lon: float, lat: float) -> tuple[float, float]:
    """Good to about 9 m on the main islands."""
    lat, lon = _tokyo_datum().transform(lat, lon)
    return lon, lat
