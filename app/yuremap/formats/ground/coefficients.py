"""A user's own landform coefficients: a CSV of jcode, a, b, c and d."""

from pathlib import Path

from yuremap.formats.files.document import Content, Document
from yuremap.formats.files.reading import Reading
from yuremap.formats.ground.mesh_csv import COLUMNS
from yuremap.formats.tables.kinds import TableKind
from yuremap.formats.tables.reader import read_table
from yuremap.formats.values.handwritten import decimal_marks, parse_number
from yuremap.ground.landform import Coefficients
from yuremap.model.errors import InputError, Problem
from yuremap.model.text import quoted

_KIND = TableKind({"class": COLUMNS["class"], **{letter: (letter,) for letter in "abcd"}})


def read_coefficients(path: Path) -> Coefficients:
    table = read_table(Content(Document(path.name, path.read_bytes()), Reading()), frozenset("a"), _KIND)
    if table is None or len(columns := _KIND.columns(table.headers)) < len(_KIND.names):
        raise InputError(Problem(path.name, "needs the columns jcode, a, b, c and d"))
    marks = decimal_marks((cell for at in columns.values() for cell in table.column(at)), small=True)
    found: dict[int, tuple[float, float, float, float]] = {}
    for number, row in table.rows:
        try:
            code, a, b, c, d = (parse_number(row[at], marks, {}) for at in columns.values())
            if code % 1 or code in found or len(row) > len(table.headers):
                raise ValueError
        except ValueError:
            message = "needs a class code that no other row has, and four numbers"
            raise InputError(Problem(f"{path.name}, row {number}", message, quoted(",".join(row)))) from None
        found[int(code)] = a, b, c, d
    return found
