"""One column of a table, and what it means."""

from dataclasses import dataclass, replace
from typing import Any

from yuremap.formats.tables.headers import Meaning


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    says: Meaning
    # Its unit is only inferred, so it yields to a column that states one.
    yields: bool = False


Columns = dict[str, list[Column]]


def with_meaning(column: Column, **changes: Any) -> Column:
    return replace(column, says=replace(column.says, **changes))


def column_fix(header: str, example: str) -> str:
    return f'name it "{example}", or give the option columns as {{"{header}": "{example}"}}'
