"""Numbers, angles and intensity classes as people type them. A parser raises UnusableError if it fails."""

import math
import re
from collections.abc import Iterable, Mapping

from yuremap.formats.values.units import compact
from yuremap.formats.values.untyped import plain
from yuremap.messages import UnusableError, say
from yuremap.model.station import parse_class

_MISSING = re.compile(
    r"[-ー*/.?_ ]*|#?n/?a|n\.[ad]\.?|nan|null|none|nd|missing|no ?data|欠測?|欠損|不明|なし|未入電"
)
_NUMBER = re.compile(r"([-+]?[.,]?\d(?:[\d.,]|[ '](?=\d{3}))*)(e[-+]?\d+)? ?([^\d.,].*)?")
# With three decimals, it could be thousands.
_SURELY_PLAIN = re.compile(r"[0-9]{1,9}(?:\.[0-9]{1,2})?")
_PART = r"(\d+(?:[.,]\d+)?)"
_SEXAGESIMAL = re.compile(
    rf"{_PART} ?[°度od: ]? ?(?:(?<!\d){_PART} ?['′’分m: ]? ?(?:(?<!\d){_PART} ?[\"”'′’秒]*)?)?"
)
# 37.23.28.5, 37-23-28.5 and 37-23.5, but not 37.23.
_DOTTED = re.compile(
    r"(\d{1,3})\.(\d\d?)\.(\d\d?(?:\.\d+)?)|(\d{1,3})[-ー](\d\d?(?:\.\d+)?)(?:[-ー](\d\d?(?:\.\d+)?))?"
)
_HEMISPHERES = {"lat": ("n|北緯", "s|南緯"), "lon": ("e|東経", "w|西経")}
_TRUTHS = dict.fromkeys(("true", "yes", "y", "1", "1.0", "○", "〇"), True)
_TRUTHS |= dict.fromkeys(("false", "no", "n", "0", "0.0", "×"), False)


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(plain(cell).lower()) is not None


def _could_be_thousands(digits: str, mark: str) -> bool:
    return re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+", digits) is not None


def decimal_marks(cells: Iterable[str], *, small: bool = False) -> set[str]:
    """The marks that these cells certainly use for decimals. `small` numbers have no thousands."""
    marks = set()
    for cell in cells:
        found = re.match(r"[-+]?[\d.,]*([.,])\d+", plain(cell[:40]))
        if found and (small or not _could_be_thousands(found[0], found[1])):
            marks.add(found[1])
    return marks


def parse_number(cell: str, marks: set[str], units: Mapping[str, float], scale: float = 1.0) -> float:
    """The number times its own unit, or else times `scale`. `marks` settle what 1,234 and 1.234 mean.

    >>> parse_number("１，２３４", {"."}, {}), parse_number("1,234", {","}, {})
    (1234.0, 1.234)
    """
    if _SURELY_PLAIN.fullmatch(cell):
        return float(cell) * scale
    found = _NUMBER.fullmatch(plain(cell[:60]).lower())
    if not found or (found[3] and compact(found[3]) not in units):
        raise UnusableError(say("not_a_number"))
    digits = re.sub("[ ']", "", found[1])
    if digits.count(",") == 1 and _could_be_thousands(digits, ",") and len(marks) != 1:
        raise UnusableError(say("comma_is_ambiguous"))
    if digits.count(".") == 1 and _could_be_thousands(digits, ".") and marks == {","}:
        raise UnusableError(say("point_among_decimal_commas"))
    for mark, other in (",.", ".,"):
        whole = digits.partition(other)[0]
        if _could_be_thousands(whole, mark) and (other in digits or marks == {other}):
            digits = digits.replace(mark, "")
            break
    try:
        number = float(digits.replace(",", ".") + (found[2] or ""))
    except ValueError:
        raise UnusableError(say("not_a_number")) from None
    number *= units[compact(found[3])] if found[3] else scale
    if not math.isfinite(number):
        raise UnusableError(say("not_a_number"))
    return number


def parse_angle(cell: str, field: str, form: str = "degrees") -> float:
    """Degrees of `lat` or `lon`. With the form ddmm or ddmmss, bare digits run on after the degrees.

    >>> parse_angle("北緯35度30分", "lat"), parse_angle("118°15′W", "lon")
    (35.5, -118.25)
    """
    text, sign = plain(cell[:60]).lower(), 1
    for side, names in zip((1, -1), _HEMISPHERES[field], strict=True):
        if (bare := re.sub(rf"^(?:{names}) ?| ?(?:{names})$", "", text)) != text:
            text, sign = bare, side
    if text.startswith("-"):
        sign = -1
    text = re.sub("^[-+]", "", text)
    if re.fullmatch(r"\d+(\.\d+)?e[-+]?0*\d|\.\d+", text):
        return sign * float(text)
    if joined := _DOTTED.fullmatch(text):
        text = " ".join(filter(None, joined.groups()))
    # The kana's voicing mark stands in for the degree sign, and NFKC turns it into a space and a mark.
    text = re.sub(r" ?[\u309a\u030a]", "°", re.sub(r" ?[\u0301\u3099]|[‘`]", "'", text)).replace("“", '"')
    if not (found := _SEXAGESIMAL.fullmatch(text)):
        raise UnusableError(say("not_an_angle"))
    parts = [float(part.replace(",", ".")) for part in found.groups() if part]
    if len(parts) == 1 and form in ("ddmm", "ddmmss"):
        if parts[0] < 360:
            raise UnusableError(say("angle_is_ambiguous"))
        for _ in range(len(form) // 2 - 1):
            parts[:1] = divmod(parts[0], 100)
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise UnusableError(say("minutes_out_of_range"))
    return sign * math.fsum(part / 60**place for place, part in enumerate(parts))


def as_class(cell: str) -> str | None:
    """The intensity class that a cell spells, if it does.

    >>> as_class("Lower 5"), as_class("６－"), as_class("5")
    ('5-', '6-', None)
    """
    text = re.sub(r"^(lower|upper|weak|strong)[- ]?(\d)$", r"\2\1", plain(cell[:40]).lower())
    text = re.sub(r"(?<=\d)[-_ ]?\(?(lower|upper|weak|strong)\)?$", r"\1", text.replace("ー", "-"))
    try:
        return parse_class(re.sub(r",0$", "", text))
    except ValueError:
        return None


def parse_truth(cell: str) -> bool:
    if (truth := _TRUTHS.get(plain(cell).lower())) is None:
        raise UnusableError(say("not_true_or_false"))
    return truth
