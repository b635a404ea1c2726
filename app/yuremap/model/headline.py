"""An earthquake's size and time, as every picture, report and alert gives them."""

from datetime import UTC, datetime, timedelta, timezone

from yuremap.model.event import Event
from yuremap.model.source import moment_magnitude

_JST = timezone(timedelta(hours=9), "JST")


def magnitude_text(mj: float | None, mw: float | None) -> str:
    """The agency's magnitude, and beside it the Mw that the map used.

    >>> magnitude_text(7.6, 7.5), magnitude_text(None, 6.7)
    ('Mj 7.6 (Mw 7.5)', 'Mw 6.7')
    """
    used = f"Mw {moment_magnitude(Event.model_construct(lat=0, lon=0, depth_km=0, mj=mj, mw=mw), []):.1f}"
    return used if mj is None else f"Mj {mj:.1f} ({used})"


def time_text(time: datetime, in_japan: bool) -> str:
    """In JST for Japan, and in UTC elsewhere. A time with no zone stays as it was given."""
    if time.tzinfo and 1 < time.year < 9999:
        time = time.astimezone(_JST if in_japan else UTC)
    return f"{time:%Y-%m-%d %H:%M %Z}".strip()
