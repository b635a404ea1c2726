"""The path parameters that name an event and a version."""

from typing import Annotated

from fastapi import Path
from pydantic import AfterValidator


def check_name(name: str) -> str:
    if not name.isprintable() or not name.strip(". "):
        raise ValueError("an id or a name is printable text, and more than dots and spaces")
    return name


EventId = Annotated[str, Path(max_length=200), AfterValidator(check_name)]
VersionName = Annotated[str, Path(pattern=r"^(latest|[0-9]{1,9})$", description="A number, or `latest`")]
