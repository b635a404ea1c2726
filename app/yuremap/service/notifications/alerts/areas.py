"""The prefectures and municipalities that the operator watches."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from yuremap.geography.municipalities import load_municipalities
from yuremap.geography.packed import DamagedDataError
from yuremap.model.municipality import PREFECTURES, Municipality, jis_code
from yuremap.settings import Settings
from yuremap.summary.model import MunicipalitySummary

_Named = Municipality | MunicipalitySummary


@dataclass(frozen=True)
class Watch:
    names: tuple[str, ...]
    # The installed municipalities that they stand for, and the names that stand for none.
    areas: Sequence[Municipality] = ()
    unknown: tuple[str, ...] = ()
    has_boundaries: bool = False

    def holds(self, place: _Named) -> bool:
        return any(_is_it(name, place) or _is_in(name, place) for name in map(_plain, self.names))

    def singles_out(self, place: _Named) -> bool:
        return any(_is_it(name, place) for name in map(_plain, self.names))


def watch_of(settings: Settings) -> Watch:
    if not (names := settings.alert_areas):
        return Watch(())
    try:
        installed = load_municipalities(settings.data_dir).areas
    except DamagedDataError:
        installed = []
    found = {name: [*filter(Watch((name,)).holds, installed)] for name in names}
    unknown = tuple(name for name, areas in found.items() if not areas)
    return Watch(names, [area for areas in found.values() for area in areas], unknown, bool(installed))


def _plain(text: str | None) -> str:
    return "".join(unicodedata.normalize("NFKC", text or "").casefold().split()).replace("ヶ", "ケ")


def _is_it(name: str, place: _Named) -> bool:
    own, code = _plain(place.name), _plain(place.code)
    name = name.removeprefix(_plain(place.prefecture))
    # A large city is installed as its wards.
    is_its_ward = name.endswith("市") and own.endswith("区") and own.startswith(name)
    return bool(name) and (name in (own, code) or jis_code(name) == code or is_its_ward)


def _is_in(name: str, place: _Named) -> bool:
    own = _plain(place.prefecture)
    return bool(own) and own in (PREFECTURES.get(name.zfill(2)), *(name + end for end in ("", *"都府県")))
