"""Builds a grid tile by tile: the background, and then the boreholes blended in."""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from yuremap import __version__
from yuremap.grids.extent import grid_lattice
from yuremap.grids.log_selection import LogSelection
from yuremap.grids.tags import GridTags, combined
from yuremap.grids.writer import Block, GridWriter, Shape, report_path
from yuremap.ground.background import Background, Ground, doubt_warnings
from yuremap.ground.blend import Boreholes, Weighting, blend
from yuremap.messages import Message, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.lattice import Lattice
from yuremap.model.layer import Bounds, centres, tiles

_WIDEST_MARGIN_KM = 10.0


@dataclass(frozen=True)
class Plan:
    ground: Ground
    record: GridTags
    resolution_m: int = 250
    bbox: Bounds | None = None
    weighting: Weighting = field(default_factory=Weighting)


@dataclass(frozen=True)
class Written:
    path: Path
    cells: int
    warnings: list[Message]


def build_grid(plan: Plan, survey: LogSelection, folder: Path, name: str) -> Written:
    """Write NAME.tif, and beside it the report on the logs. `survey` ends up with each log's last word."""
    with closing(GridWriter(folder, name)) as writer:
        lattice = _lattice(plan, survey)
        survey.skip_beyond(lattice, plan.weighting.reach_km)
        background = Background(plan.ground, lattice)
        holes = survey.boreholes(background, plan.resolution_m, plan.weighting.reach_km)
        _check_some_used(survey)
        background.doubts.clear()
        # Maps need to know where a rough grid rests on boreholes.
        bands = 2 if plan.record.rough and survey.used else 1
        writer.write(Shape.of(lattice, bands), _blocks(lattice, background, holes, plan.weighting, bands))
        warnings = [doubt_warnings(count)[what] for what, count in background.doubts.items()]
        parameters = {"made_by": f"yuremap {__version__} grid build", "resolution_m": plan.resolution_m}
        parameters |= plan.record.parameters
        if survey.outcomes:
            parameters |= {k: v if math.isfinite(v) else None for k, v in asdict(plan.weighting).items()}
            parameters |= {
                "logs_used": len(survey.used),
                "logs_skipped": len(survey.outcomes) - len(survey.used),
            }
        parts = [plan.record, *(GridTags(caution=warning.en) for warning in warnings)]
        path = writer.publish(combined(parts, plan.record.rough, parameters))
    if survey.outcomes:
        survey.write_report(report_path(path))
    if plan.bbox and lattice != Lattice.covering(plan.bbox, plan.resolution_m):
        warnings.append(say("grid_smaller_than_bbox"))
    return Written(path, writer.cells, warnings)


def _check_some_used(survey: LogSelection) -> None:
    if survey.outcomes and not survey.used:
        raise InputError(Problem("logs", "none of them can be used, so no grid was written"))


def _lattice(plan: Plan, survey: LogSelection) -> Lattice:
    _check_some_used(survey)
    ground = plan.ground
    bases = [ground.elevation] if ground.is_terrain else [ground.classes, ground.avs30]
    wests, souths, easts, norths = zip(*(base.bounds for base in bases if base is not None), strict=True)
    known = min(wests), min(souths), max(easts), max(norths)
    if plan.bbox is not None:
        wanted = plan.bbox
    elif ground.classes is not None:
        wanted = ground.classes.bounds
    elif survey.used:
        survey.skip_strays()
        wanted = survey.bounds(min(plan.weighting.reach_km, _WIDEST_MARGIN_KM))
    else:
        wanted = known
    return grid_lattice(wanted, known, plan.resolution_m)


def _blocks(
    lattice: Lattice, background: Background, holes: Boreholes, weighting: Weighting, bands: int
) -> Iterator[Block]:
    for row, column, tile in tiles(lattice):
        ground = background.on(tile)
        if np.isfinite(ground).any():
            avs30, share = blend(*centres(tile), ground, holes, weighting)
            share = np.where(np.isnan(avs30), np.nan, share)
            yield row, column, np.stack([avs30.round(1), share.round(2)][:bands])
