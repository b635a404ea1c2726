"""A message as typed documents hold it."""

from typing import Any

from pydantic import BaseModel, Field

from yuremap.messages.message import Level


class MessageDetails(BaseModel):
    """A warning, a reason or a note, for programs and in both languages."""

    code: str = Field(description="`text` where only the words are known, and `ja` repeats them")
    level: Level = Field(description="`critical` could make a map badly wrong, and `info` is routine")
    en: str
    ja: str
    params: dict[str, Any]
