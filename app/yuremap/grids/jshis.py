"""J-SHIS's surface ground model: its credit, its terms, and fetching it."""

import re
from collections.abc import Sequence
from pathlib import Path

from yuremap.model.errors import GridError, InputError, Problem
from yuremap.model.text import quoted

URL = "https://www.j-shis.bosai.go.jp/map/JSHIS2/data/Z/V4/JAPAN/AMP/"
CREDIT = "J-SHIS surface ground model, National Research Institute for Earth Science and Disaster Resilience"
TERMS = """\
The J-SHIS surface ground model belongs to NIED. Its terms are at https://www.j-shis.bosai.go.jp/agreement
Read them first. In short:
  - Credit J-SHIS wherever you use it. Maps made on this grid carry the credit.
  - Do not pass the data on, converted or not. The service will not offer this grid for download."""
_STEM = "Z-V4-JAPAN-AMP-VS400_M250"
_LARGEST_MIB = 512


def addresses(base: str, meshes: Sequence[str]) -> list[str]:
    """The zip of all Japan, or those of some first-level meshes."""
    for mesh in meshes:
        if not re.fullmatch(r"[0-9]{4}", mesh):
            raise InputError(Problem("--mesh", "must be a first-level mesh code, such as 5339", quoted(mesh)))
    names = [f"VS400_M250/{_STEM}-{mesh}.zip" for mesh in meshes] or [f"{_STEM}.zip"]
    return [f"{base.rstrip('/')}/{name}" for name in names]


def download(address: str, folder: Path) -> None:
    import httpx

    advice = "fetch the zip with a browser, and give it to `yuremap grid import`"
    try:
        with (
            httpx.stream("GET", address, follow_redirects=True, timeout=60) as response,
            (folder / address.rpartition("/")[2]).open("wb") as file,
        ):
            if response.status_code != 200:
                raise GridError(f"{address} answered {response.status_code}; {advice}")
            for chunk in response.iter_bytes():
                file.write(chunk)
                if file.tell() > _LARGEST_MIB * 2**20:
                    raise GridError(f"{address} is larger than {_LARGEST_MIB} MiB, so it is not J-SHIS's zip")
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise GridError(f"{address} could not be fetched ({error}); {advice}") from None
