"""A user's own landform coefficients: a CSV of jcode, a, b, c and d."""

import csv
import math
from pathlib import Path

from yuremap.formats.files.decoding import decode
from yuremap.formats.ground.fields import find_column
from yuremap.formats.ground.mesh_csv import COLUMNS
from yuremap.ground.landform import Coefficients
from yuremap.model.errors import InputError, Problem
from yuremap.model.text import quoted


def read_coefficients(path: Path) -> Coefficients:
    header, *rows = list(csv.reader(decode(path.read_bytes(), path.name).splitlines())) or [[]]
    found = [find_column(header, names) for names in (COLUMNS["class"], "a", "b", "c", "d")]
    columns = [at for at in found if at is not None]
    if columns != found:
        raise InputError(Problem(path.name, "needs the columns jcode, a, b, c and d"))
    table: dict[int, tuple[float, float, float, float]] = {}
    for line, row in enumerate(rows, start=2):
        if not "".join(row).strip():
            continue
        try:
            code, (a, b, c, d) = int(row[columns[0]]), (float(row[at]) for at in columns[1:])
            if code in table or not math.isfinite(a + b + c + d):
                raise ValueError
        except (ValueError, IndexError):
            message = "needs a class code that no other row has, and four numbers"
            raise InputError(Problem(f"{path.name}, row {line}", message, quoted(",".join(row)))) from None
        table[code] = a, b, c, d
    return table
