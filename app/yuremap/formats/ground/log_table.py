"""A CSV of logs: a row for each N value, for each Vs layer, or for each ready AVS30."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator

from yuremap.formats.files.decoding import decode
from yuremap.formats.ground.fields import amount, find_column, from_tokyo_datum, signed
from yuremap.model.borehole import Log, LogOutcome, Penetration, UnusableLogError, VsLayer, blows_per_30_cm
from yuremap.model.fields import check_latitude, check_longitude
from yuremap.model.text import listing, quoted

_COLUMNS = {
    "id": (
        "id",
        "hole",
        "holeid",
        "borehole",
        "boreholeid",
        "boring",
        "孔番",
        "ボーリング名",
        "name",
        "地点",
    ),
    "lat": ("lat", "latitude", "緯度"),
    "lon": ("lon", "lng", "long", "longitude", "経度"),
    "datum": ("datum", "測地系"),
    "depth": ("depth", "depthm", "深度", "深さ", "開始深度"),
    "top": ("top", "topm", "depthtop", "topdepth", "上端深度"),
    "bottom": ("bottom", "bottomm", "depthbottom", "bottomdepth", "下端深度"),
    "thickness": ("thickness", "thicknessm", "層厚"),
    "n": ("n", "nvalue", "sptn", "spt", "blows", "n値", "打撃回数"),
    "penetration": ("penetrationcm",),
    "soil": ("soil", "soilname", "soiltype", "layername", "layer", "lithology", "土質", "土質名", "土質区分"),
    "vs": ("vs", "vsms", "s波速度"),
    "avs30": ("avs30", "vs30", "avs"),
}
_REFUSAL = re.compile(r"[>≥]=?\s*(\d+)|(\d+)\s*(?:\+|以上)")
Row = dict[str, str]


def read_log_table(content: bytes, source: str) -> Iterator[Log | LogOutcome]:
    text = decode(content, source)
    first_line = text.lstrip().partition("\n")[0]
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=max(",\t;", key=first_line.count))
    lines = ((reader.line_num, cells) for cells in reader if "".join(cells).strip())
    header = next((cells for _, cells in lines if not cells[0].startswith("#")), [])
    columns = {key: at for key, names in _COLUMNS.items() if (at := find_column(header, names)) is not None}
    if not {"lat", "lon"} <= columns.keys() or not {"n", "vs", "avs30"} & columns.keys():
        found = listing([quoted(name) for name in header], 10)
        raise UnusableLogError(f"it needs the columns lat, lon and one of n, vs and avs30, and has {found}")
    holes: dict[tuple[str, str, str], list[tuple[int, Row]]] = defaultdict(list)
    place = ("", "", "")
    for line, cells in lines:
        row = {key: cells[at].strip() for key, at in columns.items() if at < len(cells) and cells[at].strip()}
        # A spreadsheet often gives the name and position on a hole's first row only.
        if not ("lat" in row or "lon" in row or "avs30" in row) and row.get("id", place[0]) == place[0]:
            row |= {"lat": place[1], "lon": place[2], "id": place[0]}
        place = row.get("id", ""), row.get("lat", ""), row.get("lon", "")
        holes[(place[0] or f"row {line}", *place[1:]) if "avs30" in row else place].append((line, row))
    if not holes:
        raise UnusableLogError("it has a header and no rows")
    for (name, _, _), rows in holes.items():
        yield _hole(f"{source}, row {rows[0][0]}", name, rows)


def _hole(source: str, name: str, rows: list[tuple[int, Row]]) -> Log | LogOutcome:
    tests, notes, ready = [], [], set()
    layers: list[VsLayer] = []
    line = rows[0][0]
    try:
        lon, lat = _position(rows[0][1])
        for line, row in rows:
            if "avs30" in row:
                ready.add(amount(row["avs30"], "AVS30"))
            if "n" in row:
                tests += _tests(row)
            if "vs" in row:
                layers.append(_layer(row, layers[-1].bottom_m if layers else 0))
            if not {"avs30", "n", "vs"} & row.keys():
                notes.append(f"row {line} has no value")
        if len(ready) > 1:
            raise UnusableLogError("it has more than one AVS30")
    except ValueError as error:
        return LogOutcome(source, name, f"row {line}: {error}")
    avs30, remarks = next(iter(ready), None), (listing(notes, 3),) if notes else ()
    return Log(source, name, lon, lat, tuple(tests), (), tuple(layers), avs30, remarks)


def _position(row: Row) -> tuple[float, float]:
    lat = check_latitude(signed(row.get("lat", ""), "latitude"))
    lon = check_longitude(signed(row.get("lon", ""), "longitude"))
    if lon == lat == 0:
        raise UnusableLogError("its position is 0, 0")
    datum = row.get("datum", "wgs84").lower().replace(" ", "")
    if datum in ("tokyo", "0", "日本測地系", "旧測地系"):
        return from_tokyo_datum(lon, lat)
    if datum not in ("wgs84", "jgd2000", "jgd2011", "1", "2", "世界測地系"):
        raise UnusableLogError(f"its datum is {quoted(datum)}, not tokyo, jgd2000, jgd2011 or wgs84")
    return (lon - 360 if lon > 180 else lon), lat


def _tests(row: Row) -> list[Penetration]:
    refusal = _REFUSAL.fullmatch(row["n"])
    blows, _, length = ((refusal[1] or refusal[2]) if refusal else row["n"]).partition("/")
    length = length or row.get("penetration", "30")
    n, soil = blows_per_30_cm(amount(blows, "N value"), amount(length, "penetration")), row.get("soil", "")
    if "depth" in row or not {"top", "bottom"} <= row.keys():
        return [Penetration(amount(row.get("depth", ""), "depth"), n, soil)]
    # One N for a whole layer stands for tests all through it, the last ending at its bottom.
    top, bottom = _span(row, 0)
    steps = range(int(2 * min(bottom - top, 40)))
    return [Penetration(depth, n, soil) for depth in (*(top + i / 2 for i in steps), max(top, bottom - 0.3))]


def _layer(row: Row, above: float) -> VsLayer:
    return VsLayer(*_span(row, above), amount(row["vs"], "Vs"))


def _span(row: Row, above: float) -> tuple[float, float]:
    top = amount(row["top"], "top") if "top" in row else above
    if "thickness" in row and "bottom" not in row:
        bottom = top + amount(row["thickness"], "thickness")
    else:
        bottom = amount(row.get("bottom") or row.get("depth", ""), "bottom")
    if bottom <= top:
        raise UnusableLogError(f"a layer's bottom, {bottom:g} m, is not below its top, {top:g} m")
    return top, bottom
