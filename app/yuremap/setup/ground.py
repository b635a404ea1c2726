"""Installs J-SHIS as a site grid."""

import hashlib
import shutil
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from yuremap.grids import jshis
from yuremap.grids.catalogue import GridDescription, catalogue
from yuremap.grids.folder import grid_paths
from yuremap.grids.health import damage_of
from yuremap.grids.identity import file_identity
from yuremap.grids.importing import ImportOptions, import_grid
from yuremap.grids.tags import GridTags
from yuremap.messages import Message, say

NAME = "japan"
_NATIONAL = "J-SHIS, all Japan"
_NATIONAL_DEGREES = 15


def _whole_grids(folder: Path) -> list[GridDescription]:
    paths = grid_paths(folder)
    made = [grid for grid in catalogue(folder).grids if jshis.MODEL in (grid.credit or "") and not grid.rough]
    return [grid for grid in made if grid.name in paths and damage_of(paths[grid.name]) is None]


def _is_from(grid: GridDescription, source: str) -> bool:
    return any(each.get("name") == source for each in grid.sources)


def has_national_grid(folder: Path) -> bool:
    grids = _whole_grids(folder)
    return any(_is_from(grid, _NATIONAL) or grid.bbox[2] - grid.bbox[0] > _NATIONAL_DEGREES for grid in grids)


def install_jshis(files: Sequence[Path], folder: Path, notes: list[Message], *, national: bool) -> Path:
    """One grid from all the files. It never replaces a grid that can be read."""
    identity = hashlib.sha256(" ".join(sorted(map(file_identity, files))).encode()).hexdigest()[:8]
    source, paths = _NATIONAL if national else f"J-SHIS, files {identity}", grid_paths(folder)
    if same := [grid for grid in _whole_grids(folder) if _is_from(grid, source)]:
        return paths[same[0].name]
    names = (NAME if number == 1 else f"{NAME}-{number}" for number in count(1))
    name = next(name for name in names if name not in paths or damage_of(paths[name]))
    with TemporaryDirectory(prefix="yuremap-") as scratch:
        (gathered := Path(scratch, source)).mkdir()
        for number, file in enumerate(files):
            with file.open("rb") as stream:
                suffix = {b"PK": ".zip", b"\x1f\x8b": ".csv.gz"}.get(stream.read(2), ".csv")
            shutil.copyfile(file, gathered / f"{number}-{file.stem}{suffix}")
        written = import_grid(gathered, ImportOptions(), GridTags(downloadable=False), folder, name)
    notes += written.warnings
    if name != NAME:
        notes.append(say("jshis_beside_other_grid", name=name, other=NAME))
    return written.path
