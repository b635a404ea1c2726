"""J-SHIS's surface ground model: its credit, its terms, and its addresses."""

import re
from collections.abc import Sequence

from yuremap.model.errors import InputError, Problem
from yuremap.model.text import quoted

MODEL = "J-SHIS surface ground model"
CREDIT = (
    f"{MODEL}, National Research Institute for Earth Science and Disaster Resilience, after Wakamatsu and "
    "Matsuoka (2013), Matsuoka and Wakamatsu (2008), and Fujimoto and Midorikawa (2006)"
)
TERMS = """\
The J-SHIS surface ground model belongs to NIED. Its terms are at https://www.j-shis.bosai.go.jp/agreement
Read them first. In short:
  - Credit J-SHIS wherever you use it, and the three papers behind it. Maps on this grid carry the credit.
  - Do not pass the data on, converted or not. The service will not offer this grid for download.
  - Ask NIED before you sell anything made from it."""
_STEM = "Z-V4-JAPAN-AMP-VS400_M250"
LARGEST_MIB = 512


def addresses(base: str, meshes: Sequence[str]) -> list[str]:
    """The zip of all Japan, or those of some first-level meshes."""
    for mesh in meshes:
        if not re.fullmatch(r"[0-9]{4}", mesh):
            raise InputError(Problem("--mesh", "must be a first-level mesh code, such as 5339", quoted(mesh)))
    names = [f"VS400_M250/{_STEM}-{mesh}.zip" for mesh in meshes] or [f"{_STEM}.zip"]
    return [f"{base.rstrip('/')}/{name}" for name in names]
