"""`yuremap doctor`."""

from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

import typer

from yuremap.cli import options as flags
from yuremap.model.errors import InputError
from yuremap.model.text import printable

if TYPE_CHECKING:
    from yuremap.setup.doctor import Finding


def doctor_command(grids_dir: flags.GridsDir = None) -> None:
    """Say what is installed, missing, damaged or mistyped. It exits with 1 for the last two."""
    from yuremap.service.notifications.findings import examine_notifications
    from yuremap.settings import load_settings
    from yuremap.setup.doctor import examine

    findings = examine(grids_dir)
    # Settings that are refused are among the findings already.
    with suppress(InputError):
        findings += examine_notifications(load_settings(grids_dir))
    show(findings)
    if any(finding.state in ("damaged", "mistyped") for finding in findings):
        raise typer.Exit(1)


def show(findings: "Iterable[Finding]") -> None:
    """The gravest first."""
    for each in sorted(findings, key=lambda each: ("damaged", "mistyped", "missing", "ok").index(each.state)):
        typer.echo(printable(f"{each.state:<9}{each.subject}: {each.detail}"))
        if each.remedy:
            typer.echo(printable(f"{'':<9}Run: {each.remedy}"))
