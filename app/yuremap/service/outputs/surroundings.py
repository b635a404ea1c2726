"""Everything besides its inputs on which a version depends: the software, and the installed files."""

import hashlib
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import yuremap
from yuremap.formats.files.stamp import file_stamp
from yuremap.formats.stations.register import register_path
from yuremap.geography.population import population_folder
from yuremap.grids.health import all_grids
from yuremap.grids.identity import file_identity
from yuremap.model.request import Options
from yuremap.settings import Settings
from yuremap.term_sets import TermSets


def local_stamp(settings: Settings, options: Options) -> tuple[object, ...]:
    """Of the files as they lie on this machine."""
    found = []
    for name, path in _installed(settings, options).items():
        with suppress(OSError):
            found.append((name, file_stamp(path)))
    return tuple(found)


def shared_stamp(settings: Settings, options: Options) -> str:
    """The same on machines with the same software and files."""
    return _digest(_installed(settings, options), _software())


def _installed(settings: Settings, options: Options) -> dict[str, Path]:
    files = {f"grids/{name}": path for name, path in all_grids(settings.grids_dir).items()}
    files |= {f"people/{p.name}": p for p in sorted(population_folder(settings.data_dir).glob("*.npz"))}
    # Only the learned sets that it names, so that learning another disturbs nothing.
    named = {options.station_terms or settings.station_terms, options.gmpe}
    for name, paths in TermSets(settings.data_dir).versions().items():
        files |= {f"terms/{name}@{n}": path for n, path in paths.items() if named & {name, f"{name}@{n}"}}
    return files | {"register": register_path(settings)}


@cache
def _software() -> str:
    """By content, since a checkout changes without a new version number."""
    root = Path(yuremap.__file__).parent
    paths = (path for path in sorted(root.rglob("*.*")) if "__pycache__" not in path.parts)
    has_coast = find_spec("roaring_landmask") is not None
    return _digest({path.relative_to(root).as_posix(): path for path in paths}, str(has_coast))


def _digest(files: dict[str, Path], start: str) -> str:
    digest = hashlib.sha256(start.encode())
    for name, path in files.items():
        with suppress(OSError):
            digest.update(f"{name!r}{file_identity(path)}".encode())
    return digest.hexdigest()[:32]
