"""Tables by mesh code: J-SHIS's surface ground, and any CSV with a code and a value. Read in chunks."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from yuremap.formats.files.archives import DAMAGE
from yuremap.formats.files.folders import ARCHIVE_SUFFIXES, walk
from yuremap.formats.tables.kinds import TableKind
from yuremap.formats.tables.streamed import read_chunks, read_head, read_numbers, refuse
from yuremap.ground.landform import class_code
from yuremap.model.errors import InputError, Problem
from yuremap.model.mesh_table import RESOLUTION_BY_DIGITS, MeshTable, mesh_cells
from yuremap.model.text import listing, quoted

MESH_CODE = ("keycode", "meshcode", "mesh", "meshid", "code", "メッシュコード", "メッシュ")
COLUMNS = {
    "avs30": ("avs30", "avs", "vs30"),
    "class": ("jcode", "class", "landform", "landformclass", "微地形区分", "微地形", "地形分類"),
    "elevation": ("elevation", "elevationm", "elev", "height", "ev", "標高", "平均標高"),
    "slope": ("slope", "傾斜"),
    "mountain_km": ("mountainkm", "mountaindistance", "dm", "distance", "distancekm"),
}
# Beside a JCODE, CODE is the mesh.
_MESHES = TableKind({"code": ("code", *MESH_CODE), **COLUMNS}, values=frozenset({"code"}), least_fields=1)


@dataclass(frozen=True)
class MeshFile:
    table: MeshTable
    is_jshis: bool
    # The quantities in COLUMNS that the file has.
    quantities: frozenset[str]


def read_mesh_table(path: Path, quantity: str) -> MeshFile:
    """One column of a CSV, or of all those in a folder or zip."""
    table, digits, quantities, is_jshis = None, 0, set(COLUMNS), False
    value_is, named = ("a class", class_code) if quantity == "class" else ("a number", None)
    for name, opener in walk(path):
        if not name.lower().endswith((".csv", ".tsv", *ARCHIVE_SUFFIXES)) and name != path.name:
            continue
        try:
            head = read_head(opener, name, _MESHES)
            if head is None or "code" not in (found := _MESHES.columns(head.headers)):
                raise InputError(
                    Problem(name, "needs a header with a column of mesh codes, named mesh or CODE")
                )
            if quantity not in found:
                has = listing([quoted(header) for header in head.headers], 10)
                raise InputError(Problem(name, f"needs a column named {COLUMNS[quantity][0]}, and has {has}"))
            quantities &= found.keys()
            is_jshis |= {"CODE", "JCODE", "AVS"} <= {header.lstrip("# ").upper() for header in head.headers}
            for rows in read_chunks(opener, head, {"code": found["code"], "value": found[quantity]}):
                codes = read_numbers(rows["code"], name, "a mesh code")
                digits = digits or len(f"{codes[0]:.0f}")
                wanted = f"a mesh code of {digits if digits in RESOLUTION_BY_DIGITS else '8, 9 or 10'} digits"
                unfit = ~(np.abs(codes) < 1e11) | (codes != np.floor(codes))
                refuse(unfit | (digits not in RESOLUTION_BY_DIGITS), rows["code"], name, f"is not {wanted}")
                north, east, valid = mesh_cells(codes.astype(np.int64), digits)
                refuse(~valid, rows["code"], name, f"is not {wanted}")
                table = table or MeshTable(RESOLUTION_BY_DIGITS[digits])
                values = read_numbers(rows["value"], name, value_is, named=named)
                refuse(table.add(north, east, values), rows["code"], name, "stands twice, with two values")
        except InputError:
            raise
        except DAMAGE as error:
            raise InputError(Problem(name, f"cannot be read: {error}")) from None
    if table is None:
        raise InputError(Problem(str(path), "has no CSV rows with a mesh code"))
    return MeshFile(table, is_jshis, frozenset(quantities))
