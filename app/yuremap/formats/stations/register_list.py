"""A list for the register: a table of places, which may also name each one's municipality and prefecture."""

from dataclasses import replace
from typing import Any

from yuremap.formats.files.document import Content
from yuremap.formats.tables.kinds import find_column, renamed
from yuremap.formats.tables.layout import Table
from yuremap.formats.tables.reader import places_in, table_of_places
from yuremap.formats.values.untyped import as_text, dig
from yuremap.model.municipality import place_names

# In the order of `place_names`'s arguments.
_COLUMNS = (
    ("municipality", "city", "市区町村", "市区町村名", "市町村", "市町村名"),
    ("municipalitycode", "citycode", "市区町村コード", "市町村コード"),
    ("prefecture", "pref", "都道府県", "都道府県名"),
)
# Who runs the station, its name in kana, and its forecast area.
_JMA_EXTRAS = ("affi", "furigana", "area")


def _is_jma_list(content: Content) -> bool:
    first = dig(content.json, 0)
    return isinstance(first, dict) and {"lat", "lon", "name", "pref", "affi"} <= first.keys()


def read_station_list(content: Content) -> tuple[Table, list[dict[str, Any]]]:
    if from_jma := _is_jma_list(content):
        content.json = [_flattened(each) if isinstance(each, dict) else {} for each in content.json]
    table = table_of_places(content)
    headers = [renamed(header, content.reading.columns) for header in table.headers]
    own = [find_column(headers, spellings) for spellings in _COLUMNS]
    names = [place_names(*("" if at is None else as_text(row[at]) for at in own)) for _, row in table.rows]

    def without_own(cells: list[str]) -> list[str]:
        return ["" if at in own else cell for at, cell in enumerate(cells)]

    rows = [(number, without_own(row)) for number, row in table.rows]
    table = replace(table, headers=without_own(table.headers), rows=rows)
    mark = {"in_jma_list": True} if from_jma else {}
    return table, [
        place | where | mark for place, where in zip(places_in(table, content), names, strict=True)
    ]


def _flattened(station: dict[str, Any]) -> dict[str, Any]:
    """Copies of JMA's list give the city and the prefecture as objects with a name and a code."""
    flat = {key: value for key, value in station.items() if key not in _JMA_EXTRAS}
    if isinstance(city := station.get("city"), dict):
        flat |= {"city": city.get("name"), "city_code": city.get("code")}
    if isinstance(prefecture := station.get("pref"), dict):
        flat["pref"] = prefecture.get("name")
    return flat
