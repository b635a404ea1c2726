"""The kind of ground that a layer's name describes, in Japanese or English."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, cast

Kind = Literal["sand", "clay", "rock"]

_NOUNS = re.compile(
    r"(?P<rock>岩(?![片塊屑砕質])|土丹|頁|チャート"
    r"|\b(?:(?:bed)?rock|(?:mud|silt|sand|clay|lime)stone|shale|slate|tuff|granite|andesite|basalt|schist"
    r"|gneiss|chert|conglomerate|breccia|rhyolite|diorite|lava)\b(?! fragment))"
    r"|(?P<clay>粘土|粘性|シルト|ロ.?ム|泥|腐植|有機質|ピート|黒ボク|火山灰(?!質)"
    r"|\b(?:clay|silt|loam|peat|mud|cohesive|organic|ash)s?\b|^[cmo][lh]$|^pt$)"
    r"|(?P<sand>砂|礫|れき|レキ|[玉砕転軽浮]石|岩[片塊屑砕]|スコリア|シラス|まさ|マサ|真砂|崖錐|ガラ"
    r"|\b(?:sand|gravel|cobble|boulder|pumice|scoria|granular)s?\b|^[sg][wpmc]$)"
)
_ADJECTIVES: dict[str, Kind] = {"sandy": "sand", "gravelly": "sand", "clayey": "clay", "silty": "clay"}
_ADMIXTURE = re.compile(r"(?<=\w),? (?:with|and|trace|some|containing)\b.*")
_MADE_GROUND = re.compile(r"盛土|埋|崩積|崖錐|\bfill\b")


@lru_cache(maxsize=4096)
def soil_kind(name: str) -> Kind | None:
    """Both languages put the main soil last, after what qualifies it. Gravel counts as sand.

    >>> [soil_kind(name) for name in ("砂質シルト", "ｼﾙﾄ混じり砂礫", "砂岩", "Silty SAND with clay", "表土")]
    ['clay', 'sand', 'rock', 'sand', None]
    """
    text = _ADMIXTURE.sub("", unicodedata.normalize("NFKC", name).lower().strip().replace("_", " "))
    nouns = [match.lastgroup for match in _NOUNS.finditer(text)]
    if not nouns:
        return next((kind for word, kind in _ADJECTIVES.items() if word in text), None)
    if nouns[-1] == "rock" and _MADE_GROUND.search(text):
        return "sand"
    return cast(Kind, nouns[-1])
