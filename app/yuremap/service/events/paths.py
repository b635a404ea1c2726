"""The path parameters that name an event and a version."""

from typing import Annotated

from fastapi import Path
from pydantic import AfterValidator


def _check_id(event_id: str) -> str:
    if not event_id.isprintable() or not event_id.strip(". "):
        raise ValueError("an id is printable text, and more than dots and spaces")
    return event_id


EventId = Annotated[str, Path(max_length=200), AfterValidator(_check_id)]
VersionName = Annotated[str, Path(pattern=r"^(latest|[0-9]{1,9})$", description="A number, or `latest`")]
