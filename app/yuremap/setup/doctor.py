"""What is installed, missing, damaged or mistyped, and the command that mends each."""

import os
import shlex
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Literal

from yuremap.formats.stations.register import load_register, register_path
from yuremap.geography.municipalities import load_municipalities, municipalities_path
from yuremap.geography.packed import DamagedDataError
from yuremap.geography.population import OWN, population_folder
from yuremap.grids.catalogue import describe_grid
from yuremap.grids.health import BASIN, all_grids, damage_of
from yuremap.model.errors import InputError, YuremapError
from yuremap.model.text import counted, listing
from yuremap.settings import Settings, load_settings, unknown_variables
from yuremap.setup import boundaries, ground, population
from yuremap.term_sets import NO_TERMS, TermSets

State = Literal["ok", "missing", "damaged", "mistyped"]
_SETUP = "yuremap setup japan"
UNATTENDED = (
    "export YUREMAP_JMA_FEED_URL=https://www.data.jma.go.jp/developer/xml/feed/eqvol.xml",
    "export YUREMAP_TRIGGER_REGION=122,20,154,46",
    "export YUREMAP_TRIGGER_INTENSITY=4",
)


@dataclass(frozen=True)
class Finding:
    state: State
    subject: str
    detail: str
    remedy: str = ""


def examine(grids_dir: Path | None) -> list[Finding]:
    findings = [Finding("mistyped", "Settings", sentence) for sentence in unknown_variables()]
    try:
        settings = load_settings(grids_dir)
    except InputError as error:
        findings += [Finding("mistyped", "Settings", str(problem)) for problem in error.problems]
        # One wrong setting must not hide the state of the rest.
        settings = Settings.model_construct(
            grids_dir=grids_dir or Path(os.environ.get("YUREMAP_GRIDS_DIR") or "grids"),
            data_dir=Path(os.environ.get("YUREMAP_DATA_DIR") or "data"),
        )
    return [
        *findings,
        *_storage(settings),
        _coast(),
        *installed_data(settings),
        *_terms(settings),
        _feeds(settings),
    ]


def installed_data(settings: Settings) -> list[Finding]:
    data = settings.data_dir
    return [*_grids(settings.grids_dir), *_register(settings), *_municipalities(data), *_population(data)]


def _set_aside(path: Path) -> str:
    return shlex.join(["mv", str(path), f"{path}.damaged"])


def _storage(settings: Settings) -> Iterator[Finding]:
    folder = settings.data_dir.absolute()
    nearest = next(path for path in (folder, *folder.parents) if os.path.exists(path))  # noqa: PTH110
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        yield Finding(
            "damaged", "Data folder", f"{folder} cannot be written", "export YUREMAP_DATA_DIR=FOLDER"
        )
        return
    yield Finding("ok", "Data folder", str(folder))
    if settings.database_url is None and (path := folder / "yuremap.sqlite").is_file():
        try:
            with closing(sqlite3.connect(f"{path.as_uri()}?mode=rw", uri=True)) as database:
                (verdict,) = database.execute("PRAGMA quick_check(1)").fetchone()
        except sqlite3.Error as error:
            verdict = str(error)
        if verdict == "ok":
            yield Finding("ok", "Database", path.name)
        else:
            yield Finding(
                "damaged", "Database", f"{verdict}; restore a backup, or start afresh", _set_aside(path)
            )


def _coast() -> Finding:
    if find_spec("roaring_landmask") is None:
        detail = "only site grids mask the sea; the package has no wheel for Linux on ARM or Intel Macs"
        return Finding("missing", "Coast", detail, "pip install roaring-landmask")
    return Finding("ok", "Coast", "OpenStreetMap's")


def _grids(folder: Path) -> Iterator[Finding]:
    grids = all_grids(folder)
    for name, path in grids.items():
        if damage := damage_of(path):
            remedy = _SETUP if name == ground.NAME else f"{_set_aside(path)}  # then make it again"
            yield Finding("damaged", f"Grid {name}", damage, remedy)
        else:
            grid = describe_grid(path)
            area = ",".join(f"{edge:g}" for edge in grid.bbox)
            yield Finding("ok", f"Grid {name}", f"{grid.cell_m:.0f} m, over {area}{', rough' * grid.rough}")
    if all(name.startswith(f"{BASIN}/") for name in grids):
        remedy = f"{_SETUP}  # elsewhere: yuremap setup region --bbox W,S,E,N"
        yield Finding("missing", "Site grids", f"there is none in {folder.absolute()}", remedy)


def _register(settings: Settings) -> Iterator[Finding]:
    try:
        register = load_register(settings)
    except InputError:
        path = register_path(settings)
        detail = f"{path.name} is damaged, unreadable or from a later release"
        yield Finding("damaged", "Stations", detail, f"{_set_aside(path)} && {_SETUP}")
        return
    if not register.entries and settings.jma_feed_url:
        yield Finding(
            "damaged", "Stations", "JMA's feed is set, and there is no register to place its stations", _SETUP
        )
    elif not register.entries:
        yield Finding("missing", "Stations", "JMA's reports cannot be placed", _SETUP)
    else:
        named = sum(entry.municipality is not None for entry in register.entries)
        detail = (
            f"{len(register.entries):,}, of which {named:,} have a municipality; {len(register.past):,} past"
        )
        yield Finding("ok", "Stations", detail)


def _municipalities(data: Path) -> Iterator[Finding]:
    for path in sorted(boundaries.parts_folder(data).glob("*.npz")):
        if not boundaries.has_part(data, path.stem):
            again = "yuremap setup boundaries FILE" if path.stem.startswith(("own", "n03")) else _SETUP
            yield Finding(
                "damaged", "Boundaries", f"{path.name} cannot be read", f"{_set_aside(path)} && {again}"
            )
    try:
        areas = load_municipalities(data).areas
    except DamagedDataError:
        detail = f"{municipalities_path(data).name} cannot be read"
        yield Finding("damaged", "Municipalities", detail, "yuremap setup boundaries")
        return
    if areas:
        prefectures = counted(len({area.prefecture for area in areas} - {None}), "prefecture")
        yield Finding("ok", "Municipalities", f"{len(areas):,}, in {prefectures}")
    else:
        yield Finding("missing", "Municipalities", "there are no boundaries", _SETUP)


def _population(data: Path) -> Iterator[Finding]:
    people, keys = 0.0, set()
    for path in sorted(population_folder(data).glob("*.npz")):
        if (part := population.installed_part(data, path.stem)) is None:
            again = "yuremap setup population FILE" if path.stem == OWN else _SETUP
            yield Finding(
                "damaged", "Population", f"{path.name} cannot be read", f"{_set_aside(path)} && {again}"
            )
        elif path.stem == OWN:
            yield Finding("ok", "Population", f"{part.total:,.0f} people in your own files")
        else:
            people += part.total
            keys.add(path.stem)
    if keys:
        yield Finding(
            "ok", "Census", f"{people:,.0f} people in {len(keys)} of {len(population.MESHES)} meshes"
        )
    if not keys:
        yield Finding("missing", "Census", "people cannot be counted from it", _SETUP)
    elif lacking := [mesh for mesh in population.MESHES if mesh not in keys]:
        yield Finding("missing", "Census", f"people are unknown in meshes {listing(lacking)}", _SETUP)


def _terms(settings: Settings) -> Iterator[Finding]:
    if settings.station_terms not in (None, NO_TERMS):
        try:
            terms = TermSets(settings.data_dir).load(settings.station_terms or "", "YUREMAP_STATION_TERMS")
            yield Finding("ok", "Station terms", terms.label)
        except YuremapError as error:
            yield Finding("mistyped", "Station terms", str(error), "unset YUREMAP_STATION_TERMS")


def _feeds(settings: Settings) -> Finding:
    feeds = {"JMA": settings.jma_feed_url, "USGS": settings.usgs_feed_url}
    if polled := [agency for agency, url in feeds.items() if url]:
        return Finding("ok", "Feeds", " and ".join(polled))
    return Finding("missing", "Feeds", "nothing is mapped unattended", UNATTENDED[0])
