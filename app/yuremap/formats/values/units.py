"""Units as people write them, and their sizes in Yuremap's own: gal, cm/s and m/s."""

import re

from yuremap.formats.values.untyped import plain
from yuremap.model.measures import MEASURES

G = 980.665
_ACCELERATIONS = {
    "gal": 1.0, "gals": 1.0, "ガル": 1.0, "cms2": 1.0, "mms2": 0.1, "ms2": 100.0,
    "g": G, "mg": G / 1000, "%g": G / 100, "pctg": G / 100, "percentg": G / 100, "%": G / 100,
    "galcms2": 1.0, "cms2gal": 1.0,
}  # fmt: skip
_VELOCITIES = {"cms": 1.0, "kine": 1.0, "カイン": 1.0, "mms": 0.1, "ms": 100.0, "ins": 2.54}
_GROUND_SPEEDS = {"ms": 1.0, "kms": 1000.0, "fts": 0.3048}


def compact(text: str) -> str:
    """A header or a unit without case, spaces or punctuation.

    >>> compact("ＰＧＡ（cm/sec²）"), compact("pga_cm/s/s"), compact("SA(0.3) m s-2")
    ('pgacms2', 'pgacms2', 'sa0.3ms2')
    """
    text = re.sub(r"(?<=m)[/_ ]?sec|(?<=m)ps", "/s", plain(text).lower())
    text = re.sub(r"/s/s(ec)?", "/s2", re.sub(r"s\^?-1", "s", text))
    return re.sub(r"[^\w%.]|_|(?<!\d)\.|\.(?!\d)", "", text)


def units_of(field: str) -> dict[str, float]:
    """The units that a station's field can come in, by their compact spelling."""
    unit = MEASURES[field].unit if field in MEASURES else {"avs30": "m/s"}.get(field, "")
    return {"gal": _ACCELERATIONS, "cm/s": _VELOCITIES, "m/s": _GROUND_SPEEDS}.get(unit, {})


def spectral_field(period: float) -> str:
    """The station field of the spectral acceleration at a period in seconds, such as sa1.0."""
    return f"sa{float(period)}"
