"""Warnings and reasons as values. Each is worded once, in English and Japanese, in `catalogue/`."""

from yuremap.messages.message import (
    Message,
    UnusableError,
    as_message,
    first_few,
    reason_fields,
    reason_of,
    say,
    stored_warnings,
    warning_fields,
)

__all__ = [
    "Message",
    "UnusableError",
    "as_message",
    "first_few",
    "reason_fields",
    "reason_of",
    "say",
    "stored_warnings",
    "warning_fields",
]
