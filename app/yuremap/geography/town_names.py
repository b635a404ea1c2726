"""A town's Japanese name, from among GeoNames' other names for it, whose languages are not given."""

import re
import unicodedata
from collections.abc import Iterable

_JAPANESE = re.compile("[ぁ-んァ-ヶー・々一-鿿]+")
_KANJI = re.compile("[一-鿿]")
_KATAKANA = re.compile("[ァ-ヶー・]+")
_HIRAGANA = re.compile("[ぁ-ん]+")
_SYLLABLE = re.compile("[aiueo\N{COMBINING MACRON}]|n(?![aiueoy])")
_KINDS = "都市区町村"
# JIS X 0208 puts its rarer kanji, which include the old forms that Chinese keeps, from this lead byte on.
_RARE_KANJI = b"\x98\x9f"


def japanese_name(latin: str, others: Iterable[str], in_japan: bool) -> str | None:
    """None where the names leave a doubt, since a wrong name is worse than a Latin one.

    >>> japanese_name("Tokyo", ["东京", "東京", "東京都"], True), japanese_name("Minato", ["湊"], True)
    ('東京', None)
    >>> japanese_name("Christchurch", ["基督城", "クライストチャーチ"], False)
    'クライストチャーチ'
    """
    names = sorted({name for name in others if not name.isascii() and _is_japanese(name)}, key=_plainness)
    if not in_japan:
        # Abroad, a name in kanji cannot be told from a Chinese one.
        return next(filter(_KATAKANA.fullmatch, names), None)
    written = [name for name in names if _KANJI.search(name)]
    # 輪島 beside 輪島市 is borne out twice. Failing that, the name of a municipality will do.
    twice = [name for kind in _KINDS for name in names if name + kind in written]
    # Some of these cities have since merged, so that only the name without 市 still holds.
    cities = [name[:-1] for name in written if name.endswith("市市" if latin.endswith("ichi") else "市")]
    if found := twice or cities or [name for name in written if name.endswith("区")]:
        return found[0]
    # A lone kanji is often another word of the same sound, and a name too long for its reading another place.
    longest = len(_SYLLABLE.findall(unicodedata.normalize("NFD", latin.lower())))
    alone = [name for name in written if len(name) > 1 and len(name.rstrip("町村")) <= longest]
    alone = alone if written else list(filter(_HIRAGANA.fullmatch, names))
    return alone[0] if alone and all(name.startswith(alone[0]) for name in alone) else None


def is_city(others: Iterable[str]) -> bool:
    """Whether a Japanese place is named as a city or a ward."""
    return any(name.endswith(("都", "市", "区")) for name in others)


def _is_japanese(name: str) -> bool:
    """Simplified Chinese is outside the Japanese character set."""
    return bool(_JAPANESE.fullmatch(name)) and b"?" not in name.encode("shift_jis", "replace")


def _plainness(name: str) -> tuple[int, bool, int, str]:
    """Kana come first, since only a city that spells itself so, such as いわき市, has kana before its 市."""
    rare = sum(letter.encode("shift_jis") >= _RARE_KANJI for letter in name)
    return rare, not _HIRAGANA.match(name), len(name), name
