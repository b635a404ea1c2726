"""What can go wrong with stored events, apart from bad input."""

from yuremap.model.errors import YuremapError


class UnavailableError(YuremapError):
    """The database, the disk or the file store cannot be used just now."""


class QueueFullError(YuremapError):
    """Too many maps are waiting."""


class NotFoundError(YuremapError):
    """There is no such event, version or product."""


class ConflictError(YuremapError):
    """The event or the version is in no state for this."""


class GoneError(YuremapError):
    """The event is cancelled, so it has no current map."""
