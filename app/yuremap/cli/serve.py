"""`yuremap serve` and `yuremap worker`."""

import signal
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from yuremap.cli import options as flags

if TYPE_CHECKING:
    from yuremap.settings import Settings

commands = typer.Typer()


def _settings(grids_dir: Path | None) -> "Settings":
    """A mistyped variable is named first, since it may be why the others are refused."""
    from yuremap.settings import load_settings, unknown_variables

    for sentence in unknown_variables():
        flags.tell(f"warning: {sentence}")
    settings = load_settings(grids_dir)
    flags.warn(settings.grids_dir_warnings())
    return settings


@commands.command("serve")
def serve_command(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
    allow_no_key: Annotated[
        bool, typer.Option("--allow-no-key", help="Listen beyond loopback with no API key.")
    ] = False,
    grids_dir: flags.GridsDir = None,
) -> None:
    """Run the HTTP service. Its API is described at /docs, and its data is in YUREMAP_DATA_DIR.

    To map earthquakes unattended, set a feed: YUREMAP_JMA_FEED_URL or YUREMAP_USGS_FEED_URL
    (docs/triggers.md).

    For alerts, set YUREMAP_ALERT_URLS, and try them with `yuremap alert test` (docs/alerts.md).
    """
    from yuremap.service.server import serve

    serve(_settings(grids_dir), host, port, allow_no_key)


@commands.command("worker")
def worker_command(grids_dir: flags.GridsDir = None) -> None:
    """Make the maps of stored events, for a service with the same settings."""
    from yuremap.service.background.work import BackgroundWork
    from yuremap.service.monitoring.logs import configure_logs

    settings = _settings(grids_dir)
    configure_logs(settings.log_format)
    background = BackgroundWork(settings)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        background.work()
