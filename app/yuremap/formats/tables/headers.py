"""What a column holds, from its header in English or Japanese."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

from yuremap.formats.values import datum
from yuremap.formats.values.units import compact, spectral_field, units_of
from yuremap.formats.values.untyped import plain
from yuremap.model.components import HORIZONTAL_WORDS, VECTOR_WORDS, VERTICAL_WORDS, named_vertical
from yuremap.model.measures import MEASURES

VALUE_FIELDS = frozenset({*MEASURES, "intensity_class", "shindo"})
_PLACE = "(?:station|sta|stn|site|facility|(?:震度)?観測(?:地?点|局|所)|地点|施設)"
_SHELTER = "(?:施設場所|(?:指定)?(?:緊急|福祉)?避難(?:所|場所|施設))"
_PEAK = "(?:peak(?:ground)?|max(?:imum)?)"
_NAMES = {
    "id": rf"{_PLACE}?(?:id|code|コード)|{_PLACE}(?:no|number|番号)|共通id",
    "name": rf"{_PLACE}?(?:name|名称|名前)|{_PLACE}名|{_SHELTER}(?:名称?|の名称)|指定緊急避難場所",
    # An id or a name, whichever the table otherwise lacks.
    "label": _PLACE,
    "network": "network|netid|net|stationtype|insttype|instrumenttype|source",
    "mmi": "(?:intensity)?(?:mmi|cdi|(?:modified)?mercalli)(?:intensity|value)?|(?:改正)?メルカリ震度階?",
    "responses": "nresp|(?:(?:number|num|no|n)(?:of)?)?responses|回答数",
    "use": "use|使用",
    "sigma": "sigma",
    "estimated_from": "estimatedfrom",
    "component": "component|comp|channel|chan|direction|orientation|成分名?|方向",
    "datum": "(?:geodetic|horizontal)?datum|測地系",
    "x": "x(?:座標|coord(?:inate)?)?m?|座標x",
    "y": "y(?:座標|coord(?:inate)?)?m?|座標y",
    "easting": "eastingm?",
    "northing": "northingm?",
}
_QUANTITIES = {
    "lat": "latitude|lat|緯度|北緯",
    "lon": "longitude|long|lon|lng|経度|東経",
    "avs30": "a?vs30",
    "pga": f"pga|{_PEAK}?(?:acceleration|accel|acc)|amax|(?:最大)?加速度",
    "pgv": f"pgv|{_PEAK}(?:velocity|vel)|vmax|最大速度",
    "si": "spectr(?:um|al)intensity|si",
    "intensity_class": "(?:jma)?(?:seismic)?(?:intensity|shindo)(?:class|scale)|jma(?:class|scale)|震度階級?",
    "intensity": "計測震度(?:相当)?|ijma|(?:jma)?(?:instrumental)?(?:jma)?(?:seismic)?intensity",
    # A class or an instrumental value.
    "shindo": "(?:最大)?震度|shindo",
    "sa": r"p?sa(?P<period>\d+(?:\.\d+)?)(?:sec|s|秒)?",
}
_BEFORE = rf"(?:{_PLACE}|observed|obs|recorded|measured|max|jma|気象庁|地表面?|観測)?"
_FILLER = "value|値|observed|obs|max|最大|jma|気象庁|horizontal|水平|地表面?|成分|方向|動|単位|unit|^in(?!s$)"
_COMPONENTS = {"horizontal": HORIZONTAL_WORDS, "vertical": VERTICAL_WORDS, "vector": VECTOR_WORDS}
_ANGLES = {
    "degrees": "(?:decimal)?(?:degrees?|deg)?(?:dd|[ne]|north|east)?|度|(?:10|十)進法?度?",
    "minutes": "min(?:utes?)?|分",
    "seconds": "sec(?:onds?)?|秒",
    "ddmm": r"d{2,3}mm(?:\.m+)?|dm|度分",
    "ddmmss": r"d{2,3}mmss(?:\.s+)?|dms|度分秒",
}


@dataclass(frozen=True)
class Meaning:
    """`field` is a station's field or a stand-in above. `part` is a component, or an angle's form."""

    field: str
    # The size of the header's unit in Yuremap's own, if it states one.
    scale: float | None = None
    part: str = ""
    # False where the header says more, in brackets, that is not understood.
    clear: bool = True
    on_tokyo_datum: bool = False


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning | None:
    """What a header says, or None if it is unknown.

    >>> meaning("最大加速度 NS（m/s²）")
    Meaning(field='pga', scale=100.0, part='horizontal', clear=True, on_tokyo_datum=False)
    """
    if len(header) > 80:
        return None
    if found := _meaning(header):
        return found
    outside, bracket, inside = plain(header).replace("[", "(").partition("(")
    if not bracket or not (found := _meaning(outside)):
        return None
    # A translation in brackets adds nothing.
    if found.field in _NAMES or found == _meaning(inside):
        return found
    return Meaning(found.field, clear=False)


def _meaning(header: str) -> Meaning | None:
    text = compact(header)
    for field, pattern in _NAMES.items():
        if re.fullmatch(pattern, text):
            return Meaning(field)
    text = re.sub(r"psa(\d)(\d)(?![\d.])", r"sa\1.\2", text)
    lead = re.match("|".join(_COMPONENTS.values()), text)
    text = text[lead.end() :] + lead[0] if lead else text
    for field, pattern in _QUANTITIES.items():
        if not (found := re.fullmatch(rf"{_BEFORE}(?:{pattern})(?P<rest>.*)", text)):
            continue
        name = spectral_field(float(found["period"])) if field == "sa" else field
        if field == "sa" and name not in MEASURES:
            return None
        if field == "si" and re.match("si(?!value)[a-z]", plain(header).lower()):
            return None
        # OpenQuake's PGA_VALUE and SA(0.3)_VALUE are in g, and its PGV_VALUE in cm/s.
        if found["rest"] == "value" and units_of(name):
            return Meaning(name, units_of(name).get("g", 1.0))
        # A header may give its name in both languages.
        if qualified := _qualified(name, re.sub(f"^(?:{pattern})", "", found["rest"])):
            return qualified
    return None


def _qualified(field: str, rest: str) -> Meaning | None:
    if field in ("lat", "lon"):
        rest, tokyo = re.subn(datum.TOKYO, "", re.sub(datum.WORLD, "", rest))
        form = next((name for name, pattern in _ANGLES.items() if re.fullmatch(pattern, rest)), None)
        return Meaning(field, part=form, on_tokyo_datum=bool(tokyo)) if form else None
    units, part = units_of(field), ""
    for name, pattern in _COMPONENTS.items() if units else ():
        if rest not in units and re.search(pattern, rest):
            part, rest = name, re.sub(pattern, "", rest, count=1)
    rest = re.sub(_FILLER, "", rest)
    if units and not part and rest not in units:
        part, rest = _channel(rest, units)
    if field in ("intensity", "shindo") and rest in ("class", "instrumental", "計測"):
        return Meaning("intensity_class" if rest == "class" else "intensity")
    return Meaning(field, units.get(rest), part) if not rest or rest in units else None


def _channel(rest: str, units: Collection[str]) -> tuple[str, str]:
    """The direction of a short channel name such as Z, V2 or HNE, and the unit after it."""
    for length in (1, 2, 3):
        name, unit = rest[:length], rest[length:]
        # Of three letters, only SEED's: "ave" is no east.
        is_code = length < 3 or re.fullmatch("[hbes][nlhg].", name)
        if is_code and (not unit or unit in units) and (vertical := named_vertical(name)) is not None:
            if length == 2 and not (name[-1].isdigit() or name == "up"):
                continue
            return "vertical" if vertical else "horizontal", unit
    return "", rest


def is_qualifier(cell: str) -> bool:
    """Whether a cell is only a unit, a component or a part of an angle, as in a header's second row."""
    text = compact(cell[:80])
    return cell.strip("([ ").startswith("°") or bool(
        # Alone, Tokyo is a place and no datum.
        text not in ("", "tokyo") and any(_qualified(field, text) for field in ("pga", "pgv", "lat"))
    )
