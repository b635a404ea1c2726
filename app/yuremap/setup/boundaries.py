"""Installs boundaries. Each file is kept as a part, and the parts are joined into one set."""

import hashlib
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import shapely

from yuremap.formats.boundaries import Boundaries, polygons_of
from yuremap.formats.files.replacing import replacing
from yuremap.geography.municipalities import Municipalities, municipalities_path, read_municipalities
from yuremap.geography.packed import DamagedDataError
from yuremap.model.municipality import Municipality

_JMA = "Municipal boundaries: Japan Meteorological Agency"
# By layout, the best first.
_CREDITS = {
    "own": "",
    "n03": "Municipal boundaries: National Land Numerical Information, MLIT",
    "jma-wards": _JMA,
    "jma-light": _JMA,
}
# Two drawings of one border differ, so a little overlap means nothing, and nor does a little left over.
_SLIVER = 0.25


def parts_folder(data_dir: Path) -> Path:
    return municipalities_path(data_dir).with_name("boundaries")


def part_path(data_dir: Path, key: str) -> Path:
    return parts_folder(data_dir) / f"{key}.npz"


def has_part(data_dir: Path, key: str) -> bool:
    with suppress(DamagedDataError):
        return bool(read_municipalities(part_path(data_dir, key)))
    return False


def key_of(boundaries: Boundaries, file_name: str) -> str:
    """A part is replaced by another edition of itself, and by nothing else."""
    if boundaries.layout == "jma-light" and (number := re.search(r"landslides_([0-9])\.", file_name)):
        return f"jma-light-{number[1]}"
    if boundaries.layout == "jma-wards" and len({area.prefecture for area in boundaries.areas}) > 40:
        return "jma-wards"
    labels = sorted(area.code or area.name for area in boundaries.areas)
    return f"{boundaries.layout}-{hashlib.sha256(' '.join(labels).encode()).hexdigest()[:8]}"


def keep_part(boundaries: Boundaries, key: str, data_dir: Path, credit: str | None = None) -> None:
    credits = filter(None, [credit or _CREDITS[boundaries.layout]])
    with replacing(part_path(data_dir, key)) as file:
        file.write(Municipalities(boundaries.areas, credits).packed())


def join_parts(data_dir: Path) -> list[Path]:
    """Write the set that maps use. Returns the parts that are damaged, and so were left out."""

    def rank(path: Path) -> tuple[list[bool], int]:
        return [not path.name.startswith(layout) for layout in _CREDITS], -path.stat().st_mtime_ns

    joined, damaged = Municipalities(), []
    for path in sorted(parts_folder(data_dir).glob("*.npz"), key=rank):
        try:
            part = read_municipalities(path)
        except DamagedDataError:
            damaged.append(path)
            continue
        areas = _with_others(joined, part.areas)
        used = list(map(id, areas)) != list(map(id, joined.areas))
        joined = Municipalities(areas, [*joined.credits, *(part.credits if used else ())])
    if joined.areas:
        with replacing(municipalities_path(data_dir)) as file:
            file.write(joined.packed())
    elif not damaged:
        municipalities_path(data_dir).unlink(missing_ok=True)
    return damaged


def _with_others(better: Municipalities, others: Sequence[Municipality]) -> list[Municipality]:
    """A lesser source only fills gaps: a city gives way to its wards, and a merged town to its successor."""
    areas = list(better.areas)
    for area in others:
        same = better.by_code.get(area.code or "")
        if same is not None and areas[same].prefecture == area.prefecture and area.prefecture:
            if areas[same].shape.is_empty and not area.shape.is_empty:
                areas[same] = replace(areas[same], shape=area.shape)
            continue
        over = shapely.union_all([better.areas[at].shape for at in better.touching(area.shape)])
        rest = polygons_of(area.shape.difference(over))
        if rest.area >= (1 - _SLIVER) * area.shape.area:
            areas.append(area)
        elif rest.area > _SLIVER * area.shape.area:
            areas.append(replace(area, shape=rest))
    return areas
