"""Japan's prefectures, and the codes of its municipalities (JIS X 0401 and X 0402)."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any

_NAMES = (
    "北海道 青森県 岩手県 宮城県 秋田県 山形県 福島県 茨城県 栃木県 群馬県 埼玉県 千葉県 "
    "東京都 神奈川県 新潟県 富山県 石川県 福井県 山梨県 長野県 岐阜県 静岡県 愛知県 三重県 "
    "滋賀県 京都府 大阪府 兵庫県 奈良県 和歌山県 鳥取県 島根県 岡山県 広島県 山口県 徳島県 "
    "香川県 愛媛県 高知県 福岡県 佐賀県 長崎県 熊本県 大分県 宮崎県 鹿児島県 沖縄県"
)
PREFECTURES = {f"{number:02}": name for number, name in enumerate(_NAMES.split(), 1)}
# A station's fields that say where it stands. They change nothing in a map.
PLACE_NAMES = ("municipality", "municipality_code", "prefecture")


@dataclass(frozen=True)
class Municipality:
    # Five digits in Japan. An operator's own areas have whatever code their file gives, or none.
    code: str | None
    name: str
    prefecture: str | None
    # Shapely polygons in degrees. They are empty for an islet that a simplified file has lost.
    shape: Any


def jis_code(text: str) -> str | None:
    """The five digits of a municipality, from those, from six with a check digit, or from JMA's seven.

    >>> jis_code("17204"), jis_code("172049"), jis_code("0110100"), jis_code("172041"), jis_code("17000")
    ('17204', '17204', '01101', None, None)
    """
    found = re.fullmatch(r"([0-9]{2}[1-7][0-9]{2})([0-9]{0,2})", unicodedata.normalize("NFKC", text).strip())
    if found is None or found[1][:2] not in PREFECTURES:
        return None
    weighted = sum(int(digit) * weight for digit, weight in zip(found[1], (6, 5, 4, 3, 2), strict=True))
    return None if len(found[2]) == 1 and int(found[2]) != (11 - weighted % 11) % 10 else found[1]


def place_names(municipality: str = "", code: str = "", prefecture: str = "") -> dict[str, str]:
    """Those of a station's `PLACE_NAMES` that are known. The prefecture may be given by its number.

    >>> place_names("輪島市", "1720400")
    {'municipality': '輪島市', 'municipality_code': '17204', 'prefecture': '石川県'}
    """
    code = (code and jis_code(code)) or ""
    if not prefecture or prefecture.isdigit():
        prefecture = PREFECTURES.get(code[:2] or prefecture.zfill(2), "")
    return {
        name: text for name, text in zip(PLACE_NAMES, (municipality, code, prefecture), strict=True) if text
    }
