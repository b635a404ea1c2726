"""`yuremap setup`."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from yuremap.cli import options as flags
from yuremap.cli.doctor import show
from yuremap.cli.grid import Credit, announce, require_consent
from yuremap.messages import Message, say

if TYPE_CHECKING:
    from yuremap.settings import Settings
    from yuremap.setup.japan import Outcome

commands = typer.Typer(no_args_is_help=True, help="Install ground, stations, municipalities and population.")


@commands.command("japan")
def japan_command(
    accept_terms: Annotated[bool, typer.Option("--accept-terms", help="Accept the owners' terms.")] = False,
    folder: Annotated[
        Path | None, typer.Option("--from", metavar="FOLDER", help="Take its files, and fetch nothing.")
    ] = None,
    grids_dir: flags.GridsDir = None,
) -> None:
    """Fetch J-SHIS, JMA's stations, municipalities and the census, or whichever of them are missing."""
    from yuremap.settings import load_settings
    from yuremap.setup import japan
    from yuremap.setup.doctor import installed_data

    settings = load_settings(grids_dir)
    if folder is not None:
        flags.tell(japan.TERMS)
        outcome = japan.install_folder(folder, settings, flags.tell)
    else:
        if sources := japan.missing_sources(settings):
            require_consent(japan.TERMS, accept_terms)
        outcome = japan.fetch_sources(sources, settings, flags.tell)
    flags.warn(outcome.notes)
    findings = installed_data(settings)
    show(findings)
    if any(each.subject == "Stations" and each.state == "ok" for each in findings):
        _show_unattended(settings)
    advice = (
        "Run it again for what is missing, or fetch the files with a browser and give their folder in --from."
    )
    _end(outcome, advice if folder is None else "")


def _show_unattended(settings: "Settings") -> None:
    from yuremap.setup.doctor import UNATTENDED

    typer.echo("\nTo map every earthquake of intensity 4 or more, unattended:")
    for name, folder in (("DATA", settings.data_dir), ("GRIDS", settings.grids_dir)):
        typer.echo(f"  export YUREMAP_{name}_DIR={shlex.quote(str(folder.absolute()))}")
    for line in (*UNATTENDED, "yuremap serve"):
        typer.echo(f"  {line}")


def _end(outcome: "Outcome", advice: str = "") -> None:
    for failure in outcome.failures:
        flags.tell(f"error: {failure}")
    if outcome.failures:
        flags.tell(f"All else is installed. {advice}".strip())
        raise typer.Exit(1)


@commands.command("region")
def region_command(
    bbox: Annotated[str, typer.Option(help="west,south,east,north. East of the antimeridian, add 360.")],
    name: Annotated[str | None, typer.Option(help="The grid's name. One of that name is replaced.")] = None,
    grids_dir: flags.GridsDir = None,
) -> None:
    """Make a site grid for anywhere, from a window of USGS's global Vs30."""
    from yuremap.grids.extent import parse_bbox
    from yuremap.grids.writer import check_name
    from yuremap.settings import load_settings
    from yuremap.setup.download import Downloader
    from yuremap.setup.region import install_region, region_name

    settings, area = load_settings(grids_dir), parse_bbox(bbox)
    check_name(name := name or region_name(area))
    flags.tell("Reading USGS's global Vs30, which is in the public domain")
    announce(install_region(area, name, settings, Downloader(settings.data_dir / "downloads", flags.tell)))


@commands.command("boundaries")
def boundaries_command(
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="GeoJSON, GeoPackages or Shapefiles.")
    ] = None,
    name_field: Annotated[str | None, typer.Option(help="The field that names each area.")] = None,
    credit: Credit = None,
) -> None:
    """Install your own municipalities or districts. With no file, join the installed ones again."""
    from yuremap.formats.boundaries import read_boundaries
    from yuremap.settings import load_settings
    from yuremap.setup import boundaries, japan

    settings, outcome = load_settings(), japan.Outcome()
    for path, found in [(path, read_boundaries(path, name_field)) for path in files or ()]:
        boundaries.keep_part(found, key := boundaries.key_of(found, path.name), settings.data_dir, credit)
        if found.left_out:
            flags.warn([say("features_left_out", count=found.left_out, file=path.name)])
        typer.echo(f"{boundaries.part_path(settings.data_dir, key)} (areas: {len(found.areas):,})")
    japan.finish(settings, outcome)
    _end(outcome)


@commands.command("population")
def population_command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="GeoTIFFs, or tables by mesh code.")],
    credit: Credit = None,
) -> None:
    """Install your own population, in place of any that you installed before. It outranks the census."""
    from yuremap.settings import load_settings
    from yuremap.setup.population import install_own

    notes = list[Message]()
    people = install_own(files, credit or "", load_settings().data_dir, notes)
    flags.warn(notes)
    typer.echo(f"{people:,.0f} people installed")
