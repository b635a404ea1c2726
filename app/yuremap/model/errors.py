"""One tree of exceptions. Every message is fit to show to the user."""

from collections.abc import Sequence
from dataclasses import dataclass


class YuremapError(Exception):
    """The base of every error that Yuremap raises on purpose."""


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input. `field` is a path such as `event.lat`, or a file and row."""

    field: str
    message: str
    value: str | None = None

    def __str__(self) -> str:
        subject = self.field if self.value is None else f"{self.field} = {self.value}"
        return f"{subject}: {self.message}"


class InputError(YuremapError, ValueError):
    """The input cannot give a trustworthy map."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems: Sequence[Problem] = problems

    def __str__(self) -> str:
        return "; ".join(map(str, self.problems))


class LimitError(InputError):
    """The input is past a stated limit."""


class GridError(YuremapError):
    """A site grid cannot be read."""
