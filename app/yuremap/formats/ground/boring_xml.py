"""MLIT's boring exchange XML, versions 2.10, 3.00 and 4.00."""

from statistics import median
from xml.etree.ElementTree import Element

import numpy as np

from yuremap.formats.files.safe_xml import parse_xml
from yuremap.formats.ground.log_numbers import amount, signed
from yuremap.formats.values.datum import from_tokyo_datum
from yuremap.model.borehole import Log, Penetration, Stratum, UnusableLogError, VsLayer, blows_per_30_cm
from yuremap.model.frame import Frame
from yuremap.model.mesh_table import mesh_cells
from yuremap.model.text import quoted

# Each version's element for a soil layer, and the field that names the soil. Files mix them up.
_STRATA = {
    "土質岩種区分": "土質岩種区分1",
    "岩石土区分": "岩石土名",
    "工学的地質区分名現場土質名": "工学的地質区分名現場土質名",
}
_MESH_TOLERANCE_KM = 5.0


def read_boring_xml(content: bytes, source: str) -> Log:
    root = parse_xml(content, source)
    if root.tag != "ボーリング情報":
        raise UnusableLogError(f"it is not a boring log: its root element is {quoted(root.tag)}")
    version = root.get("DTD_version", "").strip()
    if version[:2] not in ("2.", "3.", "4."):
        raise UnusableLogError(f"its version is {quoted(version)}, and 2.10, 3.00 and 4.00 can be read")
    notes: list[str] = []
    lon, lat = _position(root, notes)
    tests = _tests(root, version, notes)
    angle = abs(signed(_text(root, "掘進角度") or _text(root, "角度") or "0", "drilling angle"))
    # Some logs measure the angle from the horizontal. A penetration test needs a vertical hole.
    if angle > 15 and not (tests and abs(angle - 90) <= 15):
        raise UnusableLogError(f"it was drilled at {angle:g} degrees, so its lengths are not depths")
    strata = [
        Stratum(amount(bottom, "layer depth"), _text(layer, f"{tag}_{name}"))
        for tag, name in _STRATA.items()
        for layer in root.iter(tag)
        if (bottom := _text(layer, f"{tag}_下端深度"))
    ]
    strata.sort(key=lambda stratum: stratum.bottom_m)
    name = _text(root, "ボーリング名")
    return Log(source, name, lon, lat, tests, tuple(strata), _velocities(root), notes=tuple(notes))


def _text(element: Element, tag: str) -> str:
    return (element.findtext(f".//{tag}") or "").strip()


def _position(root: Element, notes: list[str]) -> tuple[float, float]:
    lon, lat = _degrees(root, "経度", "longitude"), _degrees(root, "緯度", "latitude")
    if not (122 <= lon <= 154 and 20 <= lat <= 46):
        raise UnusableLogError(f"its position, lat {lat:g} and lon {lon:g}, is not in Japan")
    code = _text(root, "コード1次") + _text(root, "コード2次").zfill(2) + _text(root, "コード3次").zfill(2)
    if len(code) == 8 and code.isdecimal():
        north, east, valid = mesh_cells(np.array([int(code)]), 8)
        km = Frame(lon, lat).distance((east + 0.5) / 80, (north + 0.5) / 120)[0]
        if valid[0] and km > _MESH_TOLERANCE_KM:
            notes.append(f"check its position, which is {km:.0f} km from its own mesh code {code}")
    datum = _text(root, "測地系")
    if datum in ("0", "00"):
        notes.append("moved from the Tokyo datum")
        return from_tokyo_datum(lon, lat)
    if datum not in ("1", "01", "2", "02"):
        raise UnusableLogError(f"its datum (測地系) is {quoted(datum)}, not 0, 1 or 2; it could be 450 m off")
    return lon, lat


def _degrees(root: Element, tag: str, what: str) -> float:
    degrees, minutes, seconds = (amount(_text(root, f"{tag}_{unit}"), what) for unit in "度分秒")
    if minutes > 60 or seconds > 60:
        raise UnusableLogError(f"its {what} has {minutes:g} minutes and {seconds:g} seconds")
    return degrees + minutes / 60 + seconds / 3600


def _tests(root: Element, version: str, notes: list[str]) -> tuple[Penetration, ...]:
    rows = []
    for element in root.iter("標準貫入試験"):
        depth, blows, length = (
            _text(element, f"標準貫入試験_{name}") for name in ("開始深度", "合計打撃回数", "合計貫入量")
        )
        if depth and blows:
            rows.append(
                (
                    amount(depth, "test depth"),
                    amount(blows, "blow count"),
                    amount(length or "0", "penetration"),
                )
            )
        elif depth or blows:
            notes.append("a test with no depth or no blow count was left out")
    in_mm = version.startswith("4")
    # A test that was not a refusal went about 30 cm, which shows a file in another version's unit.
    whole = [length for _, blows, length in rows if 0 < blows < 50 and length]
    if len(whole) >= 3 and (median(whole) > 150) != in_mm:
        in_mm = not in_mm
        notes.append(f"its penetrations were read in {'mm' if in_mm else 'cm'}, against its version")
    return tuple(Penetration(z, blows_per_30_cm(n, length / (10 if in_mm else 1))) for z, n, length in rows)


def _velocities(root: Element) -> tuple[VsLayer, ...]:
    rows = [
        [_text(element, f"S波試験_{name}") for name in ("上端深度", "下端深度", "速度")]
        for element in root.iter("S波試験")
    ]
    layers = []
    for index, (top, bottom, vs) in enumerate(rows):
        # Some logs give a boundary only once, as the top of the next layer or the bottom of the last.
        top = top or (rows[index - 1][1] if index else "0")
        bottom = bottom or (rows[index + 1][0] if index + 1 < len(rows) else _text(root, "総掘進長"))
        if vs and amount(vs, "S-wave velocity"):
            depths = amount(top, "S-wave layer's top"), amount(bottom, "S-wave layer's bottom")
            layers.append(VsLayer(*depths, amount(vs, "S-wave velocity")))
    return tuple(layers)
