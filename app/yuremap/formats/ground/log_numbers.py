"""The numbers of a boring log. One that cannot be read costs the log."""

from yuremap.formats.values.handwritten import parse_number
from yuremap.messages import UnusableError
from yuremap.model.borehole import UnusableLogError
from yuremap.model.text import quoted


def amount(text: str, what: str, marks: set[str] | None = None) -> float:
    """A number that cannot be negative."""
    value = signed(text, what, marks)
    if value < 0:
        raise UnusableLogError(f"its {what} is negative: {value:g}")
    return value


def signed(text: str, what: str, marks: set[str] | None = None) -> float:
    try:
        return parse_number(text, marks or set(), {})
    except UnusableError as error:
        raise UnusableLogError(
            f"its {what} " + (f"{error}: {quoted(text)}" if text else "is missing")
        ) from None
