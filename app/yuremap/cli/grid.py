"""`yuremap grid`."""

from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

from yuremap.cli import options as flags
from yuremap.messages import as_message, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.text import counted, printable

if TYPE_CHECKING:
    from yuremap.grids.build import Written
    from yuremap.grids.log_selection import LogSelection

commands = typer.Typer(no_args_is_help=True, help="Build, import and list site grids.")

Name = Annotated[str, typer.Option(help="The grid's name. A grid of that name is replaced.")]
Bbox = Annotated[str | None, typer.Option(help="west,south,east,north")]
Credit = Annotated[str | None, typer.Option(help="Whom to credit. Maps repeat it.")]
Caution = Annotated[str | None, typer.Option(help="A warning for every map made on this grid.")]
NoDownload = Annotated[bool, typer.Option("--no-download", help="Its terms forbid passing it on.")]
_SKIPS_SHOWN = 20


@commands.command("build")
def build_command(
    name: Name,
    logs: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[LOGS]...", help="Boring XML or CSV; folders or zips of them."),
    ] = None,
    landform: Annotated[Path | None, typer.Option(help="Classes: a raster, mesh table or polygons.")] = None,
    elevation: Annotated[Path | None, typer.Option(help="In m: a raster or mesh table.")] = None,
    background: Annotated[str | None, typer.Option(help="AVS30: a grid's name, a file, or m/s.")] = None,
    resolution_m: Annotated[int, typer.Option("--resolution", help="50, 250, 500 or 1000 m.")] = 250,
    bbox: Bbox = None,
    xi: Annotated[float | None, typer.Option(help="A borehole's weight is xi / r^m (10).")] = None,
    m: Annotated[float | None, typer.Option("--m", help="The power of distance (2).")] = None,
    rg: Annotated[float | None, typer.Option(help="The background's weight is 1 / rg^m (1 km).")] = None,
    reach: Annotated[float | None, typer.Option(help="Where a borehole's weight ends (4 km).")] = None,
    contrast: Annotated[float | None, typer.Option(help="The ratio of backgrounds that ends it (2).")] = None,
    as_printed: Annotated[bool, typer.Option("--as-printed", help="No reach and no contrast.")] = False,
    slope: Annotated[Path | None, typer.Option(help="Its tangent. Derived if not given.")] = None,
    mountain_distance: Annotated[Path | None, typer.Option(help="In km. Derived if not given.")] = None,
    class_field: Annotated[str | None, typer.Option(help="The polygons' field of classes.")] = None,
    coefficients: Annotated[Path | None, typer.Option(help="Your own CSV of jcode, a, b, c, d.")] = None,
    sea_level: Annotated[float | None, typer.Option(help="Elevations up to this are sea.")] = None,
    credit: Credit = None,
    caution: Caution = None,
    no_download: NoDownload = False,
    grids_dir: flags.GridsDir = None,
) -> None:
    """Build a grid from boring logs, on a background of landform, terrain or another grid."""
    from yuremap.formats.ground.logs import read_logs
    from yuremap.grids.build import Plan, build_grid
    from yuremap.grids.extent import parse_bbox
    from yuremap.grids.ingredients import Ingredients, open_ground
    from yuremap.grids.log_selection import LogSelection
    from yuremap.grids.tags import GridTags
    from yuremap.grids.writer import check_name, report_path
    from yuremap.ground.blend import Weighting
    from yuremap.settings import load_settings

    check_name(name)
    folder, area = load_settings(grids_dir).grids_dir, parse_bbox(bbox) if bbox else None
    chosen = {"xi": xi, "m": m, "rg_km": rg, "reach_km": reach, "contrast": contrast}
    unlimited = dict.fromkeys(["reach_km", "contrast"] if as_printed else [], float("inf"))
    weighting = Weighting(**unlimited | {key: value for key, value in chosen.items() if value is not None})
    given = Ingredients(
        tuple(logs or ()),
        landform,
        class_field,
        coefficients,
        elevation,
        sea_level,
        slope,
        mountain_distance,
        background,
    )
    with ExitStack() as stack:
        ground, record = open_ground(given, GridTags(credit, caution, None, not no_download), folder, stack)
        survey = LogSelection(read_logs(given.logs))
        if given.logs and not survey.outcomes:
            raise InputError(Problem(str(given.logs[0]), "holds no files"))
        try:
            written = build_grid(Plan(ground, record, resolution_m, area, weighting), survey, folder, name)
        finally:
            _show_skipped(survey)
    announce(written)
    if survey.outcomes:
        used, skipped = len(survey.used), len(survey.outcomes) - len(survey.used)
        typer.echo(f"{report_path(written.path)} (logs: {used:,} used, {skipped:,} skipped)")


@commands.command("import")
def import_command(
    file: Annotated[Path, typer.Argument(help="J-SHIS's CSV or zip, a Vs30 raster, or `jshis` to download.")],
    name: Name,
    bbox: Bbox = None,
    water: Annotated[float | None, typer.Option(help="The value that marks water, or nan for none.")] = None,
    scale: Annotated[float, typer.Option(help="What turns its values into m/s.")] = 1.0,
    crs: Annotated[str | None, typer.Option(help="The raster's system, if it names none.")] = None,
    mesh: Annotated[list[str] | None, typer.Option(help="Download only this first-level mesh.")] = None,
    accept_terms: Annotated[bool, typer.Option("--accept-terms", help="Accept J-SHIS's terms.")] = False,
    url: Annotated[str | None, typer.Option(help="Download from this folder in place of J-SHIS's.")] = None,
    credit: Credit = None,
    caution: Caution = None,
    no_download: NoDownload = False,
    grids_dir: flags.GridsDir = None,
) -> None:
    """Import an existing AVS30 grid, or download J-SHIS's national one."""
    from yuremap.grids import jshis
    from yuremap.grids.extent import parse_bbox
    from yuremap.grids.importing import ImportOptions, import_grid
    from yuremap.grids.tags import GridTags
    from yuremap.grids.writer import check_name
    from yuremap.settings import load_settings
    from yuremap.setup.download import Downloader, DownloadError

    check_name(name)
    settings = load_settings(grids_dir)
    folder, options = settings.grids_dir, ImportOptions(parse_bbox(bbox) if bbox else None, crs, water, scale)
    with TemporaryDirectory(prefix="yuremap-") as scratch:
        if str(file).lower() in ("jshis", "j-shis"):
            addresses = jshis.addresses(url or settings.jshis_url, mesh or [])
            require_consent(jshis.TERMS, accept_terms)
            file, no_download = Path(scratch, "J-SHIS V4"), True
            downloader = Downloader(file, flags.tell)
            for address in addresses:
                flags.tell(f"Fetching {address}")
                try:
                    downloader.fetch(address, address.rpartition("/")[2], jshis.LARGEST_MIB)
                except DownloadError as error:
                    advice = "fetch the zip with a browser, and give it to `yuremap grid import`"
                    raise DownloadError(f"{error}; {advice}") from None
        elif mesh or url:
            raise InputError(
                Problem("--mesh" if mesh else "--url", "is only for `yuremap grid import jshis`")
            )
        announce(import_grid(file, options, GridTags(credit, caution, None, not no_download), folder, name))


@commands.command("list")
def list_command(
    as_json: Annotated[bool, typer.Option("--json", help="Everything, as GET /v1/grids gives it.")] = False,
    grids_dir: flags.GridsDir = None,
) -> None:
    """Show the grids, in the order in which maps use them."""
    from yuremap.grids.catalogue import catalogue
    from yuremap.settings import load_settings

    settings = load_settings(grids_dir)
    folder, found = settings.grids_dir, catalogue(settings.grids_dir)
    flags.warn([*settings.grids_dir_warnings(), *map(as_message, found.warning_details)])
    if as_json:
        typer.echo(found.model_dump_json(indent=1))
        return
    if not found.grids:
        typer.echo(f"There is no grid in {folder}. For Japan: yuremap setup japan", err=True)
    for grid in found.grids:
        marks = ["rough"] * grid.rough + ["not for download"] * (not grid.downloadable)
        area = ",".join(f"{edge:g}" for edge in grid.bbox)
        typer.echo("  ".join([grid.name, f"{grid.cell_m:.0f} m", area, grid.identity, *marks]))
        sources = ", ".join(f"{source.get('name')} ({source.get('role')})" for source in grid.sources)
        for label, text in (("sources", sources), ("credit", grid.credit), ("caution", grid.caution)):
            if text:
                typer.echo(printable(f"  {label}: {text}"))


def require_consent(terms: str, accepted: bool) -> None:
    flags.tell(terms)
    with suppress(typer.Abort):
        accepted = accepted or typer.confirm("Accept the terms and download?", err=True)
    if not accepted:
        raise InputError(Problem("--accept-terms", "the terms were not accepted, so nothing was fetched"))


def _show_skipped(survey: "LogSelection") -> None:
    skipped = [log for log in survey.outcomes if log.avs30 is None]
    for log in skipped[:_SKIPS_SHOWN]:
        typer.echo(
            printable(f"skipped: {log.source}{f' ({log.id})' if log.id else ''}: {log.reason}"), err=True
        )
    if len(skipped) > _SKIPS_SHOWN:
        typer.echo(f"skipped: {len(skipped) - _SKIPS_SHOWN:,} more", err=True)


def announce(written: "Written") -> None:
    from yuremap.grids.catalogue import describe_grid

    grid = describe_grid(written.path)
    cautions = [say("maps_will_say", caution=grid.caution)] if grid.caution else []
    if grid.rough:
        cautions.append(say("rough_grid_gives_way"))
    flags.warn([*(w for w in written.warnings if w.en not in (grid.caution or "")), *cautions])
    typer.echo(f"{written.path} ({counted(written.cells, 'cell')} with data)")
