"""Describes the grids in a folder, for `grid list` and the service."""

from contextlib import closing
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field

from yuremap.grids.folder import grid_paths
from yuremap.grids.raster import Raster
from yuremap.grids.tags import GridTags
from yuremap.messages import say, warning_fields
from yuremap.model.errors import GridError
from yuremap.model.text import printable


class GridDescription(BaseModel):
    name: str
    identity: str = Field(description="Changes when the grid's values do")
    cell_m: float = Field(description="The side of a square with a cell's area")
    bbox: tuple[float, float, float, float] = Field(description="West, south, east, north")
    bytes: int
    rough: bool = Field(description="Gives way to other grids, except near its own boreholes")
    credit: str | None
    caution: str | None
    downloadable: bool
    sources: list[dict[str, Any]]
    parameters: dict[str, Any]


class Catalogue(BaseModel):
    grids: list[GridDescription] = Field(description="Finest first, with the rough ones last")
    warnings: list[str]
    warning_details: list[dict[str, Any]] = Field(default_factory=list)


def describe_grid(path: Path) -> GridDescription:
    with closing(Raster(path)) as raster:
        record = GridTags.from_tags(raster.tags)
        west, south, east, north = (round(edge, 6) for edge in raster.bounds)
        return GridDescription(
            name=printable(raster.name),
            identity=raster.identity,
            cell_m=round(raster.cell_m, 1),
            bbox=(west, south, east, north),
            bytes=path.stat().st_size,
            rough=record.rough is not None,
            credit=record.credit,
            caution=record.caution,
            downloadable=record.downloadable,
            sources=record.sources,
            parameters=record.parameters,
        )


def catalogue(folder: Path) -> Catalogue:
    grids, warnings = [], []
    for path in grid_paths(folder).values():
        try:
            grids.append(describe_grid(path))
        except GridError as error:
            warnings.append(say("site_grid_left_out", grid=printable(path.stem), error=printable(str(error))))
    grids.sort(key=lambda grid: (grid.rough, round(grid.cell_m, -1), grid.name))
    return Catalogue(grids=grids, **warning_fields(warnings))
