"""`yuremap alert test`."""

import typer

from yuremap.cli import options as flags
from yuremap.model.errors import InputError, Problem

commands = typer.Typer(no_args_is_help=True, help="Alerts by e-mail and chat.")


@commands.command("test")
def send_test_command() -> None:
    """Send a test to each of YUREMAP_ALERT_URLS. It exits with 1 if any is not taken."""
    from yuremap.service.notifications.alerts.channels import open_channels
    from yuremap.service.notifications.alerts.wording import trial_alert
    from yuremap.service.notifications.findings import alert_doubts
    from yuremap.settings import load_settings

    settings = load_settings()
    if not (channels := open_channels(settings)):
        raise InputError(Problem("YUREMAP_ALERT_URLS", "is not set, so there is nowhere to send a test"))
    for doubt in alert_doubts(settings):
        flags.tell(f"warning: {doubt.subject}: {doubt.detail}. Run: {doubt.remedy}")
    causes = []
    for channel in channels:
        causes.append(channel.send(*trial_alert(settings)))
        typer.echo(f"{channel.name}: {f'failed ({causes[-1]})' if causes[-1] else 'sent'}")
    if any(causes):
        raise typer.Exit(1)
