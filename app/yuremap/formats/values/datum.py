"""Geodetic datums: their names, and positions on Japan's old one."""

import re
from functools import cache
from typing import Any

# As `compact` spells them. 日本測地系2000 and its successors are world datums, so look for these first.
WORLD = "wgs84|(?:jgd|日本測地系)20(?:00|11|24)|世界測地系"
TOKYO = "tokyo(?:datum)?|旧?日本測地系|旧測地系"
# Within a few metres of WGS 84, or short for one that is.
_NEAR_WORLD = (
    "世界|新測地系|wgs|wgs1984|jgd|nad83|etrs89|itrf[0-9]{0,4}|gda(?:94|2020)|nzgd2000|epsg(?:4326|4612|6668)"
)


def names_tokyo_alone(text: str) -> bool:
    """Whether a compact title speaks of the Tokyo datum and of no other."""
    return not re.search(WORLD, text) and re.search("tokyodatum|日本測地系|旧測地系", text) is not None


def is_tokyo(name: str) -> bool | None:
    """Whether a compact name, or its code in a boring log, is the Tokyo datum. None if it is unknown."""
    if re.fullmatch(f"(?:{WORLD}|{_NEAR_WORLD})+|0?[12]", name):
        return False
    return True if re.fullmatch(f"(?:{TOKYO})+|日本|旧|epsg4301|00?", name) else None


@cache
def _tokyo_datum() -> Any:
    from pyproj import Transformer

    # EPSG:15483, named outright so that the result does not depend on which grid files PROJ has.
    return Transformer.from_pipeline("EPSG:15483")


def from_tokyo_datum(lon: float, lat: float) -> tuple[float, float]:
    """Good to about 9 m on the main islands."""
    lat, lon = _tokyo_datum().transform(lat, lon)
    return lon, lat
