"""NIED's lists of K-NET and KiK-net stations, which have no header."""

import re

from yuremap.formats.tables.delimited import split_rows
from yuremap.formats.tables.layout import Table, check_size
from yuremap.formats.values.untyped import as_number

# Perhaps the network, then a code such as ISK006 or ISKH01.
_START = re.compile(r'\s*("?(?:K-NET|KiK-net)"?[,\t])?"?[A-Z]{3}[A-Z0-9][0-9]{2}"?([,\t])', re.I)


def read_nied_list(text: str, name: str) -> Table | None:
    """The Japanese list has one name more than the English. Any second position is on the Tokyo datum."""
    if not (start := _START.match(text[:200])):
        return None
    check_size(name, text.count("\n"), 1)
    rows = [(number, [cell.strip() for cell in cells]) for number, cells in split_rows(text, name, start[2])]
    code, first = int(bool(start[1])), [as_number(cell) or 0 for cell in rows[0][1]]
    for lat in (code + 2, code + 3):
        if len(first) > lat + 1 and 20 <= first[lat] <= 46 and 122 <= first[lat + 1] <= 154:
            taken = (code, code + 1, lat, lat + 1)
            kept = [(n, [cells[at] if at < len(cells) else "" for at in taken]) for n, cells in rows]
            return Table(name, ["id", "name", "lat", "lon"], kept)
    return None
