"""`yuremap setup japan`: each source is fetched or found, and installed, whatever becomes of the others."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from yuremap.formats.boundaries import NotBoundariesError, read_boundaries
from yuremap.formats.files.folders import paths_in
from yuremap.formats.stations.register import load_register, register_path
from yuremap.grids import jshis
from yuremap.messages import Message, say
from yuremap.model.errors import InputError, Problem, YuremapError
from yuremap.model.text import counted, listing, printable
from yuremap.settings import Settings
from yuremap.setup import boundaries, ground, population, stations
from yuremap.setup.download import Downloader, DownloadError, NoSuchFileError
from yuremap.setup.recognition import Kind, kind_of

TERMS = f"""\
{jshis.TERMS}
The stations and municipal boundaries belong to the Japan Meteorological Agency, and the census to the
Statistics Bureau of Japan. Their terms are on www.jma.go.jp and www.e-stat.go.jp. Read them first. In short:
  - Credit the source, and say that you have processed the data."""
# After this many failures in a row, the server is taken to be out.
_FAILURES_IN_A_ROW = 3
_SLOW_BYTES = 20 * 2**20


@dataclass(frozen=True)
class Wanted:
    """One file to fetch. `key` names the part that it becomes."""

    address: str
    name: str
    key: str = ""


@dataclass(frozen=True)
class Source:
    title: str
    kind: Kind
    setting: str
    largest_mib: int
    missing: list[Wanted]


@dataclass
class Outcome:
    failures: list[str] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)

    @contextmanager
    def guarded(self, subject: str) -> Iterator[None]:
        try:
            yield
        except (YuremapError, OSError) as error:
            self.failures.append(printable(f"{subject}: {error}".replace(f"{subject}: {subject}", subject)))


def missing_sources(settings: Settings) -> list[Source]:
    """What is not installed, or is damaged."""
    data = settings.data_dir
    try:
        register = load_register(settings)
        has_list = any(entry.in_jma_list for entry in register.entries)
        has_past = any(not entry.in_jma_list for entry in register.past)
    except InputError:
        has_list = has_past = False
    (national,) = jshis.addresses(settings.jshis_url, [])
    grid = [] if ground.has_national_grid(settings.grids_dir) else [Wanted(national, "j-shis.zip")]
    current = [] if has_list else [Wanted(settings.jma_stations_url, "stations.json")]
    past = [] if has_past else [Wanted(settings.past_stations_url, "code_p.zip")]
    light = [
        Wanted(settings.municipalities_url.replace("{number}", n), f"landslides_{n}.json", f"jma-light-{n}")
        for n in "0123456789"
    ]
    wards = [Wanted(settings.wards_url, "municipalities.zip", "jma-wards")]
    light, wards = ([w for w in each if not boundaries.has_part(data, w.key)] for each in (light, wards))
    census = [
        Wanted(settings.census_url.replace("{mesh}", mesh), f"census-{mesh}.zip", mesh)
        for mesh in population.MESHES
        if population.installed_part(data, mesh) is None
    ]
    sources = [
        Source("JMA's stations", "stations", "jma_stations_url", 32, current),
        Source("J-SHIS", "jshis", "jshis_url", jshis.LARGEST_MIB, grid),
        Source("JMA's past stations", "past stations", "past_stations_url", 32, past),
        Source("Municipalities", "boundaries", "municipalities_url", 64, light),
        Source("Municipalities with wards", "boundaries", "wards_url", 1024, wards),
        Source("The census", "population", "census_url", 64, census),
    ]
    return [source for source in sources if source.missing]


def fetch_sources(sources: list[Source], settings: Settings, tell: Callable[[str], None]) -> Outcome:
    downloader, outcome = Downloader(settings.data_dir / "downloads", tell), Outcome()
    for source in sources:
        before = len(outcome.failures)
        _fetch_source(source, downloader, settings, outcome, tell)
        if len(outcome.failures) > before:
            outcome.failures[-1] += f" (its address is YUREMAP_{source.setting.upper()})"
    finish(settings, outcome)
    return outcome


def _fetch_source(
    source: Source, downloader: Downloader, settings: Settings, outcome: Outcome, tell: Callable[[str], None]
) -> None:
    absent, in_a_row, total = [], 0, len(source.missing)
    for number, wanted in enumerate(source.missing, 1):
        tell(f"Fetching {wanted.name}{f' ({number} of {total})' if total > 1 else ''}")
        before = len(outcome.failures)
        with outcome.guarded(source.title):
            try:
                path = downloader.fetch(wanted.address, wanted.name, source.largest_mib)
            except NoSuchFileError:
                if source.kind != "population":
                    raise
                absent.append(wanted.key)
                continue
            if path.stat().st_size > _SLOW_BYTES:
                tell(f"Installing {wanted.name}, which may take a few minutes")
            _install_download(path, source, wanted, downloader, settings, outcome.notes)
        in_a_row = in_a_row + 1 if len(outcome.failures) > before else 0
        if in_a_row == _FAILURES_IN_A_ROW and number < total:
            outcome.failures.append(f"{source.title}: {counted(total - number, 'more file')} not tried")
            break
    if len(absent) == len(population.MESHES):
        outcome.failures.append(f"{source.title}: the server has no file for any mesh")
    elif absent:
        outcome.notes.append(say("meshes_without_census", count=len(absent), meshes=listing(absent, 12)))


def _install_download(
    path: Path,
    source: Source,
    wanted: Wanted,
    downloader: Downloader,
    settings: Settings,
    notes: list[Message],
) -> None:
    """A wrong file is dropped. One that only could not be stored stays, and need not be fetched again."""
    try:
        if kind_of(path) != source.kind:
            raise InputError(Problem(path.name, "holds something else"))
        if source.kind == "jshis":
            ground.install_jshis([path], settings.grids_dir, notes, national=True)
        elif source.kind == "boundaries":
            boundaries.keep_part(read_boundaries(path), wanted.key, settings.data_dir)
        elif source.kind == "population":
            if (tables := population.read_census(path, notes) or {}).keys() != {wanted.key}:
                raise InputError(Problem(path.name, f"is not the census of mesh {wanted.key}"))
            population.keep_census(wanted.key, tables[wanted.key], settings.data_dir)
        else:
            _install_stations(path, settings, notes)
    except InputError as error:
        downloader.discard(path)
        raise DownloadError(f"the answer is not the expected file: {error}") from None
    downloader.discard(path)


def _install_stations(path: Path, settings: Settings, notes: list[Message]) -> int:
    try:
        load_register(settings)
    except InputError:
        # It may hold the operator's own stations, so it is not for set-up to replace.
        raise YuremapError(f"{register_path(settings)} is damaged; run `yuremap doctor`") from None
    return stations.install_stations(path, settings, notes)


def install_folder(folder: Path, settings: Settings, tell: Callable[[str], None]) -> Outcome:
    """Whatever is recognised among the files. The rest are named and skipped."""
    if not folder.exists():
        raise InputError(Problem("--from", "there is no such folder", str(folder)))
    outcome, together, taken = Outcome(), defaultdict[str, list[Path]](list), 0
    for path in paths_in(folder, deep=True) if folder.is_dir() else [folder]:
        with outcome.guarded(path.name):
            kind = kind_of(path) if path.is_file() else None
            what = _install_file(path, kind, together, settings, outcome.notes) if kind else None
            if what is None and path.suffix.lower() != ".shp" and path.with_suffix(".shp").exists():
                continue
            tell(printable(f"{path.name}: {what or 'skipped, as it is none of the files that set-up takes'}"))
            taken += what is not None
    with outcome.guarded("J-SHIS"):
        if files := together["jshis"]:
            ground.install_jshis(files, settings.grids_dir, outcome.notes, national=False)
    with outcome.guarded("Population"):
        if files := together["population"]:
            population.install_own(files, "", settings.data_dir, outcome.notes)
    if not taken and not outcome.failures:
        outcome.failures.append(printable(f"{folder} holds none of the files that set-up takes"))
    finish(settings, outcome)
    return outcome


def _install_file(
    path: Path, kind: Kind, together: dict[str, list[Path]], settings: Settings, notes: list[Message]
) -> str | None:
    """Says what the file was. Those that must be read with their like are only added to `together`."""
    if kind in ("stations", "past stations"):
        return f"{_install_stations(path, settings, notes):,} {kind}"
    if kind == "boundaries":
        try:
            found = read_boundaries(path)
        except NotBoundariesError:
            return None
        # Any polygons may have names. Only municipalities have their codes, and so their prefectures.
        if not all(area.code and area.prefecture and len(area.code) == 5 for area in found.areas):
            notes.append(say("polygons_not_taken", file=path.name))
            return None
        boundaries.keep_part(found, boundaries.key_of(found, path.name), settings.data_dir)
        return f"{len(found.areas):,} municipalities"
    if kind == "population" and (tables := population.read_census(path, notes)):
        for mesh, cells in tables.items():
            population.keep_census(mesh, cells, settings.data_dir)
        return f"the census of mesh {listing(list(tables))}"
    together[kind].append(path)
    return "J-SHIS's ground model" if kind == "jshis" else "a table of population"


def finish(settings: Settings, outcome: Outcome) -> None:
    """Make what depends on several sources."""
    with outcome.guarded("Municipalities"):
        if damaged := boundaries.join_parts(settings.data_dir):
            raise YuremapError(f"{listing([path.name for path in damaged])} is damaged; run `yuremap doctor`")
    with outcome.guarded("Stations' municipalities"):
        stations.name_municipalities(settings)
