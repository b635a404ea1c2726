"""The Python API for the finite source. Inputs and other keywords are as for `make_map`."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from yuremap import source_workflow
from yuremap.formats.ground.soil_columns import Rows
from yuremap.formats.request.assemble import read_request
from yuremap.formats.request.python_values import as_plain, inputs_of, table_inputs
from yuremap.library_fit import Rows as Places
from yuremap.model.errors import InputError, Problem
from yuremap.settings import load_settings
from yuremap.source.soil import Level, Passage

_Location = str | PathLike[str]
_Input = _Location | Mapping[str, Any]
_Table = _Location | Sequence[Mapping[str, Any]]
_Progress = Callable[[int, int], None]


def _input(given: _Input) -> Path | Mapping[str, Any]:
    return given if isinstance(given, Mapping) else Path(given)


def _rows(given: _Table) -> Rows:
    return Path(given) if isinstance(given, str | PathLike) else given


def _path(given: _Location | None) -> Path | None:
    return None if given is None else Path(given)


def find_asperities(
    *inputs: _Input,
    origin_time: str | datetime | None = None,
    end_s: float | None = None,
    geojson: _Location | None = None,
    png: _Location | None = None,
    progress: _Progress | None = None,
    **options: Any,
) -> dict[str, Any]:
    """What `yuremap asperities` writes: the rupture velocity, and each subfault's share of power.

    Args:
        inputs: The event, its fault, and timed records.
        origin_time: To the second. It outranks the event's.
        end_s: The main shock's end, in seconds after each station's first S wave. By default it is found.
        geojson: Also write the subfaults and stations to this file.
        png: Also draw the fault and the envelopes to this file.
        progress: Called with the steps done, and their total.
    """
    return source_workflow.asperities(
        map(_input, inputs),
        options,
        load_settings(),
        origin_time=origin_time,
        end_s=end_s,
        geojson=_path(geojson),
        png=_path(png),
        progress=progress,
    )


def simulate(
    *inputs: _Input,
    sites: Places = (),
    seed: int = 0,
    asperities: _Input | None = None,
    rupture_velocity_km_s: float | None = None,
    profile: _Table | None = None,
    curves: _Table | None = None,
    scale_to_map: bool = False,
    output: _Location | None = None,
    file_format: Literal["csv", "mseed"] = "csv",
    grids_dir: _Location | None = None,
    progress: _Progress | None = None,
    **options: Any,
) -> dict[str, Any]:
    """Synthetic `motions`. Each has `acceleration`: rows of NS and EW in gal, from 10 s before the origin.

    Args:
        inputs: The event and its fault, and for `scale_to_map` its stations.
        sites: A table of places, or its rows. They follow the inputs' own.
        seed: The same seed gives the same motion at the same place.
        asperities: What `find_asperities` returned, or its file. By default the fault is uniform.
        rupture_velocity_km_s: By default that of the asperities, or 2.5.
        profile: Layered profiles or boring logs, or a profile's rows. They add the surface motion.
        curves: A table of strain, modulus and damping, or its rows. By default the soil is linear.
        scale_to_map: Match the map's PGV at each site.
        output: Also write the motions to this folder, in `file_format`.
        progress: Called with the sites done, and their total.

    >>> event = {"lat": 35.0, "lon": 135.0, "depth_km": 10, "mw": 6.5, "type": "crustal"}
    >>> (motion,) = simulate({"event": event}, sites=[{"id": "bridge", "lat": 35.2, "lon": 135.0}])["motions"]
    >>> motion["level"], motion["rate_hz"], len(motion["acceleration"])
    ('base', 100.0, 2)
    """
    settings = load_settings(_path(grids_dir))
    given = [*inputs_of(inputs, settings), *table_inputs(sites, "sites", settings)]
    wanted = source_workflow.Simulation(
        seed,
        None if asperities is None else _input(asperities),
        rupture_velocity_km_s,
        [] if profile is None else [_rows(profile)],
        None if curves is None else _rows(curves),
        scale_to_map,
    )
    request = read_request(given, as_plain(options), settings)
    report, records = source_workflow.simulate(
        request, wanted, settings, _path(output), file_format, progress
    )
    for motion, record in zip(report["motions"], records, strict=True):
        motion["acceleration"] = np.array(list(record.components.values()))
    return report


def soil_response(
    acceleration: ArrayLike,
    *,
    rate_hz: float,
    profile: _Table,
    from_level: Level,
    to_level: Level,
    depth_m: float | None = None,
    curves: _Table | None = None,
) -> dict[str, Any]:
    """Take a motion up or down a soil profile. The result has `acceleration`, `converged` and `warnings`.

    Args:
        acceleration: Horizontal motion in gal: one component, or a row for each.
        rate_hz: Samples a second.
        profile: A layered profile or a boring log, or a profile's rows.
        from_level: `surface`, `borehole`, or `rock` for an outcrop of the half-space.
        to_level: Another of those.
        depth_m: Of the borehole's sensor. By default it is at the top of the half-space.
        curves: A table of strain, modulus and damping, or its rows. By default the soil is linear.

    >>> wave = np.sin(2 * np.pi * 2.5 * np.arange(2000) / 100)
    >>> layers = [{"thickness": 20, "vs": 200}, {"vs": 800}]
    >>> up = soil_response(wave, rate_hz=100, profile=layers, from_level="rock", to_level="surface")
    >>> print(up["acceleration"].max().round(1))
    3.3
    """
    try:
        gal = np.asarray(acceleration, dtype=float)
    except (TypeError, ValueError):
        raise InputError(Problem("acceleration", "must be numbers, in rows of one length")) from None
    report, carried = source_workflow.soil_response(
        np.atleast_2d(gal),
        rate_hz,
        _rows(profile),
        Passage(from_level, to_level, depth_m),
        None if curves is None else _rows(curves),
        load_settings(),
    )
    return report | {"acceleration": carried.reshape(gal.shape)}
